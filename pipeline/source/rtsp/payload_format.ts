// How the payloads of RTP packets become coded frames.
import type { RtpPacket } from "../../transport/rtp/rtp_packet.ts";

/** Beyond these a frame is dropped. An HD keyframe has under 1 MB. */
const MAX_FRAME_BYTES = 8 * 2 ** 20;
const MAX_FRAME_PACKETS = 32768;

export interface Frame {
  /** As a transport stream has it. Sound may be several frames. */
  data: Uint8Array;
  keyframe: boolean;
}

export interface PayloadFormat {
  /** FFmpeg's name. */
  codec: string;
  kind: "video" | "audio";
  /** What ends a frame, beside a new timestamp. Not the marker of video: cameras also set it within a picture. */
  endsAt?: "packet" | "marker";
  /** Null if part of it is missing. `mayLackStart`: packets were lost just before these. */
  frameOf(payloads: Uint8Array[], mayLackStart: boolean): Frame | null;
}

/** Gathers the packets that share a timestamp. A frame that has lost one is dropped. */
export class FrameAssembler {
  #payloads: Uint8Array[] = [];
  #sizeBytes = 0;
  #last: RtpPacket | null = null;
  #mayLackStart = true;
  #isDamaged = false;

  constructor(
    private readonly format: PayloadFormat,
    private readonly onFrame: (frame: Frame, lastPacket: RtpPacket) => void,
  ) {}

  /** Takes packets in order, and keeps their payloads. */
  push(packet: RtpPacket): void {
    const last = this.#last;
    if (last && last.timestamp !== packet.timestamp) this.end(packet.afterLoss);
    if (this.#last) this.#isDamaged ||= packet.afterLoss;
    else this.#mayLackStart ||= packet.afterLoss;
    this.#last = packet;
    this.#sizeBytes += packet.payload.length;
    this.#isDamaged ||= this.#sizeBytes > MAX_FRAME_BYTES || this.#payloads.length >= MAX_FRAME_PACKETS;
    if (!this.#isDamaged && packet.payload.length) this.#payloads.push(packet.payload);
    const { endsAt } = this.format;
    if (endsAt === "packet" || (endsAt === "marker" && packet.marker)) this.end(false);
  }

  /** Ends the frame. After a loss, only the marker shows that it is whole; MPEG audio has none, but states its length. */
  end(mayLackEnd: boolean): void {
    const last = this.#last;
    if (!last) return;
    const isWhole = !this.#isDamaged && this.#payloads.length > 0 &&
      !(mayLackEnd && this.format.codec !== "mp2" && !last.marker);
    const frame = isWhole && this.format.frameOf(this.#payloads, this.#mayLackStart);
    this.#payloads = [];
    this.#sizeBytes = 0;
    this.#last = null;
    this.#mayLackStart = this.#isDamaged = false;
    if (frame) this.onFrame(frame, last);
  }
}
