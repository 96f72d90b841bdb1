// Sends each decoded frame the way that suits it: through the deinterlacer, or past it.
import { VideoFilter } from "../../ffi/ffmpeg/avfilter.ts";
import { Frame, type FrameView } from "../../ffi/ffmpeg/frame.ts";

export type Route = "direct" | "bwdif";

/** Neighbouring frames at trick speed are too far apart in time to deinterlace from. */
export function routeFor(frame: { interlaced: boolean }, trickSpeed: boolean): Route {
  return frame.interlaced && !trickSpeed ? "bwdif" : "direct";
}

/** One picture for each field, in the frame's own field order, for every frame. */
const BWDIF_OPTIONS = "mode=1:parity=-1:deint=0";

/** Frames go in with `pts` in microseconds, and pictures come out so. */
export class FrameRouter implements Disposable {
  readonly #waiting = new Frame();
  #waitingRoute: Route | null = null;
  #waitingDurationUs = NaN;
  #filter: VideoFilter | null = null;
  #fieldUs = NaN;
  #pulledFields = 0;
  #lastFieldUs = NaN;
  /** How long the picture that `pull` last gave should stand. */
  pictureDurationUs = NaN;

  /** Takes the picture out of `frame`. Call only after `pull` has returned false. */
  push(frame: FrameView, durationUs: number, trickSpeed: boolean): void {
    this.#waitingRoute = routeFor(frame, trickSpeed);
    this.#waitingDurationUs = durationUs;
    this.#waiting.takeFrom(frame);
  }

  /** Makes `pull` give up the pictures that the filter holds back. False if there are none. */
  drain(): boolean {
    this.#filter?.drain();
    return this.#filter !== null;
  }

  /** Fills `into`, which must be empty, or returns false for want of a frame. */
  pull(into: FrameView): boolean {
    while (true) {
      if (this.#pullFiltered(into)) return true;
      const route = this.#waitingRoute;
      if (!route) return false;
      if (this.#filter && (route !== "bwdif" || !this.#filter.accepts(this.#waiting))) {
        this.drain();
        continue;
      }
      this.#waitingRoute = null;
      if (route === "direct") {
        into.takeFrom(this.#waiting);
        this.pictureDurationUs = this.#waitingDurationUs;
        return true;
      }
      this.#filter ??= new VideoFilter("bwdif", BWDIF_OPTIONS, this.#waiting);
      this.#fieldUs = this.#waitingDurationUs / 2;
      this.#filter.send(this.#waiting);
    }
  }

  #pullFiltered(into: FrameView): boolean {
    const received = this.#filter?.receive(into) ?? "needs-input";
    if (received !== "frame") {
      if (received !== "needs-input") this.#closeFilter();
      return false;
    }
    // bwdif counts in half units, and puts the second field midway to the next frame, however far that is.
    this.#lastFieldUs = this.#pulledFields++ % 2 ? this.#lastFieldUs + this.#fieldUs : into.pts / 2;
    into.pts = this.#lastFieldUs;
    this.pictureDurationUs = this.#fieldUs;
    return true;
  }

  #closeFilter(): void {
    this.#filter?.[Symbol.dispose]();
    this.#filter = null;
    this.#pulledFields = 0;
  }

  reset(): void {
    this.#closeFilter();
    this.#waiting.clear();
    this.#waitingRoute = null;
  }

  [Symbol.dispose](): void {
    this.#closeFilter();
    this.#waiting[Symbol.dispose]();
  }
}
