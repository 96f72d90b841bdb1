import type { Timeline } from "../../playback/timeline.ts";
import type { SubtitleTrack } from "../../types/subtitle_cue.ts";
import type { SubtitleUnit } from "../../types/subtitle_unit.ts";

/** How far from the pictures and sound around it a PTS may be and still be trusted. Bitmaps are sent well ahead. */
const MAX_BEHIND_US = 4_000_000;
const MAX_AHEAD_US = { dvb: 15_000_000, text: 60_000_000, teletext: 2_000_000, cea608: 0 };
/** How long an unlikely timestamp waits for the pictures and the sound to jump to it. */
const JUMP_WAIT_US = 300_000;
/** Untimed units that come as close together as this are parts of one page. */
const SAME_PAGE_US = 150_000;
const MAX_HELD_UNITS = 64;

interface HeldUnit {
  track: SubtitleTrack;
  bytes: Uint8Array;
  ptsTicks: number;
  arrivalUs: number;
}

/** Puts units on the timeline: by their timestamps, or where those are missing or wrong, by when they came. */
export class UnitTimer {
  readonly #held: HeldUnit[] = [];
  /** For each track, the last unit, if its PTS was unusable. */
  readonly #untimed: Map<string, { ptsTicks: number; timeUs: number }> = new Map();

  constructor(private readonly timeline: Timeline, private readonly sink: (unit: SubtitleUnit) => void) {}

  push(track: SubtitleTrack, bytes: Uint8Array, ptsTicks: number): void {
    if (this.#held.length === MAX_HELD_UNITS) this.#held.shift();
    this.#held.push({ track, bytes, ptsTicks, arrivalUs: this.timeline.arrivalUs });
    this.release();
  }

  /** Call when the timeline has taken a frame. */
  release(): void {
    while (this.#held.length && this.timeline.isSettled) {
      const timeUs = this.#timeOfUs(this.#held[0]);
      if (Number.isNaN(timeUs)) return;
      const { track, bytes } = this.#held.shift()!;
      this.sink({ trackId: track.id, timeUs, bytes });
    }
  }

  /** NaN if it must wait. */
  #timeOfUs(unit: HeldUnit): number {
    const { track: { id, kind }, ptsTicks } = unit;
    const ptsUs = this.timeline.timeNearUs(ptsTicks, MAX_BEHIND_US, MAX_AHEAD_US[kind]);
    if (!Number.isNaN(ptsUs)) {
      this.#untimed.delete(id);
      return ptsUs;
    }
    if (Number.isNaN(unit.arrivalUs)) unit.arrivalUs = this.timeline.arrivalUs;
    const last = this.#untimed.get(id);
    const mayBeJump = !last && !Number.isNaN(ptsTicks);
    if (mayBeJump && this.timeline.arrivalUs - unit.arrivalUs < JUMP_WAIT_US) return NaN;
    if (last && Object.is(last.ptsTicks, ptsTicks) && unit.arrivalUs - last.timeUs < SAME_PAGE_US) {
      return last.timeUs;
    }
    this.#untimed.set(id, { ptsTicks, timeUs: unit.arrivalUs });
    return unit.arrivalUs;
  }
}
