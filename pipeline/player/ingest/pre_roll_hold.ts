import { monotonicUs } from "../../../ffi/libc.ts";
import type { TrackKind } from "../../playback/timeline.ts";
import type { PreRollBuffer } from "../../threads/pre_roll_buffer.ts";

/** What came this long before a keyframe is kept too, for its tables and its sound. */
const LEAD_US = 1_000_000;
/** A pre-tuned channel starts from data of up to this age. */
const CATCH_UP_US = 3_000_000;
/** The picture on the screen may be this far behind the clock. */
const DISPLAY_LAG_US = 500_000;
/** More than the packet rings hold. It bounds the memory while the clock stands still. */
const MAX_QUEUED_US = 30_000_000;
/** After this much sound without a picture, playback can start anywhere in the sound. */
const PICTURES_STOPPED_US = 2_000_000;

/** Makes a pre-roll buffer keep everything from the keyframe before the picture on the screen, for a timeshift. */
export class PreRollHold {
  /** Set while the frames come from earlier blocks than the buffer's latest. */
  isCatchingUp = false;
  /** Places where playback can start: the time on the timeline, and when the data arrived. */
  #starts: { timeUs: number; arrivalUs: number }[] = [];
  #arrivalUs = monotonicUs() - CATCH_UP_US;
  #videoEndUs = NaN;
  #audioEndUs = NaN;

  constructor(private readonly preRoll: PreRollBuffer, private readonly clockUs: () => number) {}

  /** Where the buffer's content ends on the timeline, including frames that found no room in the rings. */
  get endUs(): number {
    return this.#isSoundOnly ? this.#audioEndUs : this.#videoEndUs;
  }

  get #isSoundOnly(): boolean {
    return !(this.#audioEndUs - this.#videoEndUs < PICTURES_STOPPED_US) && !Number.isNaN(this.#audioEndUs);
  }

  /** A new timeline begins. */
  reset(): void {
    this.#starts = [];
    this.#videoEndUs = this.#audioEndUs = NaN;
  }

  onFrame(kind: TrackKind, keyframe: boolean, timeUs: number, endUs: number): void {
    // Until the first keyframe, only the sound plays.
    if (kind === "video" && !keyframe && Number.isNaN(this.#videoEndUs)) return;
    if (kind === "video") this.#videoEndUs = endUs;
    else this.#audioEndUs = endUs;
    if (kind === "audio" && !this.#isSoundOnly) return;
    const starts = this.#starts;
    const isStart = kind === "video" ? keyframe : starts.at(-1)?.arrivalUs !== this.#arrivalUs;
    if (isStart && !Number.isNaN(timeUs)) starts.push({ timeUs, arrivalUs: this.#arrivalUs });
    // A frame is passed on when the next one begins, so this is where the next one is.
    if (!this.isCatchingUp) this.#arrivalUs = this.preRoll.latestBlockUs;
    if (starts.length === 0) return;
    const shownUs = Math.max(this.clockUs() - DISPLAY_LAG_US || -Infinity, endUs - MAX_QUEUED_US);
    while (starts.length > 1 && starts[1].timeUs <= shownUs) starts.shift();
    this.preRoll.heldSinceUs = starts[0].arrivalUs - LEAD_US;
  }
}
