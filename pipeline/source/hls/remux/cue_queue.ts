import { TICKS_PER_SECOND, unwrapTicks } from "../../../transport/coded_frame.ts";
import type { MuxFrame } from "../../../transport/mux/transport_muxer.ts";
import { encodeTextCue } from "../../../transport/subtitles/text_cue.ts";
import type { TimedCue } from "../../../transport/subtitles/webvtt.ts";

/** A film's cues may all be in one segment. */
const MAX_CUES = 10_000;
/** How far before the frames of its time a cue is sent. */
const LEAD_TICKS = TICKS_PER_SECOND;
/** A player has buffered about this much, so it can still show a cue that comes this late. */
const MAX_LATE_TICKS = 3 * TICKS_PER_SECOND;

/** The cues of one subtitle rendition, until the pictures reach them. */
export class CueQueue {
  #waiting: (TimedCue & { discontinuity: number })[] = [];
  readonly #seen = new Set<string>();

  constructor(readonly id: number, readonly language?: string | null) {}

  /** A cue that spans segments is in each of them, and is taken once. */
  add(cue: TimedCue, discontinuity: number): void {
    const key = `${discontinuity} ${cue.ptsTicks} ${cue.durationTicks} ${cue.text}`;
    if (this.#seen.has(key)) return;
    if (this.#seen.size === MAX_CUES) this.#seen.clear();
    this.#seen.add(key);
    if (this.#waiting.length < MAX_CUES) this.#waiting.push({ ...cue, discontinuity });
  }

  /** Takes those that are due. `offsetOf` gives NaN for a discontinuity that the output has not reached. */
  takeDue(nowTicks: number, offsetOf: (discontinuity: number) => number): MuxFrame[] {
    const due: MuxFrame[] = [];
    this.#waiting = this.#waiting.filter(({ text, ptsTicks, durationTicks, discontinuity }) => {
      const start = unwrapTicks(ptsTicks + offsetOf(discontinuity), nowTicks);
      if (!(start <= nowTicks + LEAD_TICKS)) return true;
      const pts = Math.max(start, nowTicks - MAX_LATE_TICKS);
      const leftTicks = start + durationTicks - pts;
      if (leftTicks > 0) {
        due.push({ data: encodeTextCue({ text, durationTicks: leftTicks }), pts, keyframe: true });
      }
      return false;
    });
    return due.sort((a, b) => a.pts - b.pts);
  }
}
