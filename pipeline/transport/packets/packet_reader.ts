import { YagiError } from "../../base/errors.ts";
import { FILE_HEAD_BYTES, type FileKind, fileKindOf } from "../file_kind.ts";
import { joinBytes } from "../bytes.ts";
import type { TransportCounts } from "../transport_counts.ts";
import { Continuity } from "./continuity.ts";
import { NULL_PID, Packet, type PacketSink } from "./packet.ts";
import { type AlignedSink, PacketSync } from "./packet_sync.ts";

/** Input with no packet in this many bytes is refused. */
export const MAX_BYTES_BEFORE_SYNC = 1024 * 1024;
/** Input is taken in slices, so that the refusal is as quick for one huge chunk as for many small ones. */
const SLICE_BYTES = 256 * 1024;

/** Turns bytes into checked packets. Damaged packets and duplicates are counted and left out. */
export class PacketReader implements AlignedSink {
  readonly #sync: PacketSync;
  readonly #continuity: Continuity;
  readonly #packet: Packet = new Packet();
  /** The start of the input, to say what it is if it holds no packets. */
  #head: Uint8Array = new Uint8Array(0);

  constructor(private readonly counts: TransportCounts, private readonly sink: PacketSink) {
    this.#sync = new PacketSync(counts, this);
    this.#continuity = new Continuity(counts);
  }

  /** 188, 192 or 204; 0 before the first packet. */
  get packetBytes(): number {
    return this.#sync.packetBytes;
  }

  /** @throws {YagiError} "not-transport-stream" after `MAX_BYTES_BEFORE_SYNC` without a packet. */
  push(bytes: Uint8Array): void {
    if (this.counts.packets === 0 && this.#head.length < FILE_HEAD_BYTES) {
      this.#head = joinBytes([this.#head, bytes.slice(0, FILE_HEAD_BYTES - this.#head.length)]);
    }
    for (let offset: number = 0; offset < bytes.length; offset += SLICE_BYTES) {
      this.#sync.push(bytes.subarray(offset, offset + SLICE_BYTES));
      if (this.counts.packets === 0) this.#refuseIfLate();
    }
  }

  /** @throws {YagiError} "not-transport-stream" when there never was a packet. */
  end(): void {
    this.#sync.end();
    if (this.counts.packets > 0) return;
    throw notTransportStream(
      this.#head,
      this.counts.skippedBytes === 0 ? "it is empty" : "it holds no packets",
    );
  }

  reset(): void {
    this.#sync.reset();
    this.#continuity.reset();
  }

  onAligned(bytes: Uint8Array, view: DataView, start: number): void {
    const packet: Packet = this.#packet;
    if (this.counts.packets === 0) this.#refuseIfLate();
    this.counts.packets++;
    if (!packet.parse(bytes, view, start)) {
      // Damaged, so even its PID may be wrong. The PID that lost it will see a gap in its continuity_counter.
      this.counts.transportErrors++;
      return;
    }
    if (packet.pid !== NULL_PID && !this.#continuity.check(packet)) return;
    if (packet.scrambled) this.counts.scrambledPackets++;
    this.sink.onPacket(packet);
  }

  #refuseIfLate(): void {
    if (this.counts.skippedBytes < MAX_BYTES_BEFORE_SYNC) return;
    throw notTransportStream(this.#head, `its first ${MAX_BYTES_BEFORE_SYNC / 2 ** 20} MiB hold no packets`);
  }
}

function notTransportStream(head: Uint8Array, reason: string): YagiError {
  const kind: FileKind | null = fileKindOf(head);
  if (kind !== null && kind.use !== "stream") {
    return new YagiError(
      "not-transport-stream",
      `The input is ${kind.name}, not an MPEG transport stream: ${kind.remedy}`,
    );
  }
  return new YagiError(
    "not-transport-stream",
    `The input is not an MPEG transport stream: ${reason}. ` +
      `Give a broadcast recording, or convert the file with "ffmpeg -i FILE -c copy -f mpegts OUT.ts".`,
  );
}
