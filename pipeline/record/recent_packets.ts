import { PreRollBuffer } from "../threads/pre_roll_buffer.ts";
import { copyBytes, viewOf } from "../transport/bytes.ts";
import { NULL_PID, PACKET_BYTES, PID_COUNT, pidAt } from "../transport/packets/packet.ts";
import { type AlignedSink, PacketSync } from "../transport/packets/packet_sync.ts";
import { newTransportCounts } from "../transport/transport_counts.ts";

/** The last seconds of a multiplex, without stuffing and without the PIDs that are kept elsewhere. */
export class RecentPackets implements AlignedSink, Disposable {
  readonly #buffer: PreRollBuffer;
  readonly #sync = new PacketSync(newTransportCounts(), this);
  readonly #isOmitted = new Uint8Array(PID_COUNT).fill(1, NULL_PID);
  /** By PID, until when its packets were left out: Infinity while they are. */
  readonly #omittedUntilMs = new Map<number, number>();
  #space: DataView | null = null;
  #length = 0;

  constructor(private readonly keptMs: number) {
    this.#buffer = new PreRollBuffer(undefined, keptMs * 1000);
  }

  push(bytes: Uint8Array): void {
    this.#sync.push(bytes);
    this.#commit();
  }

  onAligned(bytes: Uint8Array, view: DataView, start: number): void {
    if (this.#isOmitted[pidAt(bytes, start)]) return;
    const space = this.#space ??= viewOf(this.#buffer.space());
    copyBytes(view, start, start + PACKET_BYTES, space, this.#length);
    this.#length += PACKET_BYTES;
    if (this.#length + PACKET_BYTES > space.byteLength) this.#commit();
  }

  /** Oldest first. Valid until the next `push` or `omit`. */
  parts(): Uint8Array[] {
    return this.#buffer.recent();
  }

  /** From now on these PIDs are left out, and no others. What has been kept of them is freed. */
  omit(pids: readonly number[]): void {
    for (const pid of this.#omittedUntilMs.keys()) {
      if (!this.#isOmitted[pid] || pids.includes(pid)) continue;
      this.#isOmitted[pid] = 0;
      this.#omittedUntilMs.set(pid, performance.now());
    }
    if (pids.every((pid) => this.#isOmitted[pid])) return;
    for (const pid of pids) {
      this.#isOmitted[pid] = 1;
      this.#omittedUntilMs.set(pid, Infinity);
    }
    this.#buffer.shrink((bytes) => this.#removeOmitted(bytes));
  }

  /** Whether `parts` may lack some of its packets. */
  lacks(pid: number): boolean {
    return performance.now() - (this.#omittedUntilMs.get(pid) ?? -Infinity) < this.keptMs;
  }

  #removeOmitted(bytes: Uint8Array): number {
    let length = 0;
    for (let at = 0; at < bytes.length; at += PACKET_BYTES) {
      if (this.#isOmitted[pidAt(bytes, at)]) continue;
      bytes.copyWithin(length, at, at + PACKET_BYTES);
      length += PACKET_BYTES;
    }
    return length;
  }

  #commit(): void {
    if (this.#length) this.#buffer.keep(this.#length);
    this.#space = null;
    this.#length = 0;
  }

  [Symbol.dispose](): void {
    this.#buffer.discard();
  }
}
