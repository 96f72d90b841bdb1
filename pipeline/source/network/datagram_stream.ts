// Makes a transport stream of the datagrams of a udp:// or rtp:// source, with RTP put back in order.
import { PACKET_BYTES, SYNC_BYTE } from "../../transport/packets/packet.ts";
import { ReorderBuffer } from "../../transport/rtp/reorder_buffer.ts";
import { parseRtp } from "../../transport/rtp/rtp_packet.ts";

const MAX_DATAGRAM_BYTES = 65536;

export class DatagramStream {
  readonly #datagram = new Uint8Array(MAX_DATAGRAM_BYTES);
  /** Payloads that are due. One may be a view of `#datagram`, so nothing is received while there are any. */
  readonly #ready: Uint8Array[] = [];
  readonly #reorder = new ReorderBuffer(({ payload }) => this.#ready.push(payload));
  /** The last datagram had no RTP header. */
  #wasBare = false;

  /** `receive` reads one datagram, and returns its length, or at most 0 if there is none. */
  constructor(private readonly receive: (into: Uint8Array<ArrayBuffer>) => number) {}

  /** When `read` has something even if nothing more arrives. Infinity for never. */
  get deadlineMs(): number {
    return this.#ready.length ? 0 : this.#reorder.deadlineMs;
  }

  /** Never waits. Returns the length, which may be 0. */
  read(into: Uint8Array, nowMs: number): number {
    let total = 0;
    while (into.length - total >= MAX_DATAGRAM_BYTES) {
      const payload = this.#ready.shift();
      if (payload) {
        into.set(payload, total);
        total += payload.length;
        continue;
      }
      const count = this.receive(this.#datagram);
      if (count > 0) this.#take(this.#datagram.subarray(0, count), nowMs);
      else {
        this.#reorder.expire(nowMs);
        if (!this.#ready.length) break;
      }
    }
    return total;
  }

  /** A bare stream may be cut anywhere, so one of its datagrams can look like RTP by chance. */
  #take(datagram: Uint8Array, nowMs: number): void {
    const packet = parseRtp(datagram);
    const isRtp = packet?.payload[0] === SYNC_BYTE && packet.payload.length % PACKET_BYTES === 0;
    if (isRtp && !this.#wasBare) this.#reorder.push(packet, nowMs);
    else this.#ready.push(datagram);
    this.#wasBare = !isRtp;
  }
}
