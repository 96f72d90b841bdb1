// Decides when the display's mode is chosen, and from which.
import type { Mode } from "../../../ffi/drm/card.ts";
import { YagiError } from "../../base/errors.ts";
import type { OutputSettings } from "../../threads/messages.ts";
import { describeMode, modesLike, rankModes, sameMode } from "../mode_choice.ts";
import { MAX_SOFTWARE_LINES } from "./plane_configurations.ts";
import type { Output } from "./find_output.ts";
import { type Attempt, attemptsFor } from "./mode_attempts.ts";

/** A rate must last this long to be followed: a television goes dark at each change. */
const STEADY_PICTURES = 25;

export class ModeSelector {
  #modes: Mode[];
  /** The settings have changed since the last choice. */
  #isStale = false;
  /** What the mode was chosen for. NaN until there has been a real picture. */
  #chosenRate = NaN;
  #steadyRate = NaN;
  #steadyCount = 0;
  /** A picture could not be shown well in a taller mode. Going back for each HD channel would black out the television. */
  #maxLines = Infinity;
  #pictureLines = 0;
  /** The last choice, until it has been tried with success: a refused hardware frame comes again as a copy. */
  #pending: Mode | null = null;
  /** The mode changes only if a picture cannot be shown in it at all. */
  isLocked = false;

  /** @throws {YagiError} if the display lacks the mode that is asked for, unless that is optional or it runs unattended. */
  constructor(
    private readonly output: Output,
    private settings: OutputSettings,
    private readonly notice: (message: string) => void,
  ) {
    this.#modes = this.#allowedModes(Boolean(settings.waitForOutputs || settings.modeIsOptional));
  }

  #allowedModes(mayFallBack: boolean): Mode[] {
    const { mode } = this.settings;
    const { name, modes } = this.output.connector;
    const requested = mode ? modesLike(mode, modes) : modes;
    if (requested.length) return requested;
    const choices = [...new Set(modes.map(describeMode))].join(", ");
    const message = `${name} has no mode ${describeMode(mode!)}: choose from ${choices}`;
    if (!mayFallBack) throw new YagiError("unsupported", message);
    this.notice(message);
    return modes;
  }

  /** The next `review` chooses afresh. */
  change(settings: OutputSettings): void {
    this.settings = settings;
    this.#modes = this.#allowedModes(true);
    this.#chosenRate = NaN;
    this.#maxLines = Infinity;
    this.#isStale = true;
  }

  /** The mode was chosen with no real picture to go by. */
  get isProvisional(): boolean {
    return Number.isNaN(this.#chosenRate);
  }

  /** Call for each picture. The mode to change to, or null to keep `current`. */
  review(current: Mode | null, picturesPerSecond: number, pictureLines: number): Mode | null {
    if (this.isLocked && current && !this.#isStale) return null;
    const same = (rate: number): boolean => Math.abs(rate / picturesPerSecond - 1) < 0.0004;
    this.#steadyCount = same(this.#steadyRate) ? this.#steadyCount + 1 : 0;
    this.#steadyRate = picturesPerSecond;
    const { followFrameRate = false } = this.settings;
    const isFirst = Number.isNaN(this.#chosenRate) && picturesPerSecond > 0;
    const isNew = followFrameRate && this.#steadyCount === STEADY_PICTURES && !same(this.#chosenRate);
    const needsMoreLines = pictureLines > Math.max(this.#maxLines, MAX_SOFTWARE_LINES, this.#pictureLines);
    this.#pictureLines = pictureLines;
    if (current && !isFirst && !isNew && !needsMoreLines && !this.#isStale) return this.#pending;
    this.#isStale = false;
    if (needsMoreLines) this.#maxLines = Infinity;
    if (isFirst || isNew) this.#chosenRate = picturesPerSecond;
    const best = this.#ranked(current).find(({ height }) => height <= this.#maxLines)!;
    return this.#pending = current && sameMode(best, current) ? null : best;
  }

  /** What to try for a picture, starting with `best`. */
  attempts(best: Mode, options: { canCopy: boolean }): Attempt[] {
    const all = attemptsFor(best, this.#ranked(best), this.#chosenRate, options);
    if (!this.isLocked) return all;
    if (!options.canCopy) return [{ mode: best, scaling: "plane" }];
    const inBest = (["plane", "both", "software"] as const).map((scaling) => ({ mode: best, scaling }));
    return [...inBest, ...all.filter(({ mode }) => mode !== best)];
  }

  /** Call with the mode of the attempt that worked. */
  settle(best: Mode, taken: Mode): void {
    this.#pending = null;
    if (taken.height < best.height) this.#maxLines = taken.height;
  }

  #ranked(current: Mode | null): Mode[] {
    const { followFrameRate = false } = this.settings;
    return rankModes(this.#modes, current ?? this.output.crtc.mode, this.#chosenRate, followFrameRate);
  }
}
