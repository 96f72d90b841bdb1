// One source while it plays: where it is read from, and the play mode.
import type { Engine } from "./engine.ts";
import { imageSecondsOf, ItemChain } from "./item_chain.ts";
import type { ItemQueue } from "./item_queue.ts";
import type { PlaylistItem } from "../types/playlist_item.ts";
import { YagiError } from "../base/errors.ts";
import { toYagiError } from "../base/to_yagi_error.ts";
import {
  type DeviceCall,
  keyframeDirectionOf,
  type ModeChange,
  PLAY,
  type PlayMode,
  press,
  speedOf,
} from "../playback/play_modes.ts";
import { AGAIN, UNTIL_NOTIFIED } from "../threads/stage.ts";
import type { PlayOptions, TimeshiftOptions } from "../types/player_options.ts";
import { isSeekable, openSeekable } from "../storage/open_seekable.ts";
import type { SeekableSource } from "../storage/seekable_source.ts";
import type { StreamPreferences, SubscribeOptions, Subscription } from "../types/subscription.ts";
import type { Source } from "../types/source.ts";
import type { Timeshift } from "../record/timeshift.ts";
import type { ServiceSelection } from "../transport/service.ts";

/** Playing stays this far from the end of a recording that grows, to have something to buffer. */
const GROWING_MARGIN_SECONDS = 1.5;
const MAX_TRICK_PLAY_REVIEW_US = 500_000;

const EVENT_OF = { clear: "clear", play: "play", freeze: "pause", stillPicture: "stillPicture" } as const;

function withClear({ mode, calls }: ModeChange): ModeChange {
  return { mode, calls: calls.includes("clear") ? calls : ["clear", ...calls] };
}

function notSeekable(reason: string): YagiError {
  const remedy = "only files, recordings and paused live television can be rewound or fast-forwarded";
  return new YagiError("unsupported", `${reason}: ${remedy}`);
}

/** Playback session for one source. Call only inside `engine.queue.run()`. */
export class PlaybackSession implements AsyncDisposable {
  #opening = new AbortController();
  readonly #selection: ServiceSelection;
  #subscribing: Promise<Subscription | null> | null = null;
  #subscription: Subscription | null = null;
  /** A stream on demand is sought by subscribing to it again. */
  #onDemand:
    | { startSeconds: number; durationSeconds: number | null; resubscribe(from: StreamPreferences): void }
    | null = null;
  #timeshift: Timeshift | null = null;
  #stored: { path: string; seekable: SeekableSource } | null = null;
  #chain: ItemChain | null = null;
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

  /** Null unless a file, a recording or a timeshift is playing. */
  get seekable(): SeekableSource | null {
    return this.#stored?.seekable ?? null;
  }

  /** Null if it cannot be sought in. */
  get range(): { startSeconds: number; endSeconds: number } | null {
    const { seekable } = this;
    if (seekable) return { startSeconds: seekable.startSeconds, endSeconds: seekable.endSeconds };
    const endSeconds = this.#onDemand && (this.#onDemand.durationSeconds ?? this.engine.statedSeconds);
    return endSeconds === null ? null : { startSeconds: 0, endSeconds };
  }

  get timeshifted(): boolean {
    return this.#timeshift !== null;
  }

  /** Of the picture on the screen, or of the sound where there is none. */
  get positionSeconds(): number {
    const { threads } = this.engine;
    const itemStartUs = this.#chain?.startUs ?? NaN;
    const seconds = Number.isNaN(itemStartUs)
      ? threads.positionSeconds + (this.#onDemand?.startSeconds ?? 0)
      : (threads.presentedUs - itemStartUs) / 1e6;
    return Number.isNaN(seconds) ? this.#targetSeconds : Math.max(0, seconds);
  }

  /** A source that takes time to open does so outside the queue, so that the player can be stopped meanwhile. */
  open(source: Source, onFailure: (failure: YagiError) => Promise<void>): void {
    if (source.kind === "file" && isSeekable(source.path)) {
      this.#openSeekable(source.path);
      return this.#readFrom(this.options.startSeconds ?? 0, false);
    }
    this.#subscribe(source, onFailure, { startSeconds: this.options.startSeconds });
  }

  #subscribe(
    source: Source,
    onFailure: (failure: YagiError) => Promise<void>,
    from: StreamPreferences,
  ): void {
    const { signal } = this.#opening;
    const unlessAborted = (task: () => unknown): Promise<unknown> =>
      this.engine.queue.run(async () => {
        if (!signal.aborted) await task();
      });
    const fail = (error: unknown): Promise<unknown> => unlessAborted(() => onFailure(toYagiError(error)));
    const subscribing = this.subscribeSource(source, {
      ...from,
      canSeek: true,
      screenSize: () => this.engine.controls.displaySize,
      languages: this.options.languages,
      signal,
      onNotice: this.warn,
      onLost: fail,
    });
    this.#subscribing = subscribing.catch(() => null);
    subscribing.then((subscription) =>
      unlessAborted(() => {
        this.#subscription = subscription;
        const { ranged } = subscription.streamHandle;
        // A file's frames carry their own places in it, and ingest finds its duration.
        const onDemand = ranged
          ? { startSeconds: 0, durationSeconds: null }
          : subscription.streamHandle.onDemand;
        this.#onDemand = onDemand
          ? { ...onDemand, resubscribe: (from) => this.#subscribe(source, onFailure, from) }
          : null;
        this.#targetSeconds = ranged?.start.seconds ?? onDemand?.startSeconds ?? 0;
        this.engine.bufferFor(subscription.streamHandle);
        this.#readStream(subscription);
      })
    ).catch(fail);
  }

  /** Plays `first`, and then the rest of the queue with no gap. After `onBreak` the rest needs a new session. */
  openItems(first: PlaylistItem, queue: ItemQueue, onBreak: () => Promise<void>): void {
    this.#openSeekable(first.path);
    const onItem = ({ path }: PlaylistItem): void => this.#followItem(path);
    this.engine.itemListener = this.#chain = new ItemChain(first, queue, this.#selection, this.engine, {
      onItem,
      onBreak,
    });
    this.#readFrom(this.options.startSeconds ?? 0, false);
  }

  #followItem(path: string): void {
    const { seekable } = this.#stored!;
    this.#targetSeconds = 0;
    try {
      this.#openSeekable(path);
      seekable[Symbol.dispose]();
    } catch {
      // It has been removed since ingest opened it, and plays on. Only a seek in it fails.
      this.#stored = { path, seekable };
    }
  }

  #openSeekable(path: string): void {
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

  #readFrom(seconds: number, exact: boolean): void {
    this.#targetSeconds = seconds;
    this.engine.threads.readSeekable(this.#stored!.path, this.#selection, {
      seconds,
      exact,
      keyframeDirection: keyframeDirectionOf(this.mode),
      ...this.#chain && { imageSeconds: imageSecondsOf(this.#chain.current) },
    });
    this.#chain?.restart();
  }

  /** Live television that is played as it arrives, and not from a timeshift. */
  get #isLive(): boolean {
    return !this.#stored && this.#isEndless;
  }

  /** Returns to normal play from any mode. */
  async resume(): Promise<void> {
    const change = press(this.mode, "play");
    // Without a timeshift the broadcast went on during the pause, so the buffers are out of date.
    const missedLive = this.#isLive && this.mode.kind === "pause";
    await this.#changeInPlace(missedLive ? withClear(change) : change);
  }

  /** Pausing live television starts a timeshift, if one is configured. */
  async togglePause(): Promise<void> {
    const change = press(this.mode, "pause");
    if (this.#isLive && this.mode.kind === "pause") return this.resume();
    if (this.#isLive && await this.#startTimeshift()) {
      this.engine.subtitles.keepThroughClear();
      return this.#changeInPlace(withClear(change));
    }
    await this.#changeInPlace(change);
  }

  /**
   * Starts trick play, or changes its speed by one step.
   *
   * @throws {YagiError} "unsupported" if the source is not seekable.
   */
  async trickPlay(key: "forward" | "backward"): Promise<void> {
    const change = press(this.mode, key);
    const startsTimeshift = this.#isLive;
    await this.#requireSeekable({ fallsBehindLive: speedOf(change.mode) <= 1 });
    // Ingest reads either the whole stream or the keyframes in one direction, so a change needs a new read.
    const readsDifferently = keyframeDirectionOf(change.mode) !== keyframeDirectionOf(this.mode);
    await this.#changeInPlace(startsTimeshift || readsDifferently ? withClear(change) : change);
  }

  /**
   * Plays from `offsetSeconds` after the present position.
   *
   * @throws {YagiError} "unsupported" if the source is not seekable.
   */
  async skip(offsetSeconds: number): Promise<void> {
    if (this.#onDemand) return this.#seekOnDemand(this.positionSeconds + offsetSeconds, offsetSeconds > 0);
    await this.#requireSeekable({ fallsBehindLive: offsetSeconds < 0 });
    await this.#jump(this.positionSeconds + offsetSeconds, "skip");
  }

  /**
   * Plays from `seconds` or, with `still`, shows the picture there.
   *
   * @throws {YagiError} "unsupported" if the source is not seekable.
   */
  async seek(seconds: number, { still }: { still: boolean }): Promise<void> {
    if (this.#onDemand && !still) return this.#seekOnDemand(seconds, false);
    await this.#requireSeekable({ fallsBehindLive: still || seconds < 0 });
    await this.#jump(seconds, still ? "markStill" : "skip");
  }

  async #seekOnDemand(seconds: number, mustAdvance: boolean): Promise<void> {
    const { threads, controls } = this.engine;
    const { resubscribe } = this.#onDemand!;
    const afterSeconds = mustAdvance ? this.positionSeconds : undefined;
    const { chosenAudioPid } = threads.shared.main;
    this.#opening.abort();
    this.#opening = new AbortController();
    this.#targetSeconds = Math.max(0, Math.min(seconds, this.range?.endSeconds ?? Infinity));
    await this.#change(PLAY, ["clear", "play"], 0, false);
    threads.closeSource();
    controls.chooseAudio(chosenAudioPid);
    await (await this.#subscribing)?.[Symbol.asyncDispose]();
    resubscribe({ startSeconds: this.#targetSeconds, afterSeconds });
  }

  /** Live television becomes seekable through a timeshift, which is no use for going ahead of the broadcast. */
  async #requireSeekable({ fallsBehindLive }: { fallsBehindLive: boolean }): Promise<void> {
    if (this.#stored) return;
    if (this.#onDemand) throw notSeekable("In a stream on demand, skip instead");
    if (!this.#isEndless) throw notSeekable("This source is not seekable");
    if (!fallsBehindLive) throw notSeekable("This is live");
    if (!await this.#startTimeshift()) throw notSeekable("There is no timeshift");
  }

  /** Goes to the keyframe at or before `seconds`. */
  #jump(seconds: number, key: "skip" | "markStill"): Promise<void> {
    const { mode, calls } = press(this.mode, key);
    return this.#change(mode, calls, this.#withinRange(seconds), false);
  }

  /** If the change clears the buffers, playback goes on from exactly the present picture. */
  #changeInPlace({ mode, calls }: ModeChange): Promise<void> {
    return this.#change(mode, calls, this.positionSeconds, true);
  }

  /** Reads again from the present place, as after a change of sound track. */
  async reread(): Promise<void> {
    if (this.#stored && this.mode.kind === "play") {
      this.engine.subtitles.keepThroughClear();
      await this.#changeInPlace({ mode: PLAY, calls: ["clear", "play"] });
    }
  }

  async #change(mode: PlayMode, calls: DeviceCall[], seconds: number, exact: boolean): Promise<void> {
    this.mode = mode;
    this.#timeshift?.setPaused(mode.kind === "pause");
    for (const call of calls) {
      // The sound is silent at every trick speed, so muting needs no event.
      if (call === "trickSpeed") await this.engine.dispatch({ type: call, speed: speedOf(mode) });
      else if (call !== "mute") await this.engine.dispatch({ type: EVENT_OF[call] });
    }
    if (!calls.includes("clear") || !this.#stored) return;
    if (keyframeDirectionOf(mode)) await this.engine.threads.setTime(seconds * 1e6);
    this.#readFrom(seconds, exact);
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
    const { bytes: preRoll, endUs } = await engine.handOver();
    const behindSeconds = (endUs - presentedUs) / 1e6;
    try {
      this.#timeshift = await Timeshift.start(
        this.#subscription!.streamHandle,
        preRoll,
        this.#selection,
        timeshiftOptions,
        this.warn,
      );
      this.#openSeekable(this.#timeshift.path);
      // If nothing has been shown yet, all of the pre-roll is still to be played.
      this.#targetSeconds = Math.max(0, this.#timeshift.recording.preRollSeconds - behindSeconds || 0);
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
    else if (this.#isEndless) await this.resume();
    else throw new YagiError("unsupported", "This source is not live: choose a channel");
  }

  async #resumeStream(): Promise<void> {
    await this.#closeSeekable();
    this.#targetSeconds = 0;
    await this.#change(PLAY, ["clear", "play"], 0, false);
    this.#readStream(this.#subscription!);
  }

  /**
   * Returns to normal play when trick play reaches the start, or the end of a source that still grows. At the end
   * of any other it calls `onEnd`. Returns the microseconds until the next review.
   */
  async reviewTrickPlay(onEnd: () => Promise<void>): Promise<number> {
    const { threads } = this.engine;
    const speed = speedOf(this.mode);
    if (!keyframeDirectionOf(this.mode)) {
      if (!threads.sourceEnded || !threads.picturesDrained) return UNTIL_NOTIFIED;
      await onEnd();
      return AGAIN;
    }
    const boundSeconds = speed > 0 ? this.#lastSeconds : this.seekable!.startSeconds;
    const leftUs = (boundSeconds * 1e6 - threads.clockUs) / speed;
    if (leftUs > 0) return Math.min(leftUs, MAX_TRICK_PLAY_REVIEW_US);
    if (speed > 0 && !this.seekable!.growing) await onEnd();
    else await this.#jump(boundSeconds, "skip");
    return AGAIN;
  }

  async #closeSeekable(): Promise<void> {
    this.seekable?.[Symbol.dispose]();
    const timeshift = this.#timeshift;
    this.#stored = this.#timeshift = null;
    await timeshift?.[Symbol.asyncDispose]();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#opening.abort();
    this.#chain?.[Symbol.dispose]();
    this.engine.itemListener = null;
    await this.#closeSeekable();
    await (await this.#subscribing)?.[Symbol.asyncDispose]();
  }
}
