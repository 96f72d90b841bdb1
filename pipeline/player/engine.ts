// Runs the threads and the state machine, and raises the events that come from the buffers.
import { YagiError } from "../base/errors.ts";
import { SerialQueue } from "../base/serial_queue.ts";
import { toYagiError } from "../base/to_yagi_error.ts";
import { Controls } from "./controls.ts";
import { AGAIN, UNTIL_NOTIFIED } from "../threads/stage.ts";
import { Overlay } from "./overlay.ts";
import { latestUs, startTimeUs, thresholdReached } from "../playback/buffering.ts";
import { NetworkMargin } from "../playback/network_margin.ts";
import type { StreamHandle } from "../types/subscription.ts";
import { type PlaybackEvent, type PlaybackState, StateMachine } from "../playback/state_machine.ts";
import { UnderrunWatch } from "../playback/underrun.ts";
import type { DisplayMode, PlayerEvent } from "../types/player_options.ts";
import { Subtitles } from "../decode/subtitles/subtitles.ts";
import { TeletextCache } from "../decode/teletext/teletext_cache.ts";
import type { ItemReport, OutputSettings, StageReport } from "../threads/messages.ts";
import type { WakeEvent } from "../threads/wake_event.ts";
import { StageThreads } from "./stage_threads.ts";

/** A display thread that is stuck in a driver must not hold up a switch of console. */
const SUSPEND_TIMEOUT_MS = 2000;

/** All but `onEvent` are called inside `Engine.queue`. */
export interface EngineListener {
  onEvent(event: PlayerEvent): void;
  /** The source has played to its end. */
  onEnd(): Promise<void>;
  onFailure(failure: YagiError): Promise<void>;
  /** At trick speed, which has no buffering. Returns the microseconds until the next review, or `UNTIL_NOTIFIED`. */
  reviewTrickPlay(): Promise<number>;
}

/** Follows a playlist. */
export interface ItemListener {
  receive(report: ItemReport): void;
  /** True if it keeps the report, to pass it to `Engine.handle` later. */
  defers(report: StageReport): boolean;
  /** The state or the clock's speed may have changed. */
  review(): void;
}

export class Engine {
  /** Whatever changes the playback state runs in here. */
  readonly queue: SerialQueue = new SerialQueue();
  readonly threads: StageThreads;
  readonly controls: Controls;
  readonly overlay: Overlay;
  readonly subtitles: Subtitles;
  readonly teletext: TeletextCache;
  /** The stages notify it when they have made progress. */
  readonly #progress: WakeEvent;
  readonly #machine: StateMachine;
  readonly #screenshots: PromiseWithResolvers<Uint8Array | null>[] = [];
  readonly #watching: Promise<unknown>;
  #handOver: PromiseWithResolvers<{ bytes: Uint8Array; endUs: number }> | null = null;
  #underruns = new UnderrunWatch();
  /** Null unless the source is on the network. */
  #network: { margin: NetworkMargin; live: boolean } | null = null;
  #closed = false;
  /** A thread has failed, and nothing more can be played. */
  broken: YagiError | null = null;
  decoderRoute: string | null = null;
  displayModes: DisplayMode[] = [];
  #showsImage = false;
  /** The duration that a file which is read as a stream states. Null until it has. */
  statedSeconds: number | null = null;
  itemListener: ItemListener | null = null;

  constructor(outputs: OutputSettings, private readonly listener: EngineListener, isConnecting = false) {
    this.threads = new StageThreads(outputs, (report) => {
      if (!this.itemListener?.defers(report)) this.handle(report);
    }, isConnecting);
    const { shared } = this.threads;
    this.#progress = shared.events.main;
    this.controls = new Controls(shared);
    this.overlay = new Overlay(shared, outputs.rotate);
    this.subtitles = new Subtitles(shared, (event) => listener.onEvent(event));
    this.teletext = new TeletextCache(shared);
    this.#machine = new StateMachine(this.threads);
    this.#watching = Promise.all([this.#watch(), this.#keepOverlayFresh(shared.events.overlay)]);
  }

  get state(): PlaybackState {
    return this.#machine.state;
  }

  /** Starts with the usual buffer. A network source's grows after each underrun, until playback stops. */
  bufferFor({ network, live }: StreamHandle): void {
    this.#network = network ? { margin: new NetworkMargin(), live } : null;
  }

  async dispatch(event: PlaybackEvent): Promise<void> {
    const before = this.state;
    if (event.type === "stop") this.#network = this.statedSeconds = null;
    if (event.type === "underrun") this.#network?.margin.onUnderrun(performance.now() * 1000);
    else this.#network?.margin.endWait();
    await this.#machine.dispatch(event);
    if (event.type === "stop") this.subtitles.begin({ wanted: "off" });
    else if (event.type === "clear" || event.type === "stillPicture") this.subtitles.clear();
    else this.subtitles.review();
    if (event.type === "stop") this.teletext.close();
    this.itemListener?.review();
    if (this.state === before) return;
    this.#underruns = new UnderrunWatch();
    this.listener.onEvent({ type: "state", state: this.state });
  }

  /** Resolves when the display and the sound card have been given up. */
  async outputsReleased(): Promise<void> {
    while (true) {
      const count = this.#progress.count;
      if (this.broken || !this.threads.holdsOutputs) return;
      await this.#progress.waitAsync(count);
    }
  }

  /**
   * Resolves when the display is free, or at the timeout. It bypasses the queue, so that a switch of console
   * does not wait for a tuner.
   */
  async setDisplaySuspended(suspended: boolean): Promise<void> {
    this.threads.setDisplaySuspended(suspended);
    const deadlineMs = performance.now() + SUSPEND_TIMEOUT_MS;
    while (true) {
      const count = this.#progress.count;
      const leftMs = deadlineMs - performance.now();
      if (!this.threads.isSuspendPending || leftMs <= 0) return;
      await this.#progress.waitAsync(count, leftMs);
    }
  }

  /** Stops reading the stream, so that another thread can go on with it, and returns its last seconds. */
  handOver(): Promise<{ bytes: Uint8Array; endUs: number }> {
    this.#handOver = Promise.withResolvers();
    this.threads.handOver();
    return this.#handOver.promise;
  }

  screenshot(): Promise<Uint8Array | null> {
    if (this.#closed || this.broken) return Promise.resolve(null);
    const request = Promise.withResolvers<Uint8Array | null>();
    this.#screenshots.push(request);
    this.threads.requestScreenshot();
    return request.promise;
  }

  /** Call once detached, and not from inside the queue. */
  async close(): Promise<void> {
    this.#closed = true;
    await this.queue.run(() => this.threads.quit());
    this.#refuseRequests();
    await this.#watching;
  }

  #refuseRequests(): void {
    for (const request of this.#screenshots.splice(0)) request.resolve(null);
    this.#handOver?.resolve({ bytes: new Uint8Array(0), endUs: NaN });
  }

  handle(report: StageReport): void {
    switch (report.type) {
      case "screenshot":
        return this.#screenshots.shift()?.resolve(report.png);
      case "handedOver":
        return this.#handOver?.resolve(report);
      case "failure": {
        const failure = new YagiError(report.code, report.message);
        if (report.generation === undefined) return this.#onStageFailure(failure);
        return this.#onSourceFailure(failure, report.generation);
      }
      case "decoder":
        this.decoderRoute = report.route;
        return;
      case "modes":
        this.displayModes = report.modes;
        return;
      case "subtitles":
        return this.subtitles.receive(report, this.threads.sourceGeneration);
      case "teletext":
        return this.teletext.receive(report, this.threads.sourceGeneration);
      case "itemStarted":
      case "itemRead":
        return this.itemListener?.receive(report);
      case "duration":
        this.statedSeconds = report.seconds;
        return;
      case "service":
        this.#showsImage = report.service.isStill === true;
        return this.listener.onEvent(report);
      case "exited":
        return;
      default:
        return this.listener.onEvent(report);
    }
  }

  #onStageFailure(failure: YagiError): void {
    this.broken ??= failure;
    this.#refuseRequests();
    this.#progress.notify();
    this.queue.run(() => this.listener.onFailure(failure));
  }

  #onSourceFailure(failure: YagiError, generation: number): void {
    this.queue.run(async () => {
      const isStillOpen = generation >= this.threads.sourceGeneration;
      if (isStillOpen) await this.listener.onFailure(failure);
    });
  }

  /** Reviews the buffers whenever a stage notifies it, or the last review's time is up. */
  async #watch(): Promise<void> {
    while (!this.#closed) {
      const count = this.#progress.count;
      const sleepUs = await this.queue.run(() => this.#tryReview());
      if (!this.#closed) await this.#progress.waitAsync(count, sleepUs / 1000);
    }
  }

  /** A review that throws ends the playback, but leaves the player usable. */
  async #tryReview(): Promise<number> {
    try {
      return await this.#review();
    } catch (error) {
      this.queue.run(() => this.listener.onFailure(toYagiError(error)));
      return UNTIL_NOTIFIED;
    }
  }

  /** It bypasses the queue, so that a menu does not wait for a tuner. */
  async #keepOverlayFresh(wakeEvent: WakeEvent): Promise<void> {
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

  /** Raises the event that the buffers call for, if any. Returns the microseconds until the next review. */
  async #review(): Promise<number> {
    if (this.#machine.paused) return UNTIL_NOTIFIED;
    switch (this.state) {
      case "buffering":
        return await this.#reviewBuffering();
      case "play":
        return await this.#reviewPlay();
      case "trickSpeed":
        return await this.listener.reviewTrickPlay();
      default:
        return UNTIL_NOTIFIED;
    }
  }

  async #reviewBuffering(): Promise<number> {
    const sourceEnded = this.threads.sourceEnded || this.threads.awaitsItem;
    const levels = this.threads.levels();
    if (thresholdReached(levels)) {
      // What does not fit in the buffers can wait in an HTTP connection, but datagrams would be lost.
      const canWait = this.#network && !sourceEnded && !(this.#network.live && levels.exhausted);
      const waitUs = canWait ? this.#network!.margin.waitUs(performance.now() * 1000) : 0;
      if (waitUs > 0) return waitUs;
      await this.dispatch({ type: "thresholdReached" });
      return AGAIN;
    }
    const nothingToPlay = levels.decoders !== "working" && Number.isNaN(startTimeUs(levels));
    if (!sourceEnded || !nothingToPlay) return UNTIL_NOTIFIED;
    await this.listener.onEnd();
    return AGAIN;
  }

  async #reviewPlay(): Promise<number> {
    const { sourceEnded } = this.threads;
    const levels = this.threads.levels();
    const { clockUs } = this.threads;
    if (!sourceEnded || Number.isNaN(clockUs)) {
      const { underrun, nextReviewUs } = this.#underruns.review(levels, clockUs);
      const { audioUnderruns } = this.threads.shared.audio;
      const isStarving = this.#network?.margin.isSoundStarving(audioUnderruns, performance.now() * 1000);
      if (!underrun && !isStarving) return nextReviewUs;
      await this.dispatch({ type: "underrun" });
      return AGAIN;
    }
    const audioEndUs = levels.audio.endUs + Math.max(0, this.controls.audioDelayMs * 1000);
    const leftUs = latestUs(levels.video.endUs, audioEndUs) - clockUs;
    if (leftUs > 0) return leftUs;
    // An image has no end, unless a playlist gives it one.
    if (!this.threads.picturesDrained || (this.#showsImage && !this.itemListener)) return UNTIL_NOTIFIED;
    await this.listener.onEnd();
    return AGAIN;
  }
}
