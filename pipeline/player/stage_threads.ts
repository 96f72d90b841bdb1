// The workers of one player, as the state machine sees them.
import { discardContent, keepFreedPictures, releaseFreedMemory } from "../../ffi/heap.ts";
import { PLAIN_DEPTH } from "../playback/queue_depth.ts";
import { Descriptor, monotonicUs, signalEvent } from "../../ffi/libc.ts";
import { type BufferLevels, startTimeUs } from "../playback/buffering.ts";
import { vblankAfterUs } from "../playback/frame_pacer.ts";
import { type PlaybackDevice, type PlaybackState, STATES } from "../playback/state_machine.ts";
import type { HardwareRoute, OutputChanges } from "../types/player_options.ts";
import type { StreamHandle } from "../types/subscription.ts";
import type { ServiceSelection } from "../transport/service_demuxer.ts";
import { SharedState, type SharedStateFor, type StageName, STAGES } from "../threads/shared_state.ts";
import { DecoderWatchdog, WATCHDOG_TICK_MS } from "../threads/decoder_watchdog.ts";
import {
  type IngestOrder,
  type ItemOrder,
  type OutputSettings,
  type Reporter,
  type SeekTarget,
  withOutputChanges,
} from "../threads/messages.ts";
import { spawnSequentially, spawnStage, type StageThread } from "../threads/spawn.ts";

/** The clock starts this long before its first moment, so that the threads are ready for it. */
const START_LEAD_US = 20_000;
/** The same, when the sound card has still to be opened. */
const FIRST_START_LEAD_US = 80_000;
/** A picture this old, with none queued after it, no longer gives the position. */
const STALE_PICTURE_US = 1_000_000;
/** The video thread has most to load before the first picture, and the sound is needed last. */
const START_ORDER: readonly StageName[] = ["video", "ingest", "display", "audio"];

export class StageThreads implements PlaybackDevice {
  readonly shared: SharedStateFor<"main"> = SharedState.create().viewFor("main");
  readonly #wake = Descriptor.event();
  readonly #threads: StageThread[];
  readonly #watchdogTimer: ReturnType<typeof setInterval>;

  #lastSteps: number[] = [];

  /** A failure from an earlier generation is of a source that has been closed since. */
  sourceGeneration = 0;

  /** `isConnecting`: the main thread is in an exchange with a server, which starting the threads should not hold up. */
  constructor(private outputs: OutputSettings, private readonly onReport: Reporter, isConnecting = false) {
    keepFreedPictures(true);
    const spawners = START_ORDER.map((stage) => (): StageThread => this.#spawn(stage));
    this.#threads = isConnecting ? spawnSequentially(spawners) : spawners.map((spawn) => spawn());
    const watchdog = new DecoderWatchdog(this.shared, {
      onHungRoutes: (routes) => onReport({ type: "hungRoutes", routes }),
      onAbandoned: (route) => this.#replaceVideoThread(route),
    });
    this.#watchdogTimer = setInterval(() => watchdog.tick(), WATCHDOG_TICK_MS);
  }

  #spawn(stage: StageName): StageThread {
    const setup = { stage, memory: this.shared.memory, outputs: this.outputs, wakeFd: this.#wake.fd };
    return spawnStage(setup, this.onReport);
  }

  #replaceVideoThread(hungRoute: HardwareRoute): void {
    const index = START_ORDER.indexOf("video");
    this.#threads[index].terminate();
    // The hung thread will never end its step or leave the barrier, so do both for it.
    this.shared.markStep("video");
    this.shared.barrier.leave();
    this.outputs = { ...this.outputs, hungRoutes: [...this.outputs.hungRoutes ?? [], hungRoute] };
    this.#threads[index] = this.#spawn("video");
  }

  hold(): Promise<void> {
    return this.shared.barrier.hold();
  }

  release(state: PlaybackState): void {
    this.shared.main.stateIndex = STATES.indexOf(state);
    this.shared.barrier.release();
    for (const wakeEvent of Object.values(this.shared.events)) wakeEvent.notify();
  }

  takeOutputs(): void {
    this.shared.main.outputsWanted = 1;
  }

  giveUpOutputs(): void {
    this.shared.main.outputsWanted = 0;
  }

  /** An output whose options stay the same is not disturbed. */
  async changeOutputs(changes: OutputChanges): Promise<void> {
    const { main, outputChanges } = this.shared;
    const [before, after] = [this.outputs, withOutputChanges(this.outputs, changes)];
    const differ = (...keys: (keyof OutputChanges)[]): boolean =>
      keys.some((key) => JSON.stringify(before[key]) !== JSON.stringify(after[key]));
    await this.hold();
    try {
      outputChanges.write(changes);
      this.outputs = after;
      if (differ("mode", "modeIsOptional", "followFrameRate")) main.modeChanges++;
      if (differ("audioDevice", "audioDeviceIsOptional", "audioChannels", "passthrough")) main.soundChanges++;
    } finally {
      this.release(this.shared.state);
    }
  }

  get holdsOutputs(): boolean {
    const { display, audio } = this.shared;
    return Boolean(display.displayHeld || audio.soundCardHeld);
  }

  setDisplaySuspended(suspended: boolean): void {
    this.shared.main.displaySuspended = Number(suspended);
    this.shared.events.display.notify();
  }

  /** The display is to be suspended, and its thread has not closed it yet. */
  get isSuspendPending(): boolean {
    const { main, display } = this.shared;
    return Boolean(main.displaySuspended && display.displayHeld && !display.displayYielded);
  }

  /** The display thread answers each request with a "screenshot" report. */
  requestScreenshot(): void {
    this.shared.main.screenshotsWanted++;
    this.shared.events.display.notify();
  }

  /** Call when the buffers are clear. Ingest gets a descriptor of its own, so the subscription may end at any time. */
  readStream(subscribed: StreamHandle, selection: ServiceSelection, keepPreRoll: boolean): void {
    const streamHandle = { ...subscribed, fd: Descriptor.duplicate(subscribed.fd).fd };
    this.#order({ type: "stream", streamHandle, selection, keepPreRoll });
  }

  /** Call when the buffers are clear. */
  readSeekable(path: string, selection: ServiceSelection, target: SeekTarget): void {
    this.#order({ type: "seekable", path, selection, target });
  }

  /** Call when ingest has reported "itemRead". Nothing is cleared. */
  continueWith(order: ItemOrder): void {
    this.#threads[START_ORDER.indexOf("ingest")].send({ ...order, generation: this.shared.main.generation });
  }

  handOver(): void {
    this.#order({ type: "handOver" });
  }

  closeSource(): void {
    this.#order({ type: "close" });
    this.sourceGeneration = this.shared.main.generation;
    this.shared.main.chosenAudioPid = NaN;
  }

  clearBuffers(): void {
    this.#order({ type: "clear" });
    this.shared.resetOutputTimes();
  }

  #order(order: IngestOrder): void {
    this.#threads[START_ORDER.indexOf("ingest")].send({
      ...order,
      generation: ++this.shared.main.generation,
    });
    for (const stage of STAGES) this.shared.events[stage].notify();
    signalEvent(this.#wake.fd);
  }

  /** Moves the clock, at its present speed. */
  async setTime(timeUs: number): Promise<void> {
    await this.hold();
    this.shared.clock.set(timeUs, monotonicUs(), this.shared.clock.speed);
    this.release(this.shared.state);
  }

  measureBuffers(): void {
    this.shared.resetOldestAudio();
  }

  setClockToStart(): void {
    this.shared.clock.set(startTimeUs(this.levels()), 0, 0);
  }

  setSpeed(speed: number): void {
    const { clock, main } = this.shared;
    if (speed === clock.speed) return;
    const nowUs = monotonicUs();
    const positionUs = clock.timeAtUs(nowUs);
    clock.set(positionUs, speed === 1 ? this.#startMomentUs(positionUs, nowUs) : nowUs, speed);
    main.clockEpoch++;
  }

  /** Sound can start at any moment and pictures only at a vblank, so choose one that puts pictures on vblanks. */
  #startMomentUs(positionUs: number, nowUs: number): number {
    const { ingest, display, audio } = this.shared;
    const { videoOldestUs, vblankUs, refreshPeriodUs } = display;
    const soonestUs = nowUs + (ingest.hasAudio && !audio.soundCardHeld ? FIRST_START_LEAD_US : START_LEAD_US);
    const toPictureUs = videoOldestUs - positionUs;
    const alignedUs = vblankAfterUs(soonestUs + toPictureUs, vblankUs, refreshPeriodUs) - toPictureUs;
    return Number.isNaN(alignedUs) ? soonestUs : alignedUs;
  }

  /** The playback clock's time now, or NaN if it is not set. */
  get clockUs(): number {
    return this.shared.clock.timeAtUs(monotonicUs());
  }

  /** The time of the picture on the screen, or of the sound if there are no pictures. NaN if not known. */
  get presentedUs(): number {
    const { ingest, display } = this.shared;
    const { clockUs } = this;
    const picturesHaveStopped = ingest.hasAudio && !(clockUs - display.shownUs < STALE_PICTURE_US) &&
      !(ingest.videoEndUs > clockUs) && !Number.isNaN(clockUs);
    return ingest.hasVideo && !picturesHaveStopped ? display.shownUs : clockUs;
  }

  /** `presentedUs` as a position in the source. */
  get positionSeconds(): number {
    const { presentedUs } = this;
    return this.ingestIsCurrent() ? (presentedUs + this.shared.ingest.positionOffsetUs) / 1e6 : NaN;
  }

  get sourceEnded(): boolean {
    return this.ingestIsCurrent() && this.shared.ingest.sourceEnded === 1;
  }

  get awaitsItem(): boolean {
    return this.ingestIsCurrent() && this.shared.ingest.awaitsItem === 1;
  }

  /** Whether ingest's shared values describe what is being played now. */
  ingestIsCurrent(): boolean {
    const current = this.shared.ingest.ingestGeneration === this.shared.main.generation;
    this.shared.fence();
    return current;
  }

  /** Whether every picture that was read has left the queues. */
  get picturesDrained(): boolean {
    const { videoPackets, pictures, display } = this.shared;
    return videoPackets.length === 0 && pictures.length === 0 && Number.isNaN(display.nextPictureEndUs);
  }

  levels(): BufferLevels {
    const { ingest, display, audio, videoPackets, audioPackets, pictures } = this.shared;
    const current = this.ingestIsCurrent();
    const exhausted = current &&
      (ingest.sourceEnded === 1 || ingest.awaitsItem === 1 || ingest.ringFull === 1);
    // Read the upstream queue first, so that a picture that moves between the two is not missed.
    const [videoWaiting, queued] = [videoPackets.length, pictures.length];
    const soundSeen = audioPackets.length === 0 || !Number.isNaN(audio.audioOldestUs);
    const pastStart = !Number.isNaN(display.nextPictureEndUs) &&
      !(display.nextPictureEndUs <= audio.audioOldestUs);
    const starved = videoWaiting === 0 && (queued === 0 || pastStart);
    const full = queued >= PLAIN_DEPTH.pictures && pastStart;
    let decoders: BufferLevels["decoders"] = "working";
    if (current && soundSeen && full) decoders = "full";
    else if (current && soundSeen && starved) decoders = "starved";
    return {
      video: {
        present: ingest.hasVideo === 1,
        oldestUs: display.videoOldestUs,
        endUs: current ? ingest.videoEndUs : NaN,
      },
      audio: {
        present: ingest.hasAudio === 1,
        oldestUs: audio.audioOldestUs,
        endUs: current ? ingest.audioEndUs : NaN,
      },
      exhausted,
      decoders,
    };
  }

  /** Whether a stage is still in the step that it was in at the last call. */
  anyStuck(): boolean {
    const before = this.#lastSteps;
    this.#lastSteps = [...this.shared.steps];
    // Ingest may wait for room for as long as a pause lasts.
    const mayWait = (index: number): boolean =>
      STAGES[index] === "ingest" && this.shared.ingest.ringFull === 1;
    return this.#lastSteps.some((count, index) => count & 1 && count === before[index] && !mayWait(index));
  }

  /** Resolves when every thread has freed what it owned. */
  async quit(): Promise<void> {
    await this.hold();
    clearInterval(this.#watchdogTimer);
    keepFreedPictures(false);
    this.shared.main.quitting = 1;
    this.#order({ type: "quit" });
    this.release("detached");
    await Promise.all(this.#threads.map(({ exited }) => exited));
    this.#wake[Symbol.dispose]();
    // The garbage collector does not count shared memory, and so is in no hurry to free it.
    discardContent(this.shared.videoPackets.bytes);
    discardContent(this.shared.audioPackets.bytes);
    discardContent(this.shared.overlay.pixels);
    releaseFreedMemory();
  }
}
