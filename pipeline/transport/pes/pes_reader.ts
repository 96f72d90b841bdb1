import { MAX_PAYLOAD_BYTES, type Packet } from "../packets/packet.ts";
import type { TransportCounts } from "../transport_counts.ts";
import {
  dtsTicksAt,
  hasMarkerBitsAt,
  isAudioStreamId,
  isVideoStreamId,
  PADDING_STREAM,
  PES_FIXED_BYTES,
  PES_START_BYTES,
  PES_UNCOUNTED_BYTES,
  pesHeaderBytesAt,
  pesPacketLengthAt,
  ptsTicksAt,
  streamIdAt,
} from "./pes_header.ts";

/** Takes an elementary stream piece by piece. */
export interface PesSink {
  /** The timestamps are NaN when the header has none. */
  onPesStart(ptsTicks: number, dtsTicks: number): void;
  /** The payload from `start` to `end` in the packet's bytes. */
  onPayload(packet: Packet, start: number, end: number): void;
  /** About this many bytes are missing before the next payload. */
  onLoss(lostBytes: number): void;
}

const UNBOUNDED = -1;

/** Strips the PES headers of one PID. Payloads pass straight through, so a PES packet may be of any size. */
export class PesReader {
  #state: "waiting" | "header" | "payload" = "waiting";
  readonly #header: Uint8Array = new Uint8Array(PES_FIXED_BYTES + 255);
  #headerBytes: number = 0;
  #remainingBytes: number = UNBOUNDED;

  constructor(
    private readonly kind: "video" | "audio",
    private readonly counts: Pick<TransportCounts, "pesErrors">,
    private readonly sink: PesSink,
  ) {}

  /** The latest PES packet stated its length, and has all arrived. */
  get complete(): boolean {
    return this.#state === "payload" && this.#remainingBytes === 0;
  }

  push(packet: Packet): void {
    if (!packet.hasPayload) return;
    if (packet.scrambled) return this.#lose(packet.lostPackets + 1);
    if (packet.lostPackets > 0) this.#lose(packet.lostPackets);
    if (packet.unitStart) this.#begin();
    const start: number = this.#state === "header" ? this.#readHeader(packet) : packet.payloadStart;
    if (this.#state !== "payload") return;
    let end: number = packet.end;
    if (this.#remainingBytes !== UNBOUNDED) {
      if (end - start <= this.#remainingBytes) this.#remainingBytes -= end - start;
      else if (this.kind === "video") {
        // Against the standard, but expected: some multiplexers let the length of a big picture wrap at 16 bits.
        this.#remainingBytes = UNBOUNDED;
      } else {
        end = start + this.#remainingBytes;
        this.#remainingBytes = 0;
      }
    }
    if (start < end) this.sink.onPayload(packet, start, end);
  }

  reset(): void {
    this.#state = "waiting";
    this.#remainingBytes = UNBOUNDED;
  }

  #begin(): void {
    // Damage: the PES packet before is shorter than it said.
    if (this.#remainingBytes > 0) this.sink.onLoss(this.#remainingBytes);
    this.#state = "header";
    this.#headerBytes = 0;
    this.#remainingBytes = UNBOUNDED;
  }

  #lose(packets: number): void {
    if (this.#state === "header") this.#state = "waiting";
    this.#remainingBytes = UNBOUNDED;
    this.sink.onLoss(packets * MAX_PAYLOAD_BYTES);
  }

  /** A header may cross packets. Returns the position after the part of it in this one. */
  #readHeader({ bytes, payloadStart, end }: Packet): number {
    const header: Uint8Array = this.#header;
    let position: number = payloadStart;
    while (this.#headerBytes < PES_FIXED_BYTES || this.#headerBytes < pesHeaderBytesAt(header, 0)) {
      if (position === end) return end;
      header[this.#headerBytes++] = bytes[position++];
      if (this.#headerBytes === PES_START_BYTES && streamIdAt(header, 0) === PADDING_STREAM) {
        this.#state = "waiting";
        return end;
      }
    }
    this.#finishHeader();
    return position;
  }

  #finishHeader(): void {
    const header: Uint8Array = this.#header;
    const streamId: number = streamIdAt(header, 0);
    const statedBytes: number = pesPacketLengthAt(header, 0);
    const payloadBytes: number = PES_UNCOUNTED_BYTES + statedBytes - this.#headerBytes;
    const isOfItsKind: boolean = this.kind === "video"
      ? isVideoStreamId(streamId)
      : isAudioStreamId(streamId);
    if (!isOfItsKind || !hasMarkerBitsAt(header, 0) || (statedBytes > 0 && payloadBytes < 0)) {
      // Damaged, or not the stream that the PMT promised. All up to the next header is dropped.
      this.counts.pesErrors++;
      return this.#lose(1);
    }
    this.#state = "payload";
    this.#remainingBytes = statedBytes === 0 ? UNBOUNDED : payloadBytes;
    this.sink.onPesStart(ptsTicksAt(header, 0), dtsTicksAt(header, 0));
  }
}
