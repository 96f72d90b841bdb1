// The viewer: what is being watched, and the changes from one source to another. It is a client of Core.
import {
  Player,
  type PlayerEvent,
  type PlayerOptions,
  type PlayOptions,
  type Service,
  type YagiError,
} from "../../mod.ts";
import { SerialQueue } from "../../pipeline/base/serial_queue.ts";
import { toYagiError } from "../../pipeline/base/to_yagi_error.ts";
import type { Channel } from "../channels/channel.ts";
import type { Lineup } from "../channels/lineup.ts";
import { rememberChannel } from "../channels/last_channel.ts";
import { type ResolvedSource, sourceOfChannel } from "../channels/resolve_source.ts";
import type { Core, CoreEvent } from "../core/core.ts";
import type { Lock } from "../core/parental/parental_control.ts";
import type { SectionSink } from "../guide/tuned_multiplexes.ts";
import type { Configuration } from "../settings/load_settings.ts";
import { chooseChannel, playOptionsOf, withLatestAddress } from "./choose_source.ts";
import { likelySources } from "./likely_channels.ts";
import { followProgramme } from "./programme_end.ts";
import { ResumePoint } from "./resume_point.ts";
import { SleepTimer } from "./sleep_timer.ts";
import { sourceLockOf } from "./source_lock.ts";
import { nextState, type TelevisionInput, type TelevisionState } from "./television_state.ts";

export interface TelevisionListener {
  onEvent(event: PlayerEvent): void;
  /** A source that had begun has ended by itself, or has failed. */
  onEnd?(failure: YagiError | null): void;
  /** As `onEnd`, but also when a source could not begin. */
  onPlaybackEnded?(failure: YagiError | null): void;
}

export type TelevisionEvent =
  | PlayerEvent
  | CoreEvent
  /** `current` has been asked for. */
  | { type: "show" }
  /** It has ended by itself, has failed, or could not begin. */
  | { type: "playbackEnded"; failure: YagiError | null }
  /** `lock` has been set, or has another reason. */
  | { type: "locked" }
  /** The sleep timer has changed. Once it is due, whoever owns the screen is to go to standby. */
  | { type: "sleep"; isDue: boolean }
  | { type: "standby"; inStandby: boolean };

/** One call of `show`. It exists in the states "switching", "starting" and "playing". */
interface Viewing {
  readonly what: ResolvedSource;
  readonly resumePoint: ResumePoint | null;
  /** What `show` returned. */
  readonly begun: PromiseWithResolvers<void>;
}

/** Its states and their changes are in television_state.ts. Others read them, and change them only by its methods. */
export class Television implements AsyncDisposable {
  readonly player: Player;
  readonly sleepTimer: SleepTimer;
  readonly #lockWatching: Disposable;
  readonly #listeners = new Set<(event: TelevisionEvent) => void>();
  readonly #coreListening: Disposable;
  /** Writes of the last channel and of resume points. */
  readonly #saving = new SerialQueue();
  #state: TelevisionState = "idle";
  #viewing: Viewing | null = null;
  #lock: Lock | null = null;
  /** It holds a tuner. */
  #learningRating: Promise<void> | undefined;
  #current: ResolvedSource | null = null;
  #service: Service | null = null;
  #audioPid: number | null = null;
  #previousChannel: Channel | undefined;
  /** Where a stopped or detached recording was left. */
  #leftAtSeconds: number | undefined;
  #attended = false;
  #subtitlePreference: PlayOptions["subtitles"];
  /** Where the guide sections of the channel that is playing go. */
  #sectionSink: SectionSink | null = null;

  constructor(readonly core: Core, outputs: PlayerOptions, private readonly listener: TelevisionListener) {
    const { configuration, tuners } = core;
    const sizeBytes = configuration.timeshift_mib * 2 ** 20;
    const timeshift = sizeBytes ? { folder: configuration.timeshift_dir, sizeBytes } : undefined;
    this.player = new Player({
      ...outputs,
      tuners,
      timeshift,
      onEvent: (event) => this.#onPlayerEvent(event),
    });
    this.player.reportSections(true);
    this.#lockWatching = core.parental.watch(() => this.#reviewLock());
    this.sleepTimer = new SleepTimer({
      clock: core.clock,
      followProgramme: () => followProgramme(this, core.guide),
      onChange: () => this.#notify({ type: "sleep", isDue: false }),
      onDue: () => this.#notify({ type: "sleep", isDue: true }),
    });
    this.#coreListening = core.listen((event) => {
      if (event.type === "channels") this.#followLineup(event.lineup);
      this.#notify(event);
    });
  }

  get state(): TelevisionState {
    return this.#state;
  }

  /** Nothing is showing, although nobody has asked for that. */
  get isIdle(): boolean {
    return this.#state === "idle";
  }

  /** The viewer has asked for nothing to be shown. */
  get stopped(): boolean {
    return this.#state === "stopped";
  }

  /** Why `current` waits for the parental PIN. It begins by itself when that no longer holds. */
  get lock(): Lock | null {
    return this.#state === "locked" ? this.#lock : null;
  }

  /** The last source that was asked for. It stays when playback stops. */
  get current(): ResolvedSource | null {
    return this.#current;
  }

  get service(): Service | null {
    return this.#service;
  }

  get audioPid(): number | null {
    return this.#audioPid;
  }

  /** Somebody who can see the screen has pressed a key. */
  get attended(): boolean {
    return this.#attended;
  }

  get configuration(): Configuration {
    return this.core.configuration;
  }

  channels(): Promise<Lineup> {
    return this.core.channels();
  }

  /** The folder of the recording that is playing. */
  get recordingFolder(): string | null {
    return this.#viewing?.resumePoint?.folder ?? null;
  }

  get recordingTitle(): string | null {
    return this.#viewing?.resumePoint?.title ?? null;
  }

  listen(listener: (event: TelevisionEvent) => void): Disposable {
    this.#listeners.add(listener);
    return { [Symbol.dispose]: () => this.#listeners.delete(listener) };
  }

  /** Call it for each key of somebody who can see the screen. */
  onViewerKey(): void {
    this.#attended = true;
  }

  /** The screen has gone dark, or has woken. Listeners such as CEC follow it. */
  onStandby(inStandby: boolean): void {
    if (inStandby) {
      this.sleepTimer.set(null);
      this.core.parental.pin.relock("television");
    }
    this.#notify({ type: "standby", inStandby });
  }

  /** No source could be found to pass to `show`. Listeners treat that as a source that failed. */
  onNothingToShow(failure: YagiError): void {
    this.#notify({ type: "playbackEnded", failure });
  }

  /** The viewer has chosen subtitles, or none, in place of what the settings say. */
  get hasOwnSubtitles(): boolean {
    return this.#subtitlePreference !== undefined;
  }

  /** Holds for the sources that are shown from now on. */
  preferSubtitles(preference: PlayOptions["subtitles"]): void {
    this.#subtitlePreference = preference;
  }

  /** What is playing goes on from its old address, under its new name and number. */
  #followLineup(lineup: Lineup): void {
    this.#previousChannel = lineup.byId(this.#previousChannel?.id);
    const channel = lineup.byId(this.#current?.channel?.id);
    if (channel) this.#current!.channel = channel;
  }

  #notify(event: TelevisionEvent): void {
    for (const listener of this.#listeners) listener(event);
  }

  /** The only place where the state changes. */
  #transition(input: TelevisionInput): void {
    this.#state = nextState(this.#state, input);
  }

  /** The player's events and progress are about the current source, and not the one before. */
  get #isLoaded(): boolean {
    return this.#state === "starting" || this.#state === "playing";
  }

  /**
   * Resolves when it plays, is locked, or something else has been asked for.
   *
   * @throws {YagiError} if it cannot begin.
   */
  show(what: ResolvedSource, startSeconds?: number): Promise<void> {
    this.#leave("show");
    const channelBefore = this.#current?.channel;
    if (channelBefore && channelBefore.number !== what.channel?.number) this.#previousChannel = channelBefore;
    const resumePoint = ResumePoint.of(what.source, this.player);
    const viewing = { what, resumePoint, begun: Promise.withResolvers<void>() };
    this.#viewing = viewing;
    this.#current = what;
    this.#service = null;
    this.#audioPid = null;
    this.#leftAtSeconds = undefined;
    // Until the new stream begins, sections are still those of the old.
    this.#sectionSink = null;
    this.#run(viewing, startSeconds);
    this.#notify({ type: "show" });
    return viewing.begun.promise;
  }

  /** Plays `viewing` to its end. After each wait, another may have replaced it. */
  async #run(viewing: Viewing, startSeconds: number | undefined): Promise<void> {
    let failure: YagiError | null = null;
    try {
      // Only a recording needs what is being saved, and a memory card can take long over it.
      await Promise.all([
        this.player.stop(),
        this.#learningRating,
        viewing.resumePoint && this.#saving.idle(),
      ]);
      if (this.#viewing !== viewing) return;
      if (this.core.parental.pin.restrictions) await (this.#learningRating = this.#learnRating(viewing));
      if (this.#viewing !== viewing) return;
      const resumeSeconds = await viewing.resumePoint?.read();
      if (this.#viewing !== viewing) return;
      // Every source passes here on its way to the player.
      const lock = sourceLockOf(this.core.parental, viewing.what);
      if (lock) return this.#lockOut(lock, startSeconds);
      this.#transition("load");
      const options = {
        ...playOptionsOf(viewing.what, this.configuration, this.#subtitlePreference),
        startSeconds: startSeconds ?? resumeSeconds,
      };
      const { source, playlist } = viewing.what;
      await (playlist ? this.player.playAll(playlist.items(), options) : this.player.play(source, options));
    } catch (error) {
      failure = toYagiError(error);
    }
    if (this.#viewing === viewing) this.#end(viewing, failure);
  }

  async #learnRating({ what: { channel }, begun }: Viewing): Promise<void> {
    const left = new AbortController();
    begun.promise.catch(() => {}).then(() => left.abort());
    if (channel) await this.core.parental.learnRating("television", channel, left.signal);
  }

  /** Stops the player, so that no picture, sound or subtitle is left to hide. */
  #lockOut(lock: Lock, startSeconds?: number): void {
    this.#lock = lock;
    this.#leave("lock");
    this.#leftAtSeconds ??= startSeconds;
    this.player.pretune([]);
    this.player.stop().catch(() => {});
    this.#notify({ type: "locked" });
  }

  #reviewLock(): void {
    const { core: { parental }, current, lock: before } = this;
    if (!current || !(before || this.#isLoaded) || !(before || parental.pin.restrictions)) return;
    const progress = before ? null : this.player.progress;
    const lock = sourceLockOf(parental, current, { serviceName: this.#service?.name, progress });
    if (!before) return lock ? this.#lockOut(lock) : undefined;
    // A failure goes to the listeners.
    if (!lock) this.play().catch(() => {});
    else if (JSON.stringify(lock) !== JSON.stringify(before)) {
      this.#lock = lock;
      this.#notify({ type: "locked" });
    }
  }

  #begin(viewing: Viewing): void {
    this.#transition("begin");
    viewing.begun.resolve();
    if (viewing.what.channel) this.#rememberChannel(viewing.what.channel);
    this.#pretune(viewing).catch(() => {});
  }

  #end(viewing: Viewing, failure: YagiError | null): void {
    const hadBegun = this.#state === "playing";
    this.#transition("end");
    this.#viewing = null;
    this.#closeResumePoint(viewing, { watchedToEnd: !failure });
    this.listener.onPlaybackEnded?.(failure);
    this.#notify({ type: "playbackEnded", failure });
    if (failure && !hadBegun) return viewing.begun.reject(failure);
    viewing.begun.resolve();
    this.listener.onEnd?.(failure);
  }

  /** Gives up the current source, if there is one, and notes where it was left. */
  #leave(input: "show" | "lock" | "stop" | "suspend"): void {
    const viewing = this.#viewing;
    const progress = this.#isLoaded ? this.player.progress : null;
    this.#transition(input);
    if (!viewing) return;
    this.#viewing = null;
    this.#leftAtSeconds = progress?.range && !progress.timeshifted ? progress.positionSeconds : undefined;
    this.#closeResumePoint(viewing, { watchedToEnd: false });
    viewing.begun.resolve();
  }

  #onPlayerEvent(event: PlayerEvent): void {
    const viewing = this.#viewing;
    viewing?.what.playlist?.onEvent(event);
    if (event.type === "service" && this.#isLoaded) {
      this.#service = event.service;
      this.#audioPid = event.audioPid;
      this.#publishDefaultService();
    } else if (event.type === "sections") {
      // An empty batch begins each stream.
      if (event.sections.length) this.#sectionSink?.onSections(event.sections);
      else this.#publishMultiplex();
    }
    this.listener.onEvent(event);
    this.#notify(event);
    if (this.#isLoaded && (event.type === "service" || event.type === "state")) this.#reviewLock();
    const isShowing = event.type === "state" && (event.state === "play" || event.state === "trickSpeed");
    // A listener may have asked for another source.
    if (isShowing && viewing && viewing === this.#viewing && this.#state === "starting") this.#begin(viewing);
  }

  #publishMultiplex(): void {
    const channel = this.#current?.channel;
    this.#sectionSink = channel ? this.core.multiplexes.publish(channel) : null;
    this.#publishDefaultService();
  }

  #publishDefaultService(): void {
    if (this.#service && this.#current?.selection.service === undefined) {
      this.#sectionSink?.onDefaultService(this.#service.id);
    }
  }

  /** Has spare tuners tune to the channels that are likely to be next. */
  async #pretune(viewing: Viewing): Promise<void> {
    const { channel, source } = viewing.what;
    if (!channel || source.kind !== "tuner" || this.configuration.pretune === false) {
      return this.player.pretune([]);
    }
    const others = await likelySources(
      await this.channels(),
      channel,
      this.#previousChannel,
      this.configuration,
    );
    if (this.#viewing === viewing) this.player.pretune([source, ...others]);
  }

  #rememberChannel(channel: Channel): void {
    // A read-only box still plays.
    this.#saving.run(() => rememberChannel(this.configuration.state_dir, channel)).catch((error: Error) =>
      this.listener.onEvent({ type: "warning", message: `${error.message} with --state-dir` })
    );
  }

  #closeResumePoint({ resumePoint }: Viewing, { watchedToEnd }: { watchedToEnd: boolean }): void {
    // It must read the position now, before the player moves on. The queue only waits for the write.
    const writing = resumePoint?.close(watchedToEnd);
    if (writing) this.#saving.run(() => writing);
  }

  /** `wanted` is a number, a name, "+", "-" or "last". If it cannot be had, the old source comes back. */
  async changeChannel(wanted: string): Promise<void> {
    const channel = await chooseChannel(wanted, await this.channels(), this.configuration, {
      current: this.#current?.channel,
      previous: this.#previousChannel,
    });
    const before = this.#state === "playing" ? this.#current : null;
    try {
      await this.show(sourceOfChannel(channel, this.configuration));
    } catch (error) {
      // "+" and "-" stay on the failed channel, or nobody could step past it. So does a viewer who can read why.
      if (before && !this.attended && !["+", "-"].includes(wanted)) await this.show(before).catch(() => {});
      throw error;
    }
  }

  /** Normal play, from any mode and also after `stop` or `detach`. */
  async play(): Promise<void> {
    if (this.#viewing) await this.player.resume();
    else if (this.current) {
      await this.show(withLatestAddress(this.current, this.configuration), this.#leftAtSeconds);
    }
  }

  async attach(): Promise<void> {
    if (!this.#viewing) await this.play();
  }

  /** Frees the tuner. With `byViewer` the screen says that it is stopped; standby and scans leave that out. */
  stop({ byViewer = false }: { byViewer?: boolean } = {}): Promise<void> {
    this.#leave(byViewer ? "stop" : "suspend");
    this.player.pretune([]);
    return this.player.stop();
  }

  detach(): Promise<void> {
    this.#leave("suspend");
    this.player.pretune([]);
    return this.player.detach();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#leave("suspend");
    this.#coreListening[Symbol.dispose]();
    this.#lockWatching[Symbol.dispose]();
    this.sleepTimer[Symbol.dispose]();
    await Promise.all([this.player.close(), this.#learningRating, this.#saving.idle()]);
  }
}
