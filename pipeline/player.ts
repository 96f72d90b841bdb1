import { monotonicUs } from "../ffi/libc.ts";
import { DEINTERLACER_NAMES } from "./decode/frame_routes.ts";
import { Engine } from "./engine.ts";
import { YagiError } from "./errors.ts";
import { explain } from "./explain.ts";
import type { Overlay } from "./overlay.ts";
import { type ModeKey, speedOf } from "./playback/play_modes.ts";
import type { PlaybackState } from "./playback/state_machine.ts";
import { gainOf } from "./playback/volume.ts";
import {
  type Fit,
  FITS,
  MOST_AUDIO_DELAY_MS,
  type PlayerEvent,
  type PlayerOptions,
  type PlayOptions,
} from "./player_options.ts";
import { Programme } from "./programme.ts";
import type { Lease, LeaseOptions } from "./source/lease.ts";
import { leaseSource } from "./source/lease_source.ts";
import type { MultiplexKeeper } from "./source/multiplex_keeper.ts";
import type { Source, TunerSource } from "./source/source.ts";
import { type PlaybackStats, statsOf } from "./stats.ts";
import type { SubtitleTrack } from "./subtitle_cue.ts";

/** Where a programme stands. */
export interface Progress {
  mode: "play" | "pause" | "still" | "slow" | "fast";
  /** 1 in normal play, 0 when standing, negative backwards. */
  speed: number;
  /** In a source that cannot be wound, counted from when it began to play. */
  positionSeconds: number;
  /** The range that can be wound through, or null. */
  range: { startSeconds: number; endSeconds: number } | null;
  /** Live television is being played from the disk. */
  timeshifted: boolean;
}

/**
 * Plays one source at a time. It keeps its threads, decoders and outputs from one to the next, until it is closed.
 *
 * The methods that wind reject with a {@linkcode YagiError} "unsupported" if the source cannot be wound, and do
 * nothing when nothing is playing.
 *
 * @example
 * ```ts ignore
 * await using player = new Player({ audioDevice: "hdmi" });
 * await player.play("news.m2t", { service: "BBC NEWS" });
 * ```
 */
export class Player implements AsyncDisposable {
  readonly #engine: Engine;
  readonly #options: PlayerOptions;
  readonly #processStartUs = monotonicUs() - performance.now() * 1000;
  #current:
    | { programme: Programme; outcome: PromiseWithResolvers<"ended" | "stopped">; begun: boolean }
    | null = null;
  #closing: Promise<void> | null = null;
  #volume = 100;
  /** Loaded with the first tuner. */
  #multiplexes: Promise<MultiplexKeeper> | null = null;

  /** Starts the threads. The display and the sound card are not touched until there is something to play. */
  constructor(options: PlayerOptions = {}) {
    const { timeshift: _timeshift, onEvent: _onEvent, ...outputs } = this.#options = options;
    this.#engine = new Engine(outputs, {
      onEvent: (event) => this.#tell(event),
      onEnd: () => this.#reachEnd(),
      onFailure: (failure) => this.#finish(failure),
      reviewWinding: async () => {
        const verdict = await this.#current!.programme.reviewWinding();
        return verdict === "end" ? this.#reachEnd().then(() => 0) : verdict;
      },
    });
    this.fit = options.fit ?? "letterbox";
    this.audioDelayMs = options.audioDelayMs ?? 0;
  }

  /** Where the state machine is. A paused player is in "play" or "trickSpeed". */
  get state(): PlaybackState {
    return this.#engine.state;
  }

  /** Null when nothing is playing. */
  get progress(): Progress | null {
    if (!this.#current) return null;
    const { mode, positionSeconds, reel, timeshifted } = this.#current.programme;
    const range = reel && { startSeconds: reel.startSeconds, endSeconds: reel.endSeconds };
    return { mode: mode.kind, speed: speedOf(mode), positionSeconds, range, timeshifted };
  }

  /** Totals so far. They can still be read after `close`. */
  get stats(): PlaybackStats {
    return statsOf(this.#engine.threads.board.cells, this.#processStartUs);
  }

  /**
   * For a watchdog: call it now and then. It is "stuck" if a thread is still in the step that it was in at the
   * last call, and "broken" once a thread has failed. It does not resolve if the player itself hangs.
   */
  checkHealth(): Promise<"well" | "stuck" | "broken"> {
    const engine = this.#engine;
    return engine.inTurn(() => engine.broken ? "broken" : engine.threads.anyStuck() ? "stuck" : "well");
  }

  /** How pictures are being decoded, such as "vaapi" or "software"; null until one has been. */
  get decoder(): string | null {
    return this.#engine.decoderRoute;
  }

  /** The filter that made the last picture, such as "bwdif"; null if it was not deinterlaced. */
  get deinterlacer(): string | null {
    return DEINTERLACER_NAMES[this.#engine.threads.board.cells.deinterlacerIndex] ?? null;
  }

  /** Whether the last picture went from a hardware decoder to the display without the processor copying it. */
  get zeroCopy(): boolean {
    return this.#engine.threads.board.cells.zeroCopy !== 0;
  }

  /** The KMS connector that shows the picture, or did until it was unplugged. Null for a window, and when detached. */
  get connector(): { cardNumber: number; connectorId: number } | null {
    const { cardNumber, connectorId } = this.#engine.threads.board.cells;
    return connectorId >= 0 && this.state !== "detached" ? { cardNumber, connectorId } : null;
  }

  /** As in the options. It takes effect at once. */
  get fit(): Fit {
    return FITS[this.#engine.threads.board.cells.fitIndex];
  }

  set fit(fit: Fit) {
    const { cells, bells } = this.#engine.threads.board;
    cells.fitIndex = Math.max(0, FITS.indexOf(fit));
    bells.display.ring();
  }

  /** As in the options, up to half a second either way. It takes effect at once. */
  get audioDelayMs(): number {
    return this.#engine.threads.board.cells.audioDelayUs / 1000;
  }

  set audioDelayMs(delayMs: number) {
    const { cells, bells } = this.#engine.threads.board;
    cells.audioDelayUs = Math.max(-MOST_AUDIO_DELAY_MS, Math.min(MOST_AUDIO_DELAY_MS, delayMs)) * 1000 || 0;
    bells.audio.ring();
  }

  /** For drawing over the picture. */
  get overlay(): Pick<Overlay, "setPainter" | "invalidate"> {
    return this.#engine.overlay;
  }

  /** Has the sections of a broadcast's guide and clock reported as events, each version once. */
  reportSections(wanted: boolean): void {
    this.#engine.threads.board.cells.sectionsWanted = Number(wanted);
  }

  /** From 0 to 100, which leaves the sound as it is. */
  get volume(): number {
    return this.#volume;
  }

  set volume(percent: number) {
    this.#volume = Math.max(0, Math.min(100, percent)) || 0;
    this.#engine.threads.board.cells.gain = gainOf(this.#volume);
  }

  /**
   * Plays a source, or the file or recording at a path, in place of whatever is playing. Resolves when it has
   * played to its end or is stopped.
   *
   * @throws {YagiError} if the source, the service, a library or a device cannot be used.
   */
  async play(source: Source | string, options: PlayOptions = {}): Promise<"ended" | "stopped"> {
    const engine = this.#engine;
    const outcome = Promise.withResolvers<"ended" | "stopped">();
    const starting = engine.inTurn(async () => {
      if (this.#closing) throw new YagiError("failed", "Cannot play: the player is closed");
      if (engine.broken) throw engine.broken;
      await engine.dispatch({ type: "attach" });
      await this.#finish("stopped");
      const warn = (message: string): void => this.#tell({ type: "warning", message });
      const programme = new Programme(
        engine,
        options,
        this.#options.timeshift,
        warn,
        (...what) => this.#lease(...what),
      );
      this.#current = { programme, outcome, begun: false };
      await engine.dispatch({ type: "play" });
      try {
        programme.open(
          typeof source === "string" ? { kind: "file", path: source } : source,
          (failure) => this.#finish(failure),
        );
      } catch (error) {
        await this.#finish(explain(error));
      }
    });
    return (await Promise.all([starting, outcome.promise]))[1];
  }

  /** Holds the picture and silences the sound. Live television goes on into the timeshift. */
  pause(): Promise<void> {
    return this.#withProgramme((programme) => speedOf(programme.mode) === 0 || programme.press("pause"));
  }

  /** As the key: pauses, or plays on. */
  togglePause(): Promise<void> {
    return this.#press("pause");
  }

  /** Returns to normal play from any mode. */
  resume(): Promise<void> {
    return this.#press("play");
  }

  /** As the key: winds fast from play and slowly from pause, a step further at each call. */
  forward(): Promise<void> {
    return this.#press("forward");
  }

  /** As `forward`, the other way. */
  backward(): Promise<void> {
    return this.#press("backward");
  }

  /** Plays on from `seconds` later, or earlier if negative. */
  skip(seconds: number): Promise<void> {
    return this.#press("skip", (positionSeconds) => positionSeconds + seconds);
  }

  /** Goes to the independent picture at or before `seconds`, and plays or, with `still`, stands there. */
  seek(seconds: number, { still = false }: { still?: boolean } = {}): Promise<void> {
    return this.#press(still ? "markStill" : "skip", () => seconds);
  }

  /** Leaves the timeshift, and deletes it. */
  goLive(): Promise<void> {
    return this.#withProgramme((programme) => programme.goLive());
  }

  /** Plays another of the service's sound tracks. */
  chooseAudio(pid: number): Promise<void> {
    return this.#withProgramme((programme) => {
      this.#engine.threads.board.cells.chosenAudioPid = pid;
      return programme.reread();
    });
  }

  /** Those of the service that is playing. Captions are listed once some have been seen. */
  get subtitleTracks(): SubtitleTrack[] {
    return this.#engine.subtitles.tracks;
  }

  /** The track whose cues are sent as events. */
  get subtitleTrack(): SubtitleTrack | null {
    return this.#engine.subtitles.track;
  }

  /** Takes the track with this id whenever the service has it, or none, until the next `play`. */
  chooseSubtitles(id: string | null): Promise<void> {
    return this.#withProgramme((programme) => this.#engine.subtitles.choose(id) && programme.reread());
  }

  /**
   * While a tuner plays, keeps these multiplexes on idle tuners, the likeliest first, so that a change to them is
   * instant. It holds until the next call.
   */
  anticipate(sources: TunerSource[]): void {
    this.#multiplexes?.then((keeper) => this.#closing || keeper.anticipate(sources));
  }

  /** Closes the source. The last picture stays on the screen. */
  stop(): Promise<void> {
    return this.#engine.inTurn(() => this.#finish("stopped"));
  }

  /** Takes the display, as `play` does, so that an overlay can be shown with nothing playing. */
  attach(): Promise<void> {
    return this.#engine.inTurn(async () => {
      if (!this.#closing) await this.#engine.dispatch({ type: "attach" });
    });
  }

  /** Stops, and leaves the display and the sound card to other programs until the next `play`. */
  detach(): Promise<void> {
    return this.#engine.inTurn(async () => {
      await this.#finish("stopped");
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
      await (await this.#multiplexes)?.[Symbol.asyncDispose]();
    });
  }

  /** The same as `close`, for `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #lease(source: Source, options: LeaseOptions): Promise<Lease> {
    if (source.kind !== "tuner") return leaseSource(source, options);
    this.#multiplexes ??= import("./source/multiplex_keeper.ts").then((module) =>
      new module.MultiplexKeeper()
    );
    return (await this.#multiplexes).borrow(source, options);
  }

  #press(key: ModeKey, destination?: (positionSeconds: number) => number): Promise<void> {
    return this.#withProgramme((programme) => programme.press(key, destination));
  }

  #withProgramme(task: (programme: Programme) => unknown): Promise<void> {
    return this.#engine.inTurn(async () => {
      if (this.#current) await task(this.#current.programme);
    });
  }

  #tell(event: PlayerEvent): void {
    if (this.#current && event.type === "state" && event.state !== "buffering") this.#current.begun = true;
    this.#options.onEvent?.(event);
  }

  #reachEnd(): Promise<void> {
    const { programme, begun } = this.#current!;
    if (programme.timeshifted) return programme.goLive();
    if (begun || programme.positionSeconds > 0) return this.#finish("ended");
    const remedy = 'it may be too short; see what it holds with "yagi probe"';
    return this.#finish(
      new YagiError("nothing-to-play", `The stream ended before any picture or sound: ${remedy}`),
    );
  }

  async #finish(outcome: "ended" | "stopped" | YagiError): Promise<void> {
    const current = this.#current;
    if (!current) return;
    this.#current = null;
    await this.#engine.dispatch({ type: "stop" });
    await current.programme[Symbol.asyncDispose]();
    if (outcome instanceof YagiError) current.outcome.reject(outcome);
    else current.outcome.resolve(outcome);
  }
}
