// One source while it plays: where it is read from, and the play mode.
import type { Engine } from "./engine.ts";
import { YagiError } from "../base/errors.ts";
import { toYagiError } from "../base/to_yagi_error.ts";
import { latestUs } from "../playback/buffering.ts";
import {
  type DeviceCall,
  keyframeDirectionOf,
  type ModeKey,
  PLAY,
  type PlayMode,
  press,
  speedOf,
} from "../playback/play_modes.ts";
import type { PlayOptions, TimeshiftOptions } from "../types/player_options.ts";
import { isSeekable, openSeekable } from "../storage/open_seekable.ts";
import type { SeekableSource } from "../storage/seekable_source.ts";
import type { SubscribeOptions, Subscription } from "../types/subscription.ts";
import type { Source } from "../types/source.ts";
import type { Timeshift } from "../record/timeshift.ts";
import type { ServiceSelection } from "../transport/service.ts";

/** Playing stays this far from the end of a recording that grows, to have something to buffer. */
const GROWING_MARGIN_SECONDS = 1.5;
const MAX_TRICK_PLAY_REVIEW_US = 500_000;

const EVENT_OF = { clear: "clear", play: "play", freeze: "pause", stillPicture: "stillPicture" } as const;

/** Its methods must be called in the engine's turn. */
export class PlaybackSession implements AsyncDisposable {
  readonly #opening = new AbortController();
  readonly #selection: ServiceSelection;
  #subscribing: Promise<Subscription | null> | null = null;
  #subscription: Subscription | null = null;
  #timeshift: Timeshift | null = null;
  #stored: { path: string; seekable: SeekableSource } | null = null;
  /** The position until a picture from there is shown. */
  #targetSeconds = 0;
  mode: PlayMode = PLAY;

  constructor(
    private readonly engine: Engine,
    private readonly options: PlayOptions,
    private readonly timeshiftOptions: TimeshiftOptions | undefined,
    private readonly warn: (message: string) => void,
    private readonly subscribeSource: (source: Source, options: SubscribeOptions) => Promise<Subscription>,
  ) {
    const { startSeconds: _, subtitles, ...selection } = options;
    engine.subtitles.begin({
      wanted: subtitles?.wanted ?? "off",
      languages: subtitles?.languages ?? options.languages,
    });
    this.#selection = selection;
  }

  /** Null while the source is not one that can be wound. */
  get seekable(): SeekableSource | null {
    return this.#stored?.seekable ?? null;
  }

  get timeshifted(): boolean {
    return this.#timeshift !== null;
  }

  /** Of the picture on the screen, or of the sound where there is none. */
  get positionSeconds(): number {
    const seconds = this.engine.threads.positionSeconds;
    return Number.isNaN(seconds) ? this.#targetSeconds : Math.max(0, seconds);
  }

  /** A source that takes time to open does so out of turn, so that the player can be stopped meanwhile. */
  open(source: Source, onFailure: (failure: YagiError) => Promise<void>): void {
    if (source.kind === "file" && isSeekable(source.path)) {
      this.#store(source.path);
      return this.#cue(this.options.startSeconds ?? 0, false);
    }
    const { signal } = this.#opening;
    const unlessGivenUp = (task: () => unknown): Promise<unknown> =>
      this.engine.queue.run(() => signal.aborted || task());
    const fail = (error: unknown): Promise<unknown> => unlessGivenUp(() => onFailure(toYagiError(error)));
    const subscribing = this.subscribeSource(source, { signal, onNotice: this.warn, onLost: fail });
    this.#subscribing = subscribing.catch(() => null);
    subscribing.then((subscription) =>
      unlessGivenUp(() => this.#readStream(this.#subscription = subscription))
    ).catch(fail);
  }

  #store(path: string): void {
    const { service } = this.#selection;
    this.#stored = {
      path,
      seekable: openSeekable(path, { serviceId: typeof service === "number" ? service : undefined }),
    };
  }

  get #isEndless(): boolean {
    return Boolean(this.#subscription?.streamHandle.live || this.#subscription?.streamHandle.endless);
  }

  #readStream({ streamHandle }: Subscription): void {
    this.engine.threads.readStream(
      streamHandle,
      this.#selection,
      this.#isEndless && this.timeshiftOptions !== undefined,
    );
  }

  #cue(seconds: number, exact: boolean): void {
    this.#targetSeconds = seconds;
    this.engine.threads.readSeekable(this.#stored!.path, this.#selection, {
      seconds,
      exact,
      scan: keyframeDirectionOf(this.mode),
    });
  }

  /**
   * `destination` gives the place to go to, from the present one.
   *
   * @throws {YagiError} "unsupported", having changed nothing, if the key needs a source that can be wound.
   */
  async press(key: ModeKey, destination?: (positionSeconds: number) => number): Promise<void> {
    const { mode, calls } = press(this.mode, key);
    const winds = key !== "play" && key !== "pause";
    const leavesLive = mode.kind !== "play" || (destination?.(0) ?? 0) < 0;
    const wantsTimeshift = leavesLive && speedOf(mode) <= 1 && !this.#stored && this.#isEndless;
    const shifted = wantsTimeshift && await this.#startTimeshift();
    if (winds && !this.#stored) {
      const why = !this.#isEndless
        ? "This source cannot be wound"
        : wantsTimeshift
        ? "There is no timeshift"
        : "This is live";
      throw new YagiError(
        "unsupported",
        `${why}: only files, recordings and paused live television can be wound`,
      );
    }
    // What the buffers hold is of no use after a hand-over, a change of direction, or a live pause with no timeshift.
    const missedLive = !this.#stored && this.#isEndless && this.mode.kind === "pause";
    const stale = shifted || missedLive || keyframeDirectionOf(mode) !== keyframeDirectionOf(this.mode);
    const seconds = destination ? this.#withinRange(destination(this.positionSeconds)) : this.positionSeconds;
    if (shifted && !winds) this.engine.subtitles.keepThroughClear();
    await this.#change(
      mode,
      stale && !calls.includes("clear") ? ["clear", ...calls] : calls,
      seconds,
      !destination,
    );
  }

  /** Reads again from the present place, as after a change of sound track. */
  async reread(): Promise<void> {
    if (this.#stored && this.mode.kind === "play") {
      this.engine.subtitles.keepThroughClear();
      await this.#change(PLAY, ["clear", "play"], this.positionSeconds, true);
    }
  }

  async #change(mode: PlayMode, calls: DeviceCall[], seconds: number, exact: boolean): Promise<void> {
    this.mode = mode;
    for (const call of calls) {
      // The sound is silent at every trick speed, so muting needs no event.
      if (call === "trickSpeed") await this.engine.dispatch({ type: call, speed: speedOf(mode) });
      else if (call !== "mute") await this.engine.dispatch({ type: EVENT_OF[call] });
    }
    if (!calls.includes("clear") || !this.#stored) return;
    if (keyframeDirectionOf(mode)) await this.engine.threads.setTime(seconds * 1e6);
    this.#cue(seconds, exact);
  }

  get #lastSeconds(): number {
    const seekable = this.seekable!;
    return seekable.endSeconds - (seekable.growing ? GROWING_MARGIN_SECONDS : 0);
  }

  #withinRange(seconds: number): number {
    return Math.max(this.seekable!.startSeconds, Math.min(seconds, this.#lastSeconds));
  }

  async #startTimeshift(): Promise<boolean> {
    const { engine, timeshiftOptions } = this;
    if (!timeshiftOptions) return false;
    await engine.dispatch({ type: "pause" });
    const { presentedUs } = engine.threads;
    const { Timeshift } = await import("../record/timeshift.ts");
    const preRoll = await engine.handOver();
    const behindSeconds = (engine.threads.queuedUntilUs - presentedUs) / 1e6 || 0;
    try {
      this.#timeshift = await Timeshift.start(
        this.#subscription!.streamHandle,
        preRoll,
        this.#selection,
        timeshiftOptions,
        this.warn,
      );
      this.#store(this.#timeshift.path);
      this.#targetSeconds = latestUs(0, this.#timeshift.recording.preRollSeconds - behindSeconds);
      return true;
    } catch (error) {
      this.warn(toYagiError(error).message);
      await this.#resumeStream();
      return false;
    }
  }

  /** Gives up the timeshift, if there is one. */
  async goLive(): Promise<void> {
    if (this.#timeshift) await this.#resumeStream();
    else if (this.#isEndless) await this.press("play");
    else throw new YagiError("unsupported", "This source is not live: choose a channel");
  }

  async #resumeStream(): Promise<void> {
    await this.#closeStore();
    this.#targetSeconds = 0;
    await this.#change(PLAY, ["clear", "play"], 0, false);
    this.#readStream(this.#subscription!);
  }

  /** Plays on when winding meets either end. Returns "end" at the end of a finished reel, or when to look again. */
  async reviewTrickPlay(): Promise<"end" | number> {
    const { threads } = this.engine;
    const speed = speedOf(this.mode);
    if (!keyframeDirectionOf(this.mode)) {
      return threads.sourceEnded && threads.picturesDrained ? "end" : Infinity;
    }
    const boundSeconds = speed > 0 ? this.#lastSeconds : this.seekable!.startSeconds;
    const leftUs = (boundSeconds * 1e6 - threads.clockUs) / speed;
    if (leftUs > 0) return Math.min(leftUs, MAX_TRICK_PLAY_REVIEW_US);
    if (speed > 0 && !this.seekable!.growing) return "end";
    await this.press("skip", () => boundSeconds);
    return 0;
  }

  async #closeStore(): Promise<void> {
    this.seekable?.[Symbol.dispose]();
    const timeshift = this.#timeshift;
    this.#stored = this.#timeshift = null;
    await timeshift?.[Symbol.asyncDispose]();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#opening.abort();
    await this.#closeStore();
    await (await this.#subscribing)?.[Symbol.asyncDispose]();
  }
}
