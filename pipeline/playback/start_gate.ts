import type { CodedFrame } from "../transport/coded_frame.ts";

/** Video that refreshes gradually and never says so has no independent picture at all. */
const MOST_FRAMES_TO_WAIT = 300;

/** Drops the pictures that a decoder cannot use because it has not seen what they refer to. */
export class StartGate {
  #codec: string | null = null;
  #startUs = NaN;
  #waitedFrames = 0;

  /** "restart": decode this, with a decoder that has forgotten all before. */
  admit(frame: CodedFrame, timeUs: number, jumped: boolean): "drop" | "restart" | "decode" {
    // Loss alone is concealed by the decoder. With a jump, what follows is another programme.
    if (frame.codec !== this.#codec || (jumped && frame.afterLoss)) this.close();
    // The leading pictures of an open group refer to the group before.
    if (this.#codec) return timeUs < this.#startUs ? "drop" : "decode";
    if (!frame.independent && ++this.#waitedFrames < MOST_FRAMES_TO_WAIT) return "drop";
    this.#codec = frame.codec;
    this.#startUs = timeUs;
    this.#waitedFrames = 0;
    return "restart";
  }

  /** Waits for the next independent picture. */
  close(): void {
    this.#codec = null;
  }
}
