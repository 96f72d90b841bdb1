// Runs the threads and the state machine, and raises the events that come from the buffers.
import { monotonicUs } from "../../ffi/libc.ts";
import { YagiError } from "../base/errors.ts";
import { toYagiError } from "../base/to_yagi_error.ts";
import { Overlay } from "./overlay.ts";
import { latestUs, startTimeUs, thresholdReached } from "../playback/buffering.ts";
import { type PlaybackEvent, type PlaybackState, StateMachine } from "../playback/state_machine.ts";
import { UnderrunWatch } from "../playback/underrun.ts";
import type { PlayerEvent } from "../types/player_options.ts";
import { Subtitles } from "../decode/subtitles/subtitles.ts";
import type { OutputSettings, StageReport } from "../threads/messages.ts";
import { StageThreads } from "./stage_threads.ts";

/** A display thread that is stuck in a driver must not hold up a switch of console. */
const SUSPEND_TIMEOUT_MS = 2000;

/** All but `onEvent` are called in turn. */
export interface EngineListener {
  onEvent(event: PlayerEvent): void;
  /** The source has played to its end. */
  onEnd(): Promise<void>;
  onFailure(failure: YagiError): Promise<void>;
  /** At trick speed, which has no buffering. Returns the microseconds until the next review. */
  reviewTrickPlay(): Promise<number>;
}

export class Engine {
  readonly threads: StageThreads;
  readonly overlay: Overlay;
  readonly subtitles: Subtitles;
  readonly #machine: StateMachine;
  readonly #screenshots: PromiseWithResolvers<Uint8Array | null>[] = [];
  readonly #watching: Promise<unknown>;
  #handOver: PromiseWithResolvers<Uint8Array> | null = null;
  #turn: Promise<unknown> = Promise.resolve();
  #underruns = new UnderrunWatch();
  #closed = false;
  /** A thread has failed, and nothing more can be played. */
  broken: YagiError | null = null;
  decoderRoute: string | null = null;

  constructor(outputs: OutputSettings, private readonly listener: EngineListener) {
    this.threads = new StageThreads(outputs, (report) => this.#receive(report));
    this.overlay = new Overlay(this.threads.shared);
    this.subtitles = new Subtitles(this.threads.shared, (event) => listener.onEvent(event));
    this.#machine = new StateMachine(this.threads);
    this.#watching = Promise.all([this.#watch(), this.#keepOverlayFresh()]);
  }

  get state(): PlaybackState {
    return this.#machine.state;
  }

  /** Runs tasks one after another. Whatever changes the state must be one. */
  inTurn<T>(task: () => T | Promise<T>): Promise<T> {
    const result = this.#turn.then(task);
    this.#turn = result.catch(() => {});
    return result;
  }

  async dispatch(event: PlaybackEvent): Promise<void> {
    const before = this.state;
    await this.#machine.dispatch(event);
    if (event.type === "stop") this.subtitles.begin({ wanted: "off" });
    else if (event.type === "clear" || event.type === "stillPicture") this.subtitles.clear();
    else this.subtitles.review();
    if (this.state === before) return;
    this.#underruns = new UnderrunWatch();
    this.listener.onEvent({ type: "state", state: this.state });
  }

  /** Resolves when the display and the sound card have been given up. */
  async outputsReleased(): Promise<void> {
    const { events, cells } = this.threads.shared;
    while (true) {
      const count = events.main.count;
      if (this.broken || !(cells.displayHeld || cells.soundCardHeld)) return;
      await events.main.waitAsync(count);
    }
  }

  /** Out of turn, so that a console does not wait for a tuner. Resolves when the display is free, or at the timeout. */
  async setDisplaySuspended(suspended: boolean): Promise<void> {
    const { events, cells } = this.threads.shared;
    cells.displaySuspended = Number(suspended);
    events.display.notify();
    const deadlineMs = performance.now() + SUSPEND_TIMEOUT_MS;
    while (true) {
      const count = events.main.count;
      const leftMs = deadlineMs - performance.now();
      if (!cells.displaySuspended || !cells.displayHeld || cells.displayYielded || leftMs <= 0) return;
      await events.main.waitAsync(count, leftMs);
    }
  }

  /** Stops reading the stream, so that another thread can go on with it, and returns its last seconds. */
  handOver(): Promise<Uint8Array> {
    this.#handOver = Promise.withResolvers();
    this.threads.handOver();
    return this.#handOver.promise;
  }

  screenshot(): Promise<Uint8Array | null> {
    if (this.#closed || this.broken) return Promise.resolve(null);
    const request = Promise.withResolvers<Uint8Array | null>();
    this.#screenshots.push(request);
    this.threads.shared.cells.screenshotsWanted++;
    this.threads.shared.events.display.notify();
    return request.promise;
  }

  /** Call out of turn, once detached. */
  async close(): Promise<void> {
    this.#closed = true;
    await this.inTurn(() => this.threads.quit());
    this.#refuseRequests();
    await this.#watching;
  }

  #refuseRequests(): void {
    for (const request of this.#screenshots.splice(0)) request.resolve(null);
    this.#handOver?.resolve(new Uint8Array(0));
  }

  #receive(report: StageReport): void {
    if (report.type === "screenshot") this.#screenshots.shift()?.resolve(report.png);
    else if (report.type === "handedOver") this.#handOver?.resolve(report.bytes);
    else if (report.type === "failure") {
      this.#fail(new YagiError(report.code, report.message), report.generation);
    } else if (report.type === "decoder") this.decoderRoute = report.route;
    else if (report.type === "subtitles") this.subtitles.receive(report, this.threads.sourceGeneration);
    else if (report.type !== "exited") this.listener.onEvent(report);
  }

  #fail(failure: YagiError, generation?: number): void {
    const { threads } = this;
    if (generation === undefined) {
      this.broken ??= failure;
      this.#refuseRequests();
      threads.shared.events.main.notify();
    }
    this.inTurn(() => {
      if (generation === undefined || generation >= threads.sourceGeneration) {
        return this.listener.onFailure(failure);
      }
    });
  }

  /** It sleeps until an event is possible. */
  async #watch(): Promise<void> {
    const wakeEvent = this.threads.shared.events.main;
    while (!this.#closed) {
      const count = wakeEvent.count;
      const sleepUs = await this.inTurn(() =>
        this.#review().catch((error) => (this.#fail(toYagiError(error), Infinity), Infinity))
      );
      if (!this.#closed) await wakeEvent.waitAsync(count, sleepUs / 1000);
    }
  }

  /** Out of turn, so that a menu does not wait for a tuner. */
  async #keepOverlayFresh(): Promise<void> {
    const wakeEvent = this.threads.shared.events.overlay;
    while (!this.#closed) {
      const count = wakeEvent.count;
      try {
        this.overlay.refresh();
      } catch (error) {
        this.overlay.setPainter(null);
        this.listener.onEvent({
          type: "warning",
          message: `${toYagiError(error).message}; nothing is drawn over the picture`,
        });
      }
      await wakeEvent.waitAsync(count);
    }
  }

  async #review(): Promise<number> {
    if (this.#machine.paused) return Infinity;
    if (this.state === "trickSpeed") return this.listener.reviewTrickPlay();
    const verdict = this.state === "buffering"
      ? this.#reviewBuffering()
      : this.state === "play"
      ? this.#reviewPlay()
      : Infinity;
    if (typeof verdict === "number") return verdict;
    await (verdict === "end" ? this.listener.onEnd() : this.dispatch({ type: verdict }));
    return 0;
  }

  #reviewBuffering(): "thresholdReached" | "end" | number {
    const { sourceEnded } = this.threads;
    const levels = this.threads.levels();
    if (thresholdReached(levels)) return "thresholdReached";
    return sourceEnded && levels.decoders !== "working" && Number.isNaN(startTimeUs(levels))
      ? "end"
      : Infinity;
  }

  #reviewPlay(): "underrun" | "end" | number {
    const { sourceEnded, shared } = this.threads;
    const levels = this.threads.levels();
    const clockUs = shared.clock.timeAtUs(monotonicUs());
    if (!sourceEnded || Number.isNaN(clockUs)) return this.#underruns.review(levels, clockUs);
    const leftUs = latestUs(levels.video.endUs, levels.audio.endUs + Math.max(0, shared.cells.audioDelayUs)) -
      clockUs;
    return leftUs > 0 ? leftUs : this.threads.picturesDrained ? "end" : Infinity;
  }
}
