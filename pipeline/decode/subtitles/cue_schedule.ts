import type { SubtitleCue } from "../../types/subtitle_cue.ts";
import { type CueDecoder, type DecodedCue, NO_CUE } from "./cue_decoder.ts";
import type { SharedStateFor } from "../../threads/shared_state.ts";
import { type SubtitleUnit, weightBytes } from "../../types/subtitle_unit.ts";

/** Keeps every track's units until they are due, so that a change of track needs nothing read again. */
export class CueSchedule {
  /** In the presentation order, which for captions is not that of their pictures in the stream. */
  readonly #waiting: SubtitleUnit[] = [];
  #endUs = Infinity;
  #next: DecodedCue | undefined;
  #lastClockUs = NaN;
  /** The remaining duration of a cue that was kept through a clear. */
  #keptUs = NaN;
  cue: SubtitleCue = NO_CUE;

  constructor(private readonly shared: SharedStateFor<"main">) {}

  /** When the cue may change next. */
  get nextUs(): number {
    return Math.min(this.#waiting[0]?.timeUs ?? Infinity, this.#endUs);
  }

  add(unit: SubtitleUnit): void {
    this.#waiting.splice(this.#waiting.findLastIndex(({ timeUs }) => timeUs <= unit.timeUs) + 1, 0, unit);
  }

  discard(unit: SubtitleUnit): void {
    this.shared.main.subtitleBytesFreed += weightBytes(unit);
  }

  /** Decodes what has become due. `decoderFor` gives null for the units of other tracks. */
  advance(clockUs: number, decoderFor: (unit: SubtitleUnit) => CueDecoder | null): void {
    if (Number.isNaN(clockUs)) return;
    this.#lastClockUs = clockUs;
    if (!Number.isNaN(this.#keptUs)) {
      this.#endUs = clockUs + this.#keptUs;
      this.#keptUs = NaN;
    }
    while (this.#waiting[0]?.timeUs <= clockUs) {
      const unit = this.#waiting.shift()!;
      this.discard(unit);
      const decoded = decoderFor(unit)?.decode(unit.bytes, unit.timeUs);
      if (decoded) this.#show(decoded, unit.timeUs);
    }
    while (clockUs >= this.#endUs && this.#next) this.#show(this.#next, this.#endUs);
    if (clockUs >= this.#endUs) this.endCue();
  }

  #show({ cue, durationUs, next }: DecodedCue, startUs: number): void {
    this.cue = cue;
    this.#endUs = cue.kind === "none" ? Infinity : startUs + durationUs;
    this.#next = next;
  }

  endCue(): void {
    this.cue = NO_CUE;
    this.#next = undefined;
    this.#endUs = Infinity;
    this.#keptUs = NaN;
  }

  /** For a new timeline. */
  clear(keepCue: boolean): void {
    for (const unit of this.#waiting.splice(0)) this.discard(unit);
    if (!keepCue) return this.endCue();
    if (this.#endUs < Infinity) {
      this.#keptUs = this.#endUs - this.#lastClockUs;
      this.#endUs = Infinity;
    }
  }
}
