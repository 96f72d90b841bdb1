import type { TeletextCache } from "../decode/teletext/teletext_cache.ts";
import { monotonicUs } from "../../ffi/libc.ts";
import type { Controls } from "./controls.ts";
import type { Engine } from "./engine.ts";
import { YagiError } from "../base/errors.ts";
import { ROTATIONS } from "../base/rotation.ts";
import type { PlayerOverlay } from "./overlay.ts";
import { speedOf } from "../playback/play_modes.ts";
import type { PlaybackState } from "../playback/state_machine.ts";
import type {
  DisplayMode,
  Fit,
  OutputChanges,
  PlayerOptions,
  PlayOptions,
  SubtitlePreference,
} from "../types/player_options.ts";
import type { PlaylistItem } from "../types/playlist_item.ts";
import { ItemQueue } from "./item_queue.ts";
import { playItems } from "./play_items.ts";
import { PlayerSources, withAddressedService } from "./player_sources.ts";
import { SessionRunner } from "./session_runner.ts";
import { defaultTuners, type TunersOption } from "../source/default_tuners.ts";
import type { Source, TunerSource } from "../types/source.ts";
import type { PlaybackStats } from "./stats.ts";
import type { SubtitleTrack } from "../types/subtitle_cue.ts";

/** The position and mode of what is playing. */
export interface Progress {
  /** "still" is the picture that `seek` stopped on; "slow" and "fast" are trick play. */
  mode: "play" | "pause" | "still" | "slow" | "fast";
  /** 1 in normal play, 0 when paused, negative backwards. */
  speed: number;
  /** In a source that is not seekable, counted from when it began to play. */
  positionSeconds: number;
  /** The seekable range, or null. */
  range: { startSeconds: number; endSeconds: number } | null;
  /** Live television is being played from the disk. */
  timeshifted: boolean;
}

/**
 * Plays one source at a time. It keeps its threads, decoders and outputs from one to the next, until it is closed.
 *
 * The methods that pause, seek or change speed do nothing when nothing is playing.
 *
 * @example Play one service of a file
 * ```ts
 * import { Player } from "@yagi/yagi";
 *
 * await using player = new Player({ audioDevice: "hdmi" });
 * await player.play("news.m2t", { service: "BBC NEWS" });
 * ```
 *
 * @example Watch live television, with a timeshift for pauses
 * ```ts
 * import { Player } from "@yagi/yagi";
 *
 * await using player = new Player({
 *   timeshift: { folder: "/var/tmp/timeshift", sizeBytes: 2 ** 30 },
 *   onEvent: (event) => {
 *     if (event.type === "warning") console.warn(event.message);
 *   },
 * });
 * const tuning = { system: "DVBT2", frequencyHz: 474_000_000, bandwidthHz: 8_000_000 } as const;
 * await player.play({ kind: "tuner", tuning }, { languages: ["en"] });
 * ```
 */
export class Player implements AsyncDisposable {
  readonly #engine: Engine;
  readonly #controls: Controls;
  readonly #sources: PlayerSources;
  readonly #sessions: SessionRunner;
  readonly #processStartUs = monotonicUs() - performance.now() * 1000;
  #items: ItemQueue | null = null;
  #closing: Promise<void> | null = null;

  /** Starts the threads. The display and the sound card are not touched until there is something to play. */
  constructor(options?: PlayerOptions);
  /** @internal The appliance shares its tuners with the player. */
  constructor(options: PlayerOptions & TunersOption);
  constructor({ tuners = defaultTuners, ...options }: PlayerOptions & TunersOption = {}) {
    if (!ROTATIONS.includes(options.rotate ?? 0)) {
      throw new YagiError("unsupported", `Cannot rotate by ${options.rotate}: use ${ROTATIONS.join(", ")}`);
    }
    this.#sources = new PlayerSources(tuners);
    this.#sessions = new SessionRunner(options, this.#sources, () => this.#closing !== null);
    this.#engine = this.#sessions.engine;
    this.#controls = this.#engine.controls;
    this.fit = options.fit ?? "letterbox";
    this.audioDelayMs = options.audioDelayMs ?? 0;
  }

  /** Where the state machine is. A paused player is in "play" or "trickSpeed". */
  get state(): PlaybackState {
    return this.#engine.state;
  }

  /** Null when nothing is playing. */
  get progress(): Progress | null {
    const { session } = this.#sessions;
    if (!session) return null;
    const { mode, positionSeconds, range, timeshifted } = session;
    return { mode: mode.kind, speed: speedOf(mode), positionSeconds, range, timeshifted };
  }

  /** Totals so far. They can still be read after `close`. */
  get stats(): PlaybackStats {
    return this.#controls.stats(this.#processStartUs);
  }

  /**
   * For a watchdog: call it now and then. It is "stuck" if a thread is still in the step that it was in at the
   * last call, and "broken" once a thread has failed. It does not resolve if the player itself hangs.
   */
  checkHealth(): Promise<"well" | "stuck" | "broken"> {
    const engine = this.#engine;
    return engine.queue.run(() => {
      if (engine.broken) return "broken";
      return engine.threads.anyStuck() ? "stuck" : "well";
    });
  }

  /** How pictures are being decoded, such as "vaapi" or "software"; null until one has been. */
  get decoder(): string | null {
    return this.#engine.decoderRoute;
  }

  /** What deinterlaced the last picture, such as "bwdif" or "bob"; null if nothing did. */
  get deinterlacer(): string | null {
    return this.#controls.deinterlacer;
  }

  /** Whether the last picture went from a hardware decoder to the display without the processor copying it. */
  get zeroCopy(): boolean {
    return this.#controls.zeroCopy;
  }

  /** The KMS connector that shows the picture, or did until it was unplugged. Null for a window, and when detached. */
  get connector(): { cardNumber: number; connectorId: number } | null {
    return this.state === "detached" ? null : this.#controls.connector;
  }

  /** Those of the KMS display that was last used. Empty for any other. */
  get displayModes(): DisplayMode[] {
    return this.#engine.displayModes;
  }

  /**
   * Replaces the options for the mode and the sound, while playback goes on. One that is left out takes its default.
   * If the display that is in use lacks the mode, another is chosen, with a notice.
   */
  changeOutputs(changes: OutputChanges): Promise<void> {
    return this.#engine.queue.run(async () => {
      if (!this.#closing) await this.#engine.threads.changeOutputs(changes);
    });
  }

  /** As in the options. It takes effect at once. */
  get fit(): Fit {
    return this.#controls.fit;
  }

  set fit(fit: Fit) {
    this.#controls.fit = fit;
  }

  /** As in the options, up to half a second either way. It takes effect at once. */
  get audioDelayMs(): number {
    return this.#controls.audioDelayMs;
  }

  set audioDelayMs(delayMs: number) {
    this.#controls.audioDelayMs = delayMs;
  }

  /**
   * For drawing over the picture.
   *
   * @example
   * ```ts
   * import { Player } from "@yagi/yagi";
   *
   * await using player = new Player();
   * player.overlay.setPainter((screen) => ({
   *   area: { x: 0, y: 0, width: screen.width, height: 40 },
   *   paint: (pixels) => pixels.fill(0xff),
   * }));
   * await player.attach();
   * ```
   */
  get overlay(): PlayerOverlay {
    return this.#engine.overlay;
  }

  /** Turns "sections" events on or off. They carry the guide and time tables, each version once. */
  reportSections(wanted: boolean): void {
    this.#controls.reportSections(wanted);
  }

  /** From 0 (silent) to 100 (unattenuated). */
  get volume(): number {
    return this.#controls.volume;
  }

  set volume(percent: number) {
    this.#controls.volume = percent;
  }

  /**
   * Plays a source, or the file or recording at a path, in place of whatever is playing. Resolves when it has
   * played to its end or is stopped.
   *
   * @throws {YagiError} if the source, the service, a library or a device cannot be used.
   */
  play(source: Source | string, options: PlayOptions = {}): Promise<"ended" | "stopped"> {
    this.#setItems(null);
    const opened: Source = typeof source === "string" ? { kind: "file", path: source } : source;
    return this.#sessions.start(
      withAddressedService(opened, options),
      (session) => session.open(opened, (failure) => this.#sessions.finish(failure)),
    );
  }

  /**
   * Plays files, recordings and images one after another, with no gap. It takes each item from `items` a few seconds
   * before it is due, so a generator can loop or change its mind. A bad item is skipped, with an "itemSkipped" event.
   * `progress`, seeking and trick play are of the item on the screen, and `startSeconds` is of the first.
   *
   * @throws {YagiError} if a device cannot be used, if no item could be played, or after `items` has thrown.
   *
   * @example Show a film and a poster for ever
   * ```ts
   * import { Player } from "@yagi/yagi";
   *
   * await using player = new Player();
   * await player.playAll(function* () {
   *   while (true) yield* ["film.mp4", { path: "poster.jpg", imageSeconds: 5 }];
   * }());
   * ```
   */
  async playAll(
    items: Iterable<PlaylistItem | string> | AsyncIterable<PlaylistItem | string>,
    { startSeconds, ...options }: PlayOptions = {},
  ): Promise<"ended" | "stopped"> {
    using queue = new ItemQueue(items, (event) => this.#sessions.notify(event));
    this.#setItems(queue);
    const starts = [startSeconds];
    return await playItems(queue, {
      isUsable: () => !this.#closing && !this.#engine.broken,
      playFrom: (first) =>
        this.#sessions.start(
          { ...options, startSeconds: starts.shift() },
          (session) => session.openItems(first, queue, () => this.#sessions.finish("ended")),
        ),
    });
  }

  #setItems(queue: ItemQueue | null): void {
    this.#items?.[Symbol.dispose]();
    this.#items = queue;
    this.#controls.keepMode(queue !== null);
  }

  /** Holds the picture and silences the sound. Live television goes on into the timeshift. */
  pause(): Promise<void> {
    return this.#sessions.withSession(async (session) => {
      if (speedOf(session.mode) !== 0) await session.togglePause();
    });
  }

  /** Pauses, or plays on if paused. */
  togglePause(): Promise<void> {
    return this.#sessions.withSession((session) => session.togglePause());
  }

  /** Returns to normal play from any mode. */
  resume(): Promise<void> {
    return this.#sessions.withSession((session) => session.resume());
  }

  /**
   * Fast-forwards from play, or starts slow motion from pause. Each further call changes the speed by a step.
   *
   * @throws {YagiError} "unsupported" if the source is not seekable.
   */
  forward(): Promise<void> {
    return this.#sessions.withSession((session) => session.trickPlay("forward"));
  }

  /**
   * As `forward`, but rewinds. On live television it starts the timeshift.
   *
   * @throws {YagiError} "unsupported" if the source is not seekable.
   */
  backward(): Promise<void> {
    return this.#sessions.withSession((session) => session.trickPlay("backward"));
  }

  /**
   * Plays on from `seconds` later, or earlier if negative.
   *
   * @throws {YagiError} "unsupported" if the source is not seekable.
   */
  skip(seconds: number): Promise<void> {
    return this.#sessions.withSession((session) => session.skip(seconds));
  }

  /**
   * Goes to the keyframe at or before `seconds`, and plays on or, with `still`, stops on that picture.
   *
   * @throws {YagiError} "unsupported" if the source is not seekable.
   *
   * @example
   * ```ts
   * import { Player } from "@yagi/yagi";
   *
   * await using player = new Player();
   * const playing = player.play("film.m2t");
   * await player.seek(600);
   * await playing;
   * ```
   */
  seek(seconds: number, { still = false }: { still?: boolean } = {}): Promise<void> {
    return this.#sessions.withSession((session) => session.seek(seconds, { still }));
  }

  /**
   * Leaves the timeshift, and deletes it.
   *
   * @throws {YagiError} "unsupported" if the source is not live.
   */
  goLive(): Promise<void> {
    return this.#sessions.withSession((session) => session.goLive());
  }

  /** Plays another of the service's sound tracks. */
  chooseAudio(pid: number): Promise<void> {
    return this.#sessions.withSession((session) => {
      this.#controls.chooseAudio(pid);
      return session.reread();
    });
  }

  /** Those of the service that is playing. Captions are listed once some have been seen. */
  get subtitleTracks(): SubtitleTrack[] {
    return this.#engine.subtitles.tracks;
  }

  /** @internal The teletext pages of the service that is playing. */
  get teletext(): TeletextCache {
    return this.#engine.teletext;
  }

  /** The track whose cues are sent as events. */
  get subtitleTrack(): SubtitleTrack | null {
    return this.#engine.subtitles.track;
  }

  /** Takes the track with this id whenever the service has it, or none, until the next `play`. */
  chooseSubtitles(id: string | null): Promise<void> {
    return this.#sessions.withSession(async (session) => {
      const needsReread = this.#engine.subtitles.choose(id);
      if (needsReread) await session.reread();
    });
  }

  /** Selects subtitles by this, in place of what `play` or `chooseSubtitles` said, until the next `play`. */
  preferSubtitles(preference: SubtitlePreference): Promise<void> {
    return this.#sessions.withSession(async (session) => {
      const needsReread = this.#engine.subtitles.prefer(preference);
      if (needsReread) await session.reread();
    });
  }

  /**
   * While a tuner plays, keeps idle tuners tuned to these multiplexes, the likeliest first, so that a change to them is
   * instant. It holds until the next call.
   */
  pretune(sources: TunerSource[]): void {
    this.#sources.pretune(sources, () => this.#closing !== null);
  }

  /**
   * The former name of `pretune`.
   *
   * @deprecated Use {@linkcode Player.pretune}.
   */
  anticipate(sources: TunerSource[]): void {
    this.pretune(sources);
  }

  /** Closes the source. The last picture stays on the screen. */
  stop(): Promise<void> {
    this.#setItems(null);
    return this.#engine.queue.run(() => this.#sessions.finish("stopped"));
  }

  /** Takes the display, as `play` does, so that an overlay can be shown with nothing playing. */
  attach(): Promise<void> {
    return this.#engine.queue.run(async () => {
      if (!this.#closing) await this.#engine.dispatch({ type: "attach" });
    });
  }

  /** Stops, and leaves the display and the sound card to other programs until the next `play`. */
  detach(): Promise<void> {
    this.#setItems(null);
    return this.#engine.queue.run(async () => {
      await this.#sessions.finish("stopped");
      await this.#engine.dispatch({ type: "detach" });
      await this.#engine.outputsReleased();
    });
  }

  /**
   * Leaves the display to other programs until `resumeDisplay`. Playback and its sound go on.
   * Resolves when the display is free, or after two seconds if its driver hangs.
   */
  suspendDisplay(): Promise<void> {
    return this.#engine.setDisplaySuspended(true);
  }

  /** Takes the display back as soon as it is free. */
  resumeDisplay(): void {
    void this.#engine.setDisplaySuspended(false);
  }

  /** The picture last shown, as a PNG file in its right shape, or null if there has been none. */
  screenshot(): Promise<Uint8Array | null> {
    return this.#engine.screenshot();
  }

  /** Stops, puts the display back as it was found, and frees everything. */
  close(): Promise<void> {
    return this.#closing ??= this.detach().then(async () => {
      await this.#engine.close();
      await this.#sources[Symbol.asyncDispose]();
    });
  }

  /** The same as `close`, for `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
