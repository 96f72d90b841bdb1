// All the memory that the threads share.
import { Clock } from "../playback/clock.ts";
import { MAX_QUEUED_PICTURES } from "../playback/queue_depth.ts";
import { type PlaybackState, STATES } from "../playback/state_machine.ts";
import { StageEvent, type StageEventMemory } from "./stage_event.ts";
import { WakeEvent } from "./wake_event.ts";
import { DecoderCalls } from "./decoder_calls.ts";
import { PauseBarrier } from "./pause_barrier.ts";
import { OverlayBuffer, type OverlayBufferMemory } from "./overlay_buffer.ts";
import {
  MAX_AUDIO_FRAME_BYTES,
  MAX_VIDEO_FRAME_BYTES,
  PacketRing,
  type PacketRingMemory,
} from "./packet_ring.ts";
import { PictureQueue } from "./picture_queue.ts";
import type { OutputChanges } from "../types/player_options.ts";
import { SharedJson } from "./shared_json.ts";
import { allocateValues, mapValues, type SharedValues } from "./shared_values.ts";

const VIDEO_PACKETS = 192;
/** Sound may wait several seconds for the first picture, and its frames can be as short as 5 ms. */
const AUDIO_PACKETS = 1024;

export const STAGES = ["ingest", "video", "display", "audio"] as const;
export type StageName = typeof STAGES[number];
const MAIN_EVENTS = ["main", "overlay"] as const;

export interface SharedStateMemory {
  values: SharedArrayBuffer;
  mainEvents: SharedArrayBuffer;
  stageEvents: StageEventMemory[];
  barrier: SharedArrayBuffer;
  steps: SharedArrayBuffer;
  decoderCalls: SharedArrayBuffer;
  videoPackets: PacketRingMemory;
  audioPackets: PacketRingMemory;
  pictures: SharedArrayBuffer;
  overlay: OverlayBufferMemory;
  outputChanges: SharedArrayBuffer;
}

/** A thread that writes a group of the shared values. */
export type Writer = "main" | StageName;
declare const WRITER: unique symbol;

/** One thread's view: it reads every group, and writes only its own. It cannot pass for another thread's. */
export type SharedStateFor<W extends Writer> = SharedState & Pick<SharedValues, W> & { readonly [WRITER]: W };

/** The memory that a player's threads share. The values are read-only here: `viewFor` gives a thread its own. */
export class SharedState {
  readonly main: Readonly<SharedValues["main"]>;
  readonly ingest: Readonly<SharedValues["ingest"]>;
  readonly video: Readonly<SharedValues["video"]>;
  readonly display: Readonly<SharedValues["display"]>;
  readonly audio: Readonly<SharedValues["audio"]>;
  /** Each stage waits for one event, and the main thread for two. */
  readonly events: Record<typeof MAIN_EVENTS[number], WakeEvent> & Record<StageName, StageEvent>;
  readonly barrier: PauseBarrier;
  readonly clock: Clock;
  readonly videoPackets: PacketRing;
  readonly audioPackets: PacketRing;
  readonly pictures: PictureQueue;
  readonly overlay: OverlayBuffer;
  readonly outputChanges: SharedJson<OutputChanges>;
  /** For each stage, how often it has begun or ended a step: odd while it is in one. */
  readonly steps: Int32Array<SharedArrayBuffer>;
  readonly decoderCalls: DecoderCalls;
  readonly #values: SharedValues;
  readonly #counts: Int32Array<SharedArrayBuffer>;

  static create(): SharedState {
    return new SharedState({
      values: allocateValues(),
      mainEvents: new SharedArrayBuffer(MAIN_EVENTS.length * 4),
      stageEvents: STAGES.map(() => StageEvent.allocate()),
      barrier: PauseBarrier.allocate(),
      steps: new SharedArrayBuffer(STAGES.length * 4),
      decoderCalls: DecoderCalls.allocate(),
      videoPackets: PacketRing.allocate(VIDEO_PACKETS, MAX_VIDEO_FRAME_BYTES),
      audioPackets: PacketRing.allocate(AUDIO_PACKETS, MAX_AUDIO_FRAME_BYTES),
      pictures: PictureQueue.allocateFor(MAX_QUEUED_PICTURES),
      overlay: OverlayBuffer.allocateBuffer(),
      outputChanges: SharedJson.allocate(),
    });
  }

  constructor(readonly memory: SharedStateMemory) {
    const counts = this.#counts = new Int32Array(memory.mainEvents);
    const [main, overlay] = MAIN_EVENTS.map((_, index) => new WakeEvent(counts, index));
    const [ingest, video, display, audio] = memory.stageEvents.map((each) => new StageEvent(each));
    this.events = { main, overlay, ingest, video, display, audio };
    const values = this.#values = mapValues(memory.values);
    this.main = values.main;
    this.ingest = values.ingest;
    this.video = values.video;
    this.display = values.display;
    this.audio = values.audio;
    this.outputChanges = new SharedJson(memory.outputChanges);
    this.steps = new Int32Array(memory.steps);
    this.decoderCalls = new DecoderCalls(memory.decoderCalls);
    this.barrier = new PauseBarrier(memory.barrier);
    this.clock = new Clock(values.clock);
    this.videoPackets = new PacketRing(memory.videoPackets, ingest, video);
    this.audioPackets = new PacketRing(memory.audioPackets, ingest, audio);
    this.pictures = new PictureQueue(memory.pictures, video, display);
    this.overlay = new OverlayBuffer(memory.overlay, overlay, display);
  }

  /** Call it where a thread starts, with that thread's name. It is the same object: only the type differs. */
  viewFor<W extends Writer>(_writer: W): SharedStateFor<W> {
    return this as SharedState as SharedStateFor<W>;
  }

  /** Forgets the outputs' times after a clear. It writes their values, so hold the pause barrier. */
  resetOutputTimes(this: SharedStateFor<"main">): void {
    const { display, audio, clock } = this.#values;
    display.videoOldestUs = NaN;
    display.nextPictureEndUs = NaN;
    display.shownUs = NaN;
    audio.audioOldestUs = NaN;
    clock.offsetUs = NaN;
  }

  /** Makes the audio thread report its oldest packet again. It writes that thread's value, so hold the pause barrier. */
  resetOldestAudio(this: SharedStateFor<"main">): void {
    this.#values.audio.audioOldestUs = NaN;
  }

  get state(): PlaybackState {
    return STATES[this.main.stateIndex];
  }

  markStep(stage: StageName): void {
    this.steps[STAGES.indexOf(stage)]++;
  }

  /** A memory barrier for the shared values, whose reads and writes arm64 may otherwise reorder. */
  fence(): void {
    Atomics.add(this.#counts, 0, 0);
  }

  /** Wakes the main thread to check the buffers, if it is waiting for them to fill or to empty. */
  reportProgress(): void {
    if (this.state === "buffering" || this.ingest.sourceEnded) this.events.main.notify();
  }
}
