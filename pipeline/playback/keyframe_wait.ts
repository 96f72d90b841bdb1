import type { CodedFrame } from "../transport/coded_frame.ts";

/** Video that refreshes gradually and never says so has no independent picture at all. */
const MAX_FRAMES_TO_WAIT = 300;

/** Drops the pictures that come before one at which a decoder can start. */
export class KeyframeWait {
  #codec: string | null = null;
  #waitedFrames = 0;

  /** "restart": decode this, with a decoder that has forgotten all before. */
  admit(frame: CodedFrame, jumped: boolean): "drop" | "restart" | "decode" {
    // Loss alone is concealed by the decoder. With a jump, what follows is another programme.
    if (frame.codec !== this.#codec || (jumped && frame.afterLoss)) this.close();
    if (this.#codec) return "decode";
    if (!frame.keyframe && ++this.#waitedFrames < MAX_FRAMES_TO_WAIT) return "drop";
    this.#codec = frame.codec;
    this.#waitedFrames = 0;
    return "restart";
  }

  /** Waits for the next independent picture. */
  close(): void {
    this.#codec = null;
  }
}
