// Distinguishes a buffer that ran out from a track that merely has a gap.
import { type BufferLevels, latestUs } from "./buffering.ts";

/** One late delivery is a gap or a still picture; this many within the window mean the buffer is too short. */
const LATE_DELIVERIES = 3;
const LATE_WINDOW_US = 3_000_000;
/** How soon to look again at a track that is dry, or at a buffer that is full. */
const RECHECK_US = 100_000;

class LateDeliveries {
  #dryAtUs = NaN;
  #timesUs: number[] = [];

  tooMany(endUs: number, clockUs: number): boolean {
    if (endUs > this.#dryAtUs) {
      this.#timesUs = [...this.#timesUs.filter((timeUs) => clockUs - timeUs < LATE_WINDOW_US), clockUs];
    }
    this.#dryAtUs = endUs <= clockUs ? endUs : NaN;
    return this.#timesUs.length >= LATE_DELIVERIES;
  }
}

export interface UnderrunReview {
  underrun: boolean;
  /** No underrun can happen sooner than this. */
  nextReviewUs: number;
}

const UNDERRUN: UnderrunReview = { underrun: true, nextReviewUs: 0 };

/** Detects underruns during one stay in the "play" state. */
export class UnderrunWatch {
  readonly #video = new LateDeliveries();
  readonly #audio = new LateDeliveries();

  review({ video, audio, exhausted }: BufferLevels, clockUs: number): UnderrunReview {
    if (Number.isNaN(clockUs)) return UNDERRUN;
    if (!exhausted) {
      if (!(latestUs(video.endUs, audio.endUs) > clockUs)) return UNDERRUN;
      if (this.#video.tooMany(video.endUs, clockUs) || this.#audio.tooMany(audio.endUs, clockUs)) {
        return UNDERRUN;
      }
    }
    const leftUs = [video, audio].filter((track) => track.present).map((track) => track.endUs - clockUs);
    const allBuffered = leftUs.length > 0 && leftUs.every((left) => left > 0);
    return { underrun: false, nextReviewUs: allBuffered ? Math.min(...leftUs) : RECHECK_US };
  }
}
