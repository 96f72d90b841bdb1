// What is being watched, and the changes from one programme to another.
import {
  Player,
  type PlayerEvent,
  type PlayerOptions,
  type PlayOptions,
  type Service,
  type YagiError,
} from "../../mod.ts";
import { toYagiError } from "../../pipeline/base/to_yagi_error.ts";
import type { Channel } from "../channels/channel.ts";
import { rememberChannel } from "../channels/last_channel.ts";
import {
  configuredChannels,
  resolveChannel,
  type ResolvedSource,
  sourceOfChannel,
} from "../channels/resolve_source.ts";
import type { Configuration } from "../settings/load_settings.ts";
import { likelyChannels, neighbourOf } from "./likely_channels.ts";
import { ResumePoint } from "./resume_point.ts";

export interface TelevisionListener {
  onEvent(event: PlayerEvent): void;
  /** A programme that had begun has ended by itself, or has failed. */
  onEnd?(failure: YagiError | null): void;
  /** As `onEnd`, but also when a programme could not begin. */
  onPlaybackEnded?(failure: YagiError | null): void;
}

export type TelevisionEvent =
  | PlayerEvent
  /** `current` has been asked for. */
  | { type: "show" }
  | { type: "lapse"; failure: YagiError | null }
  | { type: "standby"; inStandby: boolean }
  /** The channel list has been replaced. */
  | { type: "channels" }
  /** For the viewer, who may have no terminal. */
  | { type: "message"; message: string };

interface Showing {
  what: ResolvedSource;
  resumePoint: ResumePoint | null;
  /** Null once it has begun. */
  beginning: PromiseWithResolvers<void> | null;
  /** The player has taken it up, so that its events are about this programme. */
  loaded: boolean;
}

export class Television implements AsyncDisposable {
  readonly player: Player;
  #showing: Showing | null = null;
  #channels: Channel[] = [];
  readonly #listeners = new Set<(event: TelevisionEvent) => void>();
  #previousChannel: Channel | undefined;
  #saving: Promise<unknown> = Promise.resolve();
  /** Where a stopped or detached programme was left. */
  #leftAtSeconds: number | undefined;
  /** The last that was asked for. It stays when the programme stops. */
  current: ResolvedSource | null = null;
  /** Nothing is showing, although nobody has asked for that. */
  lapsed = true;
  /** The viewer has asked for nothing to be shown. */
  stopped = false;
  /** Somebody who can see the screen has pressed a key. */
  attended = false;
  service: Service | null = null;
  audioPid: number | null = null;
  /** What the viewer chose last, which holds for later programmes too. */
  subtitlePreference: PlayOptions["subtitles"];

  constructor(
    readonly configuration: Configuration,
    outputs: PlayerOptions,
    private readonly listener: TelevisionListener,
  ) {
    const sizeBytes = configuration.timeshift_mib * 2 ** 20;
    const timeshift = sizeBytes ? { folder: configuration.timeshift_dir, sizeBytes } : undefined;
    this.player = new Player({ ...outputs, timeshift, onEvent: (event) => this.#hear(event) });
  }

  listen(listener: (event: TelevisionEvent) => void): Disposable {
    this.#listeners.add(listener);
    return { [Symbol.dispose]: (): void => void this.#listeners.delete(listener) };
  }

  announce(event: TelevisionEvent): void {
    for (const listener of this.#listeners) listener(event);
  }

  /** In the order of their numbers. The same array until the list is replaced. */
  async channels(): Promise<Channel[]> {
    if (this.#channels.length) return this.#channels;
    const channels = await configuredChannels(this.configuration);
    if (!this.#channels.length) this.#channels = channels.sort((a, b) => a.number - b.number);
    return this.#channels;
  }

  /** After a scan. */
  reloadChannels(): void {
    this.#channels = [];
    this.#previousChannel = undefined;
    this.announce({ type: "channels" });
  }

  /** The folder of the recording that is playing. */
  get recordingFolder(): string | null {
    return this.#showing?.resumePoint?.folder ?? null;
  }

  get recordingTitle(): string | null {
    return this.#showing?.resumePoint?.title ?? null;
  }

  /**
   * Resolves when it plays, or something else has been asked for.
   *
   * @throws {YagiError} if it cannot begin.
   */
  show(what: ResolvedSource, startSeconds?: number): Promise<void> {
    this.#leave();
    if (this.current?.channel && this.current.channel.number !== what.channel?.number) {
      this.#previousChannel = this.current.channel;
    }
    const resumePoint = ResumePoint.of(what.source, this.player);
    const beginning = Promise.withResolvers<void>();
    const showing = this.#showing = { what, resumePoint, beginning, loaded: false };
    this.current = what;
    this.stopped = false;
    this.service = this.audioPid = null;
    this.#leftAtSeconds = undefined;
    this.#run(showing, startSeconds);
    this.announce({ type: "show" });
    return beginning.promise;
  }

  async #run(showing: Showing, startSeconds: number | undefined): Promise<void> {
    let failure: YagiError | null = null;
    try {
      // Only a recording needs what is being saved, and a memory card can take long over it.
      await Promise.all([this.player.stop(), showing.resumePoint && this.#saving]);
      if (this.#showing !== showing) return;
      const resumeSeconds = await showing.resumePoint?.read();
      startSeconds ??= resumeSeconds;
      if (this.#showing !== showing) return;
      showing.loaded = true;
      const { languages, subtitles = "off", subtitle_languages } = this.configuration;
      await this.player.play(showing.what.source, {
        subtitles: {
          wanted: subtitles,
          languages: subtitle_languages ?? languages,
          ...this.subtitlePreference,
        },
        ...showing.what.selection,
        languages,
        startSeconds,
      });
    } catch (error) {
      failure = toYagiError(error);
    }
    if (this.#showing !== showing) return;
    this.#showing = null;
    this.#save(showing.resumePoint?.close(!failure));
    this.lapsed = true;
    this.listener.onPlaybackEnded?.(failure);
    this.announce({ type: "lapse", failure });
    if (failure && showing.beginning) return showing.beginning.reject(failure);
    showing.beginning?.resolve();
    this.listener.onEnd?.(failure);
  }

  #hear(event: PlayerEvent): void {
    const showing = this.#showing;
    if (showing?.loaded && event.type === "service") {
      ({ service: this.service, audioPid: this.audioPid } = event);
    }
    this.listener.onEvent(event);
    this.announce(event);
    if (!showing?.loaded || !showing.beginning || event.type !== "state") return;
    if (event.state !== "play" && event.state !== "trickSpeed") return;
    showing.beginning.resolve();
    showing.beginning = null;
    if (showing.what.channel) this.#remember(showing.what.channel);
    this.#anticipate(showing).catch(() => {});
  }

  async #anticipate(showing: Showing): Promise<void> {
    const { channel, source } = showing.what;
    if (!channel || source.kind !== "tuner" || this.configuration.pretune === false) {
      return this.player.anticipate([]);
    }
    const { mayTurnRotor } = await import("../../pipeline/tuner/dvb/satellite/dish_plan.ts");
    const others = likelyChannels(await this.channels(), channel, this.#previousChannel)
      .map((each) => sourceOfChannel(each, this.configuration).source)
      .filter((each) => each.kind === "tuner").filter((each) => !mayTurnRotor(each));
    if (this.#showing === showing) this.player.anticipate([source, ...others]);
  }

  #remember(channel: Channel): void {
    // A read-only box still plays.
    this.#saving = this.#saving.then(() => rememberChannel(this.configuration.state_dir, channel)).catch((
      error: Error,
    ) => this.listener.onEvent({ type: "warning", message: `${error.message} with --state-dir` }));
  }

  #save(work: Promise<void> | undefined): void {
    this.#saving = Promise.all([this.#saving, work]).then(() => {});
  }

  #leave(): void {
    this.lapsed = false;
    const showing = this.#showing;
    if (!showing) return;
    this.#showing = null;
    const progress = showing.loaded ? this.player.progress : null;
    this.#leftAtSeconds = progress?.range && !progress.timeshifted ? progress.positionSeconds : undefined;
    this.#save(showing.resumePoint?.close(false));
    showing.beginning?.resolve();
  }

  /** `wanted` is a number, a name, "+", "-" or "last". If it cannot be had, the old programme comes back. */
  async changeChannel(wanted: string): Promise<void> {
    const channel = await this.#findChannel(wanted);
    const before = this.#showing?.beginning === null ? this.#showing.what : null;
    try {
      await this.show(sourceOfChannel(channel, this.configuration));
    } catch (error) {
      // Stepping goes on from the dead channel, or nobody could get past it. And a viewer reads why it is dead.
      if (before && !this.attended && !["+", "-"].includes(wanted)) await this.show(before).catch(() => {});
      throw error;
    }
  }

  async #findChannel(wanted: string): Promise<Channel> {
    const channels = await this.channels();
    if (wanted === "last" && this.#previousChannel) return this.#previousChannel;
    if ((wanted !== "+" && wanted !== "-") || !this.current?.channel) {
      return await resolveChannel(
        ["+", "-", "last"].includes(wanted) ? undefined : wanted,
        this.configuration,
        channels,
      );
    }
    return neighbourOf(channels, this.current.channel, wanted === "+" ? 1 : -1) ?? this.current.channel;
  }

  /** Normal play, from any mode and also after `stop` or `detach`. */
  async play(): Promise<void> {
    if (this.#showing) await this.player.resume();
    else if (this.current) await this.show(this.current, this.#leftAtSeconds);
  }

  async attach(): Promise<void> {
    if (!this.#showing) await this.play();
  }

  stop(): Promise<void> {
    this.#leave();
    this.player.anticipate([]);
    return this.player.stop();
  }

  detach(): Promise<void> {
    this.#leave();
    this.player.anticipate([]);
    return this.player.detach();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#leave();
    await Promise.all([this.player.close(), this.#saving]);
  }
}
