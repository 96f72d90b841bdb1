import { TICKS_PER_SECOND } from "../../transport/coded_frame.ts";
import { decodeTextCue } from "../../transport/subtitles/text_cue.ts";
import { WHITE } from "./ass_text.ts";
import type { CueDecoder, DecodedCue } from "./cue_decoder.ts";

/** Of cues that overlap, the latest lines are shown. */
const MAX_LINES = 6;
/** For a cue without a duration, unless the next comes sooner. */
const OPEN_ENDED_US = 10_000_000;

interface ActiveCue {
  text: string;
  endUs: number;
  isOpenEnded: boolean;
}

function shownFrom(cues: readonly ActiveCue[], timeUs: number): DecodedCue | undefined {
  const active = cues.filter(({ endUs }) => endUs > timeUs);
  if (active.length === 0) return undefined;
  const endUs = Math.min(...active.map((cue) => cue.endUs));
  const lines = active.flatMap(({ text }) => text.split("\n")).slice(-MAX_LINES)
    .map((text) => [{ text, colour: WHITE, italic: false }]);
  return {
    cue: { kind: "text", lines, place: "bottom" },
    durationUs: endUs - timeUs,
    next: shownFrom(active, endUs),
  };
}

/** Plain text cues, which may overlap. One that is sent again is shown once. */
export class TextCueDecoder implements CueDecoder {
  #active: ActiveCue[] = [];

  decode(bytes: Uint8Array, timeUs: number): DecodedCue | null {
    const cue = decodeTextCue(bytes);
    if (!cue) return null;
    const { text, durationTicks } = cue;
    const endUs = timeUs + (durationTicks * 1e6 / TICKS_PER_SECOND || OPEN_ENDED_US);
    this.#active = this.#active.filter((each) => each.endUs > timeUs && !each.isOpenEnded).slice(-MAX_LINES);
    const same = this.#active.find((each) => each.text === text);
    if (same) same.endUs = Math.max(same.endUs, endUs);
    else this.#active.push({ text, endUs, isOpenEnded: durationTicks === 0 });
    return shownFrom(this.#active, timeUs) ?? null;
  }

  [Symbol.dispose](): void {
    // It holds only memory that the garbage collector frees.
  }
}
