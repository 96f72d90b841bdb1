import { monotonicUs } from "../ffi/libc.ts";
import { YagiError } from "./errors.ts";
import { explain } from "./explain.ts";
import { latestUs, startTimeUs, thresholdReached } from "./playback/buffering.ts";
import { type PlaybackEvent, type PlaybackState, StateMachine } from "./playback/state_machine.ts";
import { UnderrunWatch } from "./playback/underrun.ts";
import type { Lease } from "./source/lease.ts";
import { leaseSource } from "./source/lease_source.ts";
import type { Source } from "./source/source.ts";
import { type PlaybackStats, statsOf } from "./stats.ts";
import type { StageReport } from "./threads/messages.ts";
import { StageThreads } from "./threads/stage_threads.ts";
import type { Service } from "./transport/service.ts";
import type { ServiceSelection } from "./transport/service_demuxer.ts";

/** Something that a user may want to be told. More types may be added. */
export type PlayerEvent =
  | { type: "state"; state: PlaybackState }
  | { type: "service"; service: Service }
  | { type: "notice" | "warning"; message: string };

/** Where a {@linkcode Player} sends its pictures and sound. */
export interface PlayerOptions {
  /** "none" plays in real time to a simulated display. The default is "auto". */
  display?: "auto" | "kms" | "none";
  /** An ALSA device, or "none" for a simulated one. The default is "default". */
  audioDevice?: string;
  /** Called on the thread that opened the player. */
  onEvent?: (event: PlayerEvent) => void;
}

/**
 * Plays one source at a time. It keeps its threads, decoders and outputs from one to the next, until it is closed.
 *
 * @example
 * ```ts ignore
 * await using player = new Player({ audioDevice: "hdmi" });
 * await player.play("news.m2t", { service: "BBC NEWS" });
 * ```
 */
export class Player implements AsyncDisposable {
  readonly #threads: StageThreads;
  readonly #machine: StateMachine;
  readonly #onEvent: (event: PlayerEvent) => void;
  readonly #processStartUs = monotonicUs() - performance.now() * 1000;
  readonly #screenshots: PromiseWithResolvers<Uint8Array | null>[] = [];
  readonly #watching: Promise<void>;
  /** Changes of state happen one after another, on this chain. */
  #turn: Promise<unknown> = Promise.resolve();
  #playing: PromiseWithResolvers<void> | null = null;
  #source: { opening: AbortController; lease: Promise<Lease | null> } | null = null;
  #underruns = new UnderrunWatch();
  #broken: YagiError | null = null;
  #closing: Promise<void> | null = null;

  /** Starts the threads. The display and the sound card are not touched until there is something to play. */
  constructor({ display = "auto", audioDevice = "default", onEvent = (): void => {} }: PlayerOptions = {}) {
    this.#onEvent = onEvent;
    this.#threads = new StageThreads({ display, audioDevice }, (report) => this.#receive(report));
    this.#machine = new StateMachine(this.#threads);
    this.#watching = this.#watch();
  }

  /** Where the state machine is. A paused player is in "play". */
  get state(): PlaybackState {
    return this.#machine.state;
  }

  /** Totals so far. They can still be read after `close`. */
  get stats(): PlaybackStats {
    return statsOf(this.#threads.board.cells, this.#processStartUs);
  }

  /**
   * Plays a source, or the file at a path, in place of whatever is playing. Resolves when it has played to its
   * end or is stopped.
   *
   * @throws {YagiError} if the source, the service, a library or a device cannot be used.
   */
  async play(source: Source | string, selection: ServiceSelection = {}): Promise<void> {
    const playing = Promise.withResolvers<void>();
    const starting = this.#inTurn(async () => {
      if (this.#closing) throw new YagiError("failed", "Cannot play: the player is closed");
      if (this.#broken) throw this.#broken;
      await this.#dispatch({ type: "attach" });
      await this.#dispatch({ type: "stop" });
      this.#playing = playing;
      await this.#dispatch({ type: "play" });
      this.#open(source, selection);
    });
    await Promise.all([starting, playing.promise]);
  }

  /** Holds the picture and silences the sound. */
  pause(): Promise<void> {
    return this.#inTurn(() => this.#dispatch({ type: "pause" }));
  }

  /** Carries on after `pause`. */
  resume(): Promise<void> {
    return this.#inTurn(async () => {
      if (this.#playing) await this.#dispatch({ type: "play" });
    });
  }

  /** Closes the source. The last picture stays on the screen. */
  stop(): Promise<void> {
    return this.#inTurn(() => this.#dispatch({ type: "stop" }));
  }

  /** Stops, and leaves the display and the sound card to other programs until the next `play`. */
  detach(): Promise<void> {
    return this.#inTurn(async () => {
      await this.#dispatch({ type: "detach" });
      const { bells, cells } = this.#threads.board;
      while (true) {
        const count = bells.main.count;
        if (this.#broken || !(cells.displayHeld || cells.soundCardHeld)) return;
        await bells.main.waitAsync(count);
      }
    });
  }

  /** The picture last shown, as a PNG file in its right shape, or null if there has been none. */
  screenshot(): Promise<Uint8Array | null> {
    if (this.#closing || this.#broken) return Promise.resolve(null);
    const request = Promise.withResolvers<Uint8Array | null>();
    this.#screenshots.push(request);
    this.#threads.board.cells.screenshotsWanted++;
    this.#threads.board.bells.display.ring();
    return request.promise;
  }

  /** Stops, puts the display back as it was found, and frees everything. */
  close(): Promise<void> {
    return this.#closing ??= this.#inTurn(async () => {
      await this.#dispatch({ type: "detach" });
      await this.#threads.quit();
      for (const request of this.#screenshots.splice(0)) request.resolve(null);
    }).then(() => this.#watching);
  }

  /** The same as `close`, for `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #open(source: Source | string, selection: ServiceSelection): void {
    const opening = new AbortController();
    const { signal } = opening;
    const onNotice = (message: string): void => this.#onEvent({ type: "warning", message });
    const lease = leaseSource(source, { signal, onNotice });
    this.#source = { opening, lease: lease.catch(() => null) };
    lease.then(({ endpoint }) =>
      this.#inTurn(() => signal.aborted || this.#threads.openSource(endpoint, selection))
    )
      .catch((error) => signal.aborted || this.#fail(explain(error), this.#threads.board.cells.generation));
  }

  async #releaseSource(): Promise<void> {
    const source = this.#source;
    this.#source = null;
    source?.opening.abort();
    await (await source?.lease)?.[Symbol.asyncDispose]();
  }

  #inTurn<T>(task: () => T | Promise<T>): Promise<T> {
    const result = this.#turn.then(task);
    this.#turn = result.catch(() => {});
    return result;
  }

  async #dispatch(event: PlaybackEvent): Promise<void> {
    const before = this.state;
    await this.#machine.dispatch(event);
    const { state } = this;
    if (state === before) return;
    this.#underruns = new UnderrunWatch();
    if (before !== "detached" && (state === "stop" || state === "detached")) {
      await this.#releaseSource();
      this.#settle(null);
    }
    this.#onEvent({ type: "state", state });
  }

  #settle(failure: YagiError | null): void {
    if (failure) this.#playing?.reject(failure);
    else this.#playing?.resolve();
    this.#playing = null;
  }

  #receive(report: StageReport): void {
    if (report.type === "screenshot") this.#screenshots.shift()?.resolve(report.png);
    else if (report.type === "failure") {
      this.#fail(new YagiError(report.code, report.message), report.generation);
    } else if (report.type !== "exited") this.#onEvent(report);
  }

  #fail(failure: YagiError, generation?: number): void {
    const { cells, bells } = this.#threads.board;
    if (generation === undefined) {
      this.#broken ??= failure;
      for (const request of this.#screenshots.splice(0)) request.resolve(null);
      bells.main.ring();
    }
    this.#inTurn(async () => {
      if (generation !== undefined && generation !== cells.generation) return;
      this.#settle(failure);
      await this.#dispatch({ type: "stop" });
    });
  }

  /** Raises the events that come from the buffers. It sleeps until one of them is possible. */
  async #watch(): Promise<void> {
    const bell = this.#threads.board.bells.main;
    while (!this.#closing) {
      const count = bell.count;
      const sleepUs = await this.#inTurn(() => this.#review());
      if (!this.#closing) await bell.waitAsync(count, sleepUs / 1000);
    }
  }

  async #review(): Promise<number> {
    const verdict = this.state === "buffering" ? this.#reviewBuffering() : this.#reviewPlay();
    if (typeof verdict === "number") return verdict;
    await this.#dispatch({ type: verdict });
    return 0;
  }

  #reviewBuffering(): "thresholdReached" | "stop" | number {
    const { sourceEnded } = this.#threads;
    const levels = this.#threads.levels();
    if (thresholdReached(levels)) return "thresholdReached";
    if (!sourceEnded || levels.decoders === "working" || !Number.isNaN(startTimeUs(levels))) return Infinity;
    if (Number.isNaN(this.#threads.board.cells.clockOffsetUs)) {
      const remedy = 'it may be too short; see what it holds with "yagi probe"';
      this.#settle(
        new YagiError("nothing-to-play", `The stream ended before any picture or sound: ${remedy}`),
      );
    }
    return "stop";
  }

  #reviewPlay(): "underrun" | "stop" | number {
    if (this.state !== "play" || this.#machine.paused) return Infinity;
    const { sourceEnded, board } = this.#threads;
    const levels = this.#threads.levels();
    const clockUs = board.clock.timeAtUs(monotonicUs());
    if (!sourceEnded || Number.isNaN(clockUs)) return this.#underruns.review(levels, clockUs);
    const leftUs = latestUs(levels.video.endUs, levels.audio.endUs) - clockUs;
    return leftUs > 0 ? leftUs : this.#threads.picturesDrained ? "stop" : Infinity;
  }
}
