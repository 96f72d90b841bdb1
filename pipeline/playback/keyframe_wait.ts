import type { CodedFrame } from "../transport/coded_frame.ts";

/** Video with intra refresh and no recovery points has no keyframes at all. */
const MAX_FRAMES_TO_WAIT = 300;

/** Drops the pictures that come before one at which a decoder can start. */
export class KeyframeWait {
  #codec: string | null = null;
  #waitedFrames = 0;

  /** "restart": flush the decoder, then decode this frame. */
  admit(frame: CodedFrame, jumped: boolean): "drop" | "restart" | "decode" {
    // Loss alone is concealed by the decoder. With a jump, what follows is another programme.
    if (frame.codec !== this.#codec || (jumped && frame.afterLoss)) this.close();
    if (this.#codec) return "decode";
    if (!frame.keyframe && ++this.#waitedFrames < MAX_FRAMES_TO_WAIT) return "drop";
    this.#codec = frame.codec;
    this.#waitedFrames = 0;
    return "restart";
  }

  /** Waits for the next keyframe. */
  close(): void {
    this.#codec = null;
  }
}
