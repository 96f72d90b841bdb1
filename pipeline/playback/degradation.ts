// How much work goes into the pictures, on a box that may be too slow for them.

/** From most to least. Each includes the savings of those before it. */
export const DEGRADATION_LEVELS = ["full", "bob", "half-rate", "no-loop-filter", "reference-frames"] as const;
export type DegradationLevel = typeof DEGRADATION_LEVELS[number];

/** The least by which the load grows when a level is left for the one above it. */
const LEAST_COST_OF_LEAVING: Record<DegradationLevel, number> = {
  "full": 1,
  "bob": 1.3,
  "half-rate": 1.1,
  "no-loop-filter": 1.15,
  "reference-frames": 1.35,
};

/** Load is the time spent at work over the stream time that it yields, in windows of this length. */
const WINDOW_US = 500_000;
/** A longer step between pictures is a gap in the stream or a skip to a keyframe, and was not worked for. */
const MAX_STEP_US = 200_000;
/** Playback starts with cold code and a banner to draw. */
const START_WINDOWS = 1;
/**
 * A step down takes so many `windows` in a row with a load above 1 and less than `leadUs` queued. Or it takes so many
 * `stutters`: a busy box may keep up on average, and still be late with its costliest frames. While frames
 * are skipped to catch up, the level's own load is taken to be `catchUpSaving` times what is measured.
 */
const RELUCTANT_STEP = { windows: 3, leadUs: 0, stutters: 6, catchUpSaving: 1 };
const READY_STEP = { windows: 2, leadUs: 80_000, stutters: 3, catchUpSaving: 1.45 };
/** Stutters and catching up are counted within so many windows. */
const KEPT_WINDOWS = 20;
/** On a box that is less busy, stutters have another cause. */
const MIN_STUTTER_LOAD = 0.8;
/** A degraded level that only just keeps up is left before it stutters. One stall counts for only so much. */
const RESERVE = { windows: 4, maxLoad: 0.95, stallLoad: 1.2 };
/** A picture this far behind the sound, or late for this long, is brought back by skipping frames until it leads. */
const CATCH_UP = { lagUs: 200_000, lateForUs: 2_000_000, leadUs: 80_000 };
/** A level that needs more catching up than this is less even than the next. */
const MAX_CATCH_UP_WINDOWS = 8;

/** The load that a level must be expected to stay under to be stepped up to. */
const ROOMY_LOAD = 0.9;
const CALM_WINDOWS = { first: 10, max: 320 };
/** A step up has failed if it is taken back within this. */
const TRIAL_US = 60_000_000;
/** It is tried again when the load has fallen to this share of what it was, or after a long time. */
const RETRY = { loadShare: 0.8, afterUs: 600_000_000 };

export interface PictureObservation {
  nowUs: number;
  /** The picture's PTS. */
  timeUs: number;
  /** How long before it is due it was ready. Infinity if it is the source that holds it up. */
  leadUs: number;
  /** How long the thread has slept since the picture before, for want of work or of room. */
  idleUs: number;
}

interface Window {
  load: number;
  /** A picture in it was late, after one that was not. */
  stuttered: boolean;
  caughtUp: boolean;
}

const EMPTY_WINDOW = { wallUs: 0, idleUs: 0, streamUs: 0, late: false, stuttered: false, caughtUp: false };

const mean = (values: number[]): number => values.reduce((a, b) => a + b, 0) / values.length;

/** Steps down while the work takes longer than the pictures last, and up when the load leaves room. */
export class DegradationGovernor {
  #index = 0;
  #last: PictureObservation | null = null;
  #open = { ...EMPTY_WINDOW };
  /** The latest at this level. */
  #windows: Window[] = [];
  #ignoredWindows = START_WINDOWS;
  #overloadedWindows = 0;
  #lateSinceUs = NaN;
  /** The load in each window since a picture was late. */
  #calmLoads: number[] = [];
  #calmWindowsNeeded = CALM_WINDOWS.first;
  #lastStepUp = { atUs: -Infinity, fromIndex: 0, load: NaN };
  /** By the level that it was made from. */
  readonly #failedStepsUp = new Map<number, { atUs: number; load: number }>();
  /** Frames that no other refers to are to be skipped for the moment, whatever the level. */
  isCatchingUp = false;

  /** `levels` are those that save anything on this stream, in their order and beginning with "full". */
  constructor(private readonly levels: readonly DegradationLevel[] = DEGRADATION_LEVELS) {}

  get degradation(): DegradationLevel {
    return this.levels[this.#index];
  }

  /** Call when the clock has stopped or jumped. The level stays. */
  restart(): void {
    this.#last = null;
    this.isCatchingUp = false;
    this.#ignoredWindows = START_WINDOWS;
    this.#overloadedWindows = 0;
    this.#windows = [];
    this.#open = { ...EMPTY_WINDOW };
  }

  /** Call for each picture that is made while the clock runs at normal speed. */
  observe(picture: PictureObservation): void {
    const last = this.#last;
    this.#last = picture;
    const { nowUs, timeUs, leadUs, idleUs } = picture;
    if (!last || last.leadUs >= 0 || leadUs >= 0) this.#lateSinceUs = nowUs;
    if (!last) return;
    const open = this.#open;
    open.wallUs += nowUs - last.nowUs;
    open.idleUs += idleUs;
    open.streamUs += Math.max(0, Math.min(timeUs - last.timeUs, MAX_STEP_US));
    open.late ||= leadUs < 0;
    open.stuttered ||= leadUs < 0 && last.leadUs >= 0;
    open.caughtUp ||= this.isCatchingUp;
    this.isCatchingUp = this.#index > 0 &&
      (leadUs < (this.isCatchingUp ? CATCH_UP.leadUs : -CATCH_UP.lagUs) ||
        nowUs - this.#lateSinceUs > CATCH_UP.lateForUs);
    if (open.wallUs < WINDOW_US) return;
    if (this.#ignoredWindows > 0) this.#ignoredWindows--;
    else this.#review(picture);
    this.#open = { ...EMPTY_WINDOW };
  }

  #review({ nowUs, leadUs }: PictureObservation): void {
    const { wallUs, idleUs, streamUs, late, stuttered, caughtUp } = this.#open;
    const load = (wallUs - idleUs) / streamUs;
    if (this.#windows.push({ load, stuttered, caughtUp }) > KEPT_WINDOWS) this.#windows.shift();
    if (late || caughtUp) this.#calmLoads = [];
    else if (this.#calmLoads.push(load) > this.#calmWindowsNeeded) this.#calmLoads.shift();

    const isFull = this.#index === 0;
    // A fast box must not be taken for a slow one, and losing frames is worse than a short queue.
    const step = isFull || this.levels[this.#index + 1] === "reference-frames" ? RELUCTANT_STEP : READY_STEP;
    const loadOfLevel = caughtUp ? load * step.catchUpSaving : load;
    this.#overloadedWindows = loadOfLevel > 1 && leadUs < step.leadUs ? this.#overloadedWindows + 1 : 0;
    const isUneven = this.#stutters(step.stutters) || (step === READY_STEP && this.#lacksReserve()) ||
      this.#windows.filter((window) => window.caughtUp).length > MAX_CATCH_UP_WINDOWS;
    if (this.#overloadedWindows >= step.windows || isUneven) {
      this.#stepDown(nowUs);
    } else if (!isFull && this.#calmLoads.length === this.#calmWindowsNeeded) this.#stepUpIfRoomy(nowUs);
  }

  #lacksReserve(): boolean {
    const loads = this.#windows.slice(-RESERVE.windows).map(({ load }) => Math.min(load, RESERVE.stallLoad));
    return loads.length === RESERVE.windows && mean(loads) > RESERVE.maxLoad;
  }

  #stutters(times: number): boolean {
    const windows = this.#windows;
    if (windows.filter(({ stuttered }) => stuttered).length < times) return false;
    // The median, which the stalls themselves do not raise.
    return windows.map(({ load }) => load).sort((a, b) => a - b)[windows.length >> 1] > MIN_STUTTER_LOAD;
  }

  #stepDown(nowUs: number): void {
    if (this.#index === this.levels.length - 1) return;
    const { atUs, fromIndex, load } = this.#lastStepUp;
    if (nowUs - atUs >= TRIAL_US) this.#calmWindowsNeeded = CALM_WINDOWS.first;
    else if (this.#index + 1 === fromIndex) {
      this.#failedStepsUp.set(fromIndex, { atUs: nowUs, load });
      this.#calmWindowsNeeded = Math.min(2 * this.#calmWindowsNeeded, CALM_WINDOWS.max);
    }
    this.#moveTo(this.#index + 1);
    // The box is known to be overloaded, so the next step needs a window less.
    this.#overloadedWindows = 1;
  }

  /** With room for twice the load it goes up several levels, but the costly deinterlacer is a step of its own. */
  #stepUpIfRoomy(nowUs: number): void {
    const half = this.#calmLoads.length / 2;
    const recentLoad = mean(this.#calmLoads.slice(half));
    const load = Math.max(recentLoad, mean(this.#calmLoads.slice(0, half)));
    const failed = this.#failedStepsUp.get(this.#index);
    if (failed && nowUs - failed.atUs < RETRY.afterUs && load > failed.load * RETRY.loadShare) return;
    if (!(load * LEAST_COST_OF_LEAVING[this.degradation] < ROOMY_LOAD)) return;
    const leapIndex = Math.min(Number(this.levels[1] === "bob"), this.#index - 1);
    const index = 2 * recentLoad < ROOMY_LOAD ? leapIndex : this.#index - 1;
    this.#lastStepUp = { atUs: nowUs, fromIndex: index + 1, load };
    this.#moveTo(index);
  }

  #moveTo(index: number): void {
    this.#index = index;
    this.#windows = [];
    this.#calmLoads = [];
    this.#overloadedWindows = 0;
  }
}
