// The main thread's side: the choice of track, and each cue at its time.
import { monotonicUs } from "../../../ffi/libc.ts";
import { toYagiError } from "../../base/to_yagi_error.ts";
import type { PlayerEvent, SubtitlePreference } from "../../types/player_options.ts";
import type { SubtitleCue, SubtitleTrack } from "../../types/subtitle_cue.ts";
import type { SharedStateFor } from "../../threads/shared_state.ts";
import { type CueDecoder, isSameCue, NO_CUE } from "./cue_decoder.ts";
import { CueSchedule } from "./cue_schedule.ts";
import { openCueDecoder } from "./open_decoder.ts";
import { ALL_CAPTIONS, type SubtitleReport } from "../../types/subtitle_unit.ts";
import { bestTrack } from "./track_ranking.ts";

/** The sound card corrects the clock, so long waits are split up to follow it. */
const MAX_WAIT_MS = 250;

export class Subtitles {
  readonly #schedule: CueSchedule;
  readonly #undecodableKinds: Set<SubtitleTrack["kind"]> = new Set();
  #preference: SubtitlePreference = { wanted: "off" };
  /** The viewer's own choice, which overrides the preference. Null is "off". */
  #chosenId: string | null | undefined;
  #declared: SubtitleTrack[] = [];
  #seen: SubtitleTrack[] = [];
  #decoder: CueDecoder | null = null;
  #current: SubtitleCue = NO_CUE;
  #keepsCue = false;
  #timer: ReturnType<typeof setTimeout> | undefined;
  tracks: SubtitleTrack[] = [];
  track: SubtitleTrack | null = null;

  constructor(
    private readonly shared: SharedStateFor<"main">,
    private readonly notify: (event: PlayerEvent) => void,
    private readonly openDecoder: (track: SubtitleTrack) => CueDecoder = openCueDecoder,
  ) {
    this.#schedule = new CueSchedule(shared);
  }

  /** Call before a source is opened, and with "off" when it has been closed. */
  begin(preference: SubtitlePreference): void {
    this.#preference = preference;
    this.#chosenId = undefined;
    this.#declared = [];
    this.#seen = [];
    this.#keepsCue = false;
    this.shared.main.subtitlesWanted = Number(preference.wanted !== "off");
    this.clear();
    this.#updateTracks();
  }

  /** For another item of a playlist, whose cues may be scheduled already. `declare` passes its reports to `receive`. */
  replaceTracks(declare: () => void): void {
    this.#declared = [];
    this.#seen = [];
    declare();
    this.#updateTracks();
  }

  /** True if what has been read ahead came without its subtitles. */
  choose(id: string | null): boolean {
    const wereOff = !this.shared.main.subtitlesWanted;
    this.#chosenId = id;
    this.shared.main.subtitlesWanted = Number(id !== null);
    this.#updateTracks();
    return wereOff && id !== null;
  }

  /** Ends the viewer's own choice. Returns as `choose` does. */
  prefer(preference: SubtitlePreference): boolean {
    const wereOff = !this.shared.main.subtitlesWanted;
    this.#preference = preference;
    this.#chosenId = undefined;
    this.shared.main.subtitlesWanted = Number(preference.wanted !== "off");
    this.#updateTracks();
    return wereOff && preference.wanted !== "off";
  }

  /** A report from before `sourceGeneration` is of a source that has been closed. */
  receive(report: SubtitleReport, sourceGeneration: number): void {
    if ("unit" in report) {
      if (report.generation !== this.shared.main.generation) return this.#schedule.discard(report.unit);
      const isNext = report.unit.timeUs < this.#schedule.nextUs;
      this.#schedule.add(report.unit);
      if (isNext) this.review();
    } else if (report.generation >= sourceGeneration) {
      if ("declared" in report) this.#declared = report.declared;
      else if (!this.#seen.some(({ id }) => id === report.seen.id)) this.#seen.push(report.seen);
      this.#seen.sort((a, b) => a.id < b.id ? -1 : 1);
      this.#updateTracks();
    }
  }

  /** The next clear only reads the same place again, so the cue that is showing stays. */
  keepThroughClear(): void {
    this.#keepsCue = true;
  }

  /** Call when the buffers have been cleared. */
  clear(): void {
    this.#schedule.clear(this.#keepsCue);
    this.#keepsCue = false;
    this.#closeDecoder();
    this.review();
  }

  /** Call when the state or the clock's speed has changed. */
  review(): void {
    const { clock, state } = this.shared;
    clearTimeout(this.#timer);
    this.#schedule.advance(clock.timeAtUs(monotonicUs()), ({ trackId }) => {
      const { track } = this;
      return track && trackId === (track.kind === "cea608" ? ALL_CAPTIONS : track.id)
        ? this.#decoderOf(track)
        : null;
    });
    const leftMs = (this.#schedule.nextUs - clock.timeAtUs(monotonicUs())) / clock.speed / 1000;
    if (clock.speed > 0 && leftMs < Infinity) {
      this.#timer = setTimeout(
        () => this.review(),
        Math.min(Math.max(1, Math.ceil(leftMs)), MAX_WAIT_MS),
      );
    }
    const cue = state === "trickSpeed" ? NO_CUE : this.#schedule.cue;
    const changed = !isSameCue(cue, this.#current);
    this.#current = cue;
    if (changed) this.notify({ type: "subtitle", cue });
  }

  #updateTracks(): void {
    const before = JSON.stringify([this.tracks, this.track]);
    const tracks = [...this.#declared, ...this.#seen];
    let track = this.#pick(tracks);
    if (track?.id !== this.track?.id) {
      this.#schedule.endCue();
      this.#closeDecoder();
      while (track && !this.#decoderOf(track)) track = this.#pick(tracks);
    }
    [this.tracks, this.track] = [tracks, track];
    if (JSON.stringify([tracks, track]) !== before) this.notify({ type: "subtitleTracks" });
    this.review();
  }

  #pick(tracks: SubtitleTrack[]): SubtitleTrack | null {
    const usable = tracks.filter(({ kind }) => !this.#undecodableKinds.has(kind));
    if (this.#chosenId === undefined) return bestTrack(usable, this.#preference);
    return usable.find(({ id }) => id === this.#chosenId) ?? null;
  }

  #decoderOf(track: SubtitleTrack): CueDecoder | null {
    if (this.#undecodableKinds.has(track.kind)) return null;
    try {
      return this.#decoder ??= this.openDecoder(track);
    } catch (error) {
      this.#undecodableKinds.add(track.kind);
      this.notify({
        type: "warning",
        message: `${toYagiError(error).message}; these subtitles are not shown`,
      });
      return null;
    }
  }

  #closeDecoder(): void {
    this.#decoder?.[Symbol.dispose]();
    this.#decoder = null;
  }
}
