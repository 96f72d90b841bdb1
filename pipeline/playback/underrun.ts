// Tells a buffer that ran out from a track that merely has a gap.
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

/** Watches one stretch of playing. */
export class UnderrunWatch {
  readonly #video = new LateDeliveries();
  readonly #audio = new LateDeliveries();

  /** Returns "underrun", or the microseconds in which none can happen. */
  review({ video, audio, exhausted }: BufferLevels, clockUs: number): "underrun" | number {
    if (Number.isNaN(clockUs)) return "underrun";
    if (!exhausted) {
      if (!(latestUs(video.endUs, audio.endUs) > clockUs)) return "underrun";
      if (this.#video.tooMany(video.endUs, clockUs) || this.#audio.tooMany(audio.endUs, clockUs)) {
        return "underrun";
      }
    }
    const leftUs = [video, audio].filter((track) => track.present).map((track) => track.endUs - clockUs);
    return leftUs.length && leftUs.every((left) => left > 0) ? Math.min(...leftUs) : RECHECK_US;
  }
}
