import { TICKS_PER_SECOND, TIMESTAMP_WRAP_TICKS } from "../transport/coded_frame.ts";
import { DEFAULT_FRAMES_PER_SECOND } from "./vdr_info.ts";

const USUAL_RATES = [24 / 1.001, 24, 25, 30 / 1.001, 30, 50, 60 / 1.001, 60, 100, 120 / 1.001, 120];
/** The rate is settled after this many steps, or after two that span `ENOUGH_TICKS`. */
const ENOUGH_STEPS = 12;
const ENOUGH_TICKS = TICKS_PER_SECOND / 2;
/** A longer step is a jump in the timestamps, or a lost signal. */
const MAX_STEP_TICKS = 5 * TICKS_PER_SECOND;

/** Measures the rate of the first frames by their decoding times. */
export class FrameRate {
  /** The best guess so far. */
  framesPerSecond: number = DEFAULT_FRAMES_PER_SECOND;
  /** `framesPerSecond` will not change any more. */
  settled = false;
  readonly #stepsTicks: number[] = [];
  #lastTicks = NaN;
  #framesSincePts = 0;

  /** NaN for a frame without a timestamp. */
  add(dtsTicks: number): void {
    const frames = ++this.#framesSincePts;
    if (Number.isNaN(dtsTicks)) return;
    const spanTicks = (dtsTicks - this.#lastTicks + TIMESTAMP_WRAP_TICKS) % TIMESTAMP_WRAP_TICKS;
    this.#lastTicks = dtsTicks;
    this.#framesSincePts = 0;
    if (Number.isNaN(spanTicks)) return;
    const isStep = spanTicks > 0 && spanTicks <= MAX_STEP_TICKS;
    if (isStep && !this.settled) this.#measure(spanTicks / frames);
  }

  #measure(stepTicks: number): void {
    const steps = this.#stepsTicks;
    steps.push(stepTicks);
    const median = steps.toSorted((a, b) => a - b)[steps.length - 1 >> 1];
    // Film alternates between two and three fields a frame; a lost frame doubles a step.
    const regular = steps.filter((ticks) => ticks < 1.75 * median && ticks > median / 1.75);
    const spanTicks = regular.reduce((sum, ticks) => sum + ticks);
    const rate = TICKS_PER_SECOND * regular.length / spanTicks;
    this.framesPerSecond = USUAL_RATES.find((usual) => Math.abs(usual / rate - 1) < 0.0004) ?? rate;
    this.settled = steps.length >= ENOUGH_STEPS || (regular.length >= 2 && spanTicks >= ENOUGH_TICKS);
  }
}
