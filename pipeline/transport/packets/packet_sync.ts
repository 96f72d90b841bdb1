import { viewOf } from "../bytes.ts";
import type { TransportCounts } from "../transport_counts.ts";
import { PACKET_BYTES, SYNC_BYTE } from "./packet.ts";
import { type Alignment, CONFIRMING_PACKETS, findAlignment, SEARCH_WINDOW_BYTES } from "./sync_search.ts";

/** Takes the 188 bytes at `start`, which are valid only during the call. */
export interface AlignedSink {
  onAligned(bytes: Uint8Array, view: DataView, start: number): void;
}

/** Finds the packets in a stream of bytes. The result does not depend on how the input is cut. */
export class PacketSync {
  /** The distance between packets at the latest lock; 0 before the first. */
  packetBytes: number = 0;
  #locked: boolean = false;
  /** Bytes at the scan position that were handed on already, with their trailer. */
  #deliveredBytes: number = 0;
  /** The end of one chunk, joined to the start of the next. All else is read where it lies. */
  readonly #seam: Uint8Array = new Uint8Array(2 * SEARCH_WINDOW_BYTES);
  readonly #seamView: DataView = viewOf(this.#seam);
  #seamBytes: number = 0;

  constructor(private readonly counts: TransportCounts, private readonly sink: AlignedSink) {}

  push(bytes: Uint8Array): void {
    let position: number = 0;
    const heldBytes: number = this.#seamBytes;
    if (heldBytes > 0) {
      const head: Uint8Array = bytes.subarray(0, SEARCH_WINDOW_BYTES);
      this.#seam.set(head, heldBytes);
      const seamEnd: number = heldBytes + head.length;
      const reached: number = this.#scan(this.#seam, this.#seamView, 0, seamEnd, false);
      if (head.length === bytes.length) {
        this.#seam.copyWithin(0, reached, seamEnd);
        this.#seamBytes = seamEnd - reached;
        return;
      }
      position = reached - heldBytes;
    }
    position = this.#scan(bytes, viewOf(bytes), position, bytes.length, false);
    this.#seam.set(bytes.subarray(position));
    this.#seamBytes = bytes.length - position;
  }

  /** Hands on the packets of a run that the end of the input cut short. */
  end(): void {
    const reached: number = this.#scan(this.#seam, this.#seamView, 0, this.#seamBytes, true);
    this.#skip(this.#seamBytes - reached);
    this.reset();
  }

  reset(): void {
    this.#locked = false;
    this.#seamBytes = 0;
    this.#deliveredBytes = 0;
  }

  /** Returns the position of the first byte that is still needed, less than a search window from `end`. */
  #scan(bytes: Uint8Array, view: DataView, start: number, end: number, atEnd: boolean): number {
    let position: number = start;
    while (true) {
      if (!this.#locked) position = this.#search(bytes, position, end, atEnd);
      if (!this.#locked) return position;
      position = this.#step(bytes, view, position, end);
      if (this.#locked) return position;
    }
  }

  /** Stays on the last packet handed on: if that was cut short, the next one starts inside it. */
  #step(bytes: Uint8Array, view: DataView, start: number, end: number): number {
    const packetBytes: number = this.packetBytes;
    let position: number = start;
    let next: number = start + this.#deliveredBytes;
    for (; next + PACKET_BYTES <= end; next += packetBytes) {
      if (bytes[next] !== SYNC_BYTE) {
        this.counts.syncLosses++;
        this.#locked = false;
        position++;
        break;
      }
      this.sink.onAligned(bytes, view, next);
      position = next;
    }
    this.#deliveredBytes = next - position;
    return position;
  }

  #search(bytes: Uint8Array, start: number, end: number, atEnd: boolean): number {
    const last: number = end - (atEnd ? PACKET_BYTES : SEARCH_WINDOW_BYTES);
    let position: number = start;
    for (; position <= last; position++) {
      if (bytes[position] !== SYNC_BYTE) continue;
      const minPackets: number = atEnd ? this.#minPacketsAtEnd(position, end) : CONFIRMING_PACKETS;
      const found: Alignment | null = findAlignment(bytes, position, end, minPackets);
      if (found === null) continue;
      this.#skip(found.offset - start);
      // An M2TS file opens with its first packet's timestamp, which is no error.
      if (this.packetBytes === 0 && found.packetBytes === 192 && this.counts.skippedBytes === 4) {
        this.counts.skippedBytes = 0;
      }
      this.#deliveredBytes = 0;
      this.packetBytes = found.packetBytes;
      this.#locked = true;
      return found.offset;
    }
    this.#skip(position - start);
    return position;
  }

  /** A short run is believed in what is known to be a transport stream, or when it is the whole input. */
  #minPacketsAtEnd(position: number, end: number): number {
    if (this.packetBytes > 0) return 2;
    if (position > 4 || this.counts.skippedBytes > 0) return 4;
    return end === PACKET_BYTES ? 1 : 2;
  }

  #skip(byteCount: number): void {
    const delivered: number = Math.min(byteCount, this.#deliveredBytes);
    this.#deliveredBytes -= delivered;
    this.counts.skippedBytes += byteCount - delivered;
  }
}
