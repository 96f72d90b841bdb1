// All the memory that the threads share.
import { Clock } from "../playback/clock.ts";
import { type PlaybackState, STATES } from "../playback/state_machine.ts";
import { WakeEvent } from "./wake_event.ts";
import { DecoderCalls } from "./decoder_calls.ts";
import { PauseBarrier } from "./pause_barrier.ts";
import { OverlayBuffer, type OverlayBufferMemory } from "./overlay_buffer.ts";
import { PacketRing, type PacketRingMemory } from "./packet_ring.ts";
import { PictureQueue } from "./picture_queue.ts";

const MEBIBYTE = 2 ** 20;
const VIDEO_PACKETS = 192;
const VIDEO_RING_BYTES = 16 * MEBIBYTE;
/** Sound may wait several seconds for the first picture, and its frames can be as short as 5 ms. */
const AUDIO_PACKETS = 1024;
const AUDIO_RING_BYTES = MEBIBYTE;
/** Decoding and filtering share a thread, so their two queues of three are one. */
const QUEUED_PICTURES = 6;

/** Each number has one writer at a time. Flags are 0 or 1, and a time that is not known is NaN. */
const INITIAL_CELLS = {
  // Written by the main thread while it holds the gate.
  stateIndex: 0,
  outputsWanted: 0,
  quitting: 0,
  /** Counts clears. Whatever carries an older number is dropped by the thread that finds it. */
  generation: 0,
  /** Counts changes of the clock's speed or position, each of which makes the sound start again. */
  clockEpoch: 0,
  clockSpeed: 0,
  clockOffsetUs: NaN,

  // Written by the main thread at any time.
  screenshotsWanted: 0,
  gain: 1,
  audioDelayUs: 0,
  fitIndex: 0,
  /** The guide's and the clock's sections of a broadcast are to be reported. */
  sectionsWanted: 0,
  /** There is something to draw over the picture, so a screen is needed even without one. */
  overlayWanted: 0,
  /** The display is another program's for now, while playback goes on. */
  displaySuspended: 0,
  chosenAudioPid: NaN,
  subtitlesWanted: 0,
  subtitleBytesFreed: 0,

  // Written by ingest. They describe `ingestGeneration`.
  ingestGeneration: -1,
  /** The source sets the pace, and not the player. */
  isBroadcast: 0,
  hasVideo: 0,
  hasAudio: 0,
  videoEndUs: NaN,
  audioEndUs: NaN,
  /** From the timeline to the position in the source. */
  positionOffsetUs: NaN,
  /** Earlier pictures are decoded and not shown. */
  showFromUs: NaN,
  /** Earlier packets are not even decoded. Infinity while that is still being worked out. */
  startFromUs: -Infinity,
  ringFull: 0,
  sourceEnded: 0,
  overflowedFrames: 0,
  damagedPackets: 0,
  /** Its lead over `subtitleBytesFreed` is what waits on the main thread, or on the way there. */
  subtitleBytesSent: 0,

  // Written by the video thread.
  decodedFrames: 0,
  videoDecodeErrors: 0,
  skippedFrames: 0,
  /** Into `DEINTERLACER_NAMES`, for the last picture. Negative if it was not deinterlaced. */
  deinterlacerIndex: -1,

  // Written by the display thread.
  videoOldestUs: NaN,
  /** Of the picture that it has taken from the queue and not yet shown. */
  nextPictureEndUs: NaN,
  shownUs: NaN,
  displayHeld: 0,
  /** It has closed the display for `displaySuspended`. */
  displayYielded: 0,
  /** Counts the screens and sizes that there have been, each of which needs its overlay drawn afresh. */
  screenEpoch: 0,
  screenWidth: 0,
  screenHeight: 0,
  /** The display cannot show the decoder's hardware frames. */
  primeRefused: 0,
  /** Nor those that have been converted to YUYV. */
  packedPrimeRefused: 0,
  /** The last picture went to the plane in a hardware frame. */
  zeroCopy: 0,
  /** Which /dev/dri/cardN and which of its connectors shows the picture, for the sound to go the same way. */
  cardNumber: NaN,
  connectorId: NaN,
  vblankUs: NaN,
  refreshPeriodUs: NaN,
  firstPictureUs: NaN,
  shownPictures: 0,
  droppedPictures: 0,
  repeatedVblanks: 0,

  // Written by the audio thread.
  audioOldestUs: NaN,
  soundCardHeld: 0,
  audioSeconds: 0,
  audioUnderruns: 0,
  audioDecodeErrors: 0,
  driftPpm: 0,
  meanBufferUs: NaN,
};

export type Cells = typeof INITIAL_CELLS;
const CELL_NAMES = Object.keys(INITIAL_CELLS);

function cellsIn(memory: SharedArrayBuffer): Cells {
  const values = new Float64Array(memory);
  const cells = {};
  CELL_NAMES.forEach((name, index) =>
    Object.defineProperty(cells, name, {
      get: (): number => values[index],
      set: (value: number): void => void (values[index] = value),
    })
  );
  return cells as Cells;
}

export const STAGES = ["ingest", "video", "display", "audio"] as const;
export type StageName = typeof STAGES[number];
/** The main thread sleeps on two bells. */
const THREADS = ["main", "overlay", ...STAGES] as const;

export interface SharedStateMemory {
  cells: SharedArrayBuffer;
  events: SharedArrayBuffer;
  barrier: SharedArrayBuffer;
  steps: SharedArrayBuffer;
  decoderCalls: SharedArrayBuffer;
  videoPackets: PacketRingMemory;
  audioPackets: PacketRingMemory;
  pictures: SharedArrayBuffer;
  overlay: OverlayBufferMemory;
}

/** One thread's view of the shared memory. */
export class SharedState {
  readonly cells: Cells;
  readonly events: Record<typeof THREADS[number], WakeEvent>;
  readonly barrier: PauseBarrier;
  readonly clock: Clock;
  readonly videoPackets: PacketRing;
  readonly audioPackets: PacketRing;
  readonly pictures: PictureQueue;
  readonly overlay: OverlayBuffer;
  /** For each stage, how often it has begun or ended a step: odd while it is in one. */
  readonly steps: Int32Array<SharedArrayBuffer>;
  readonly decoderCalls: DecoderCalls;
  readonly #counts: Int32Array<SharedArrayBuffer>;

  static create(): SharedState {
    const shared = new SharedState({
      cells: new SharedArrayBuffer(CELL_NAMES.length * 8),
      events: new SharedArrayBuffer(THREADS.length * 4),
      barrier: PauseBarrier.allocate(),
      steps: new SharedArrayBuffer(STAGES.length * 4),
      decoderCalls: DecoderCalls.allocate(),
      videoPackets: PacketRing.allocate(VIDEO_PACKETS, VIDEO_RING_BYTES),
      audioPackets: PacketRing.allocate(AUDIO_PACKETS, AUDIO_RING_BYTES),
      pictures: PictureQueue.allocateFor(QUEUED_PICTURES),
      overlay: OverlayBuffer.allocateBuffer(),
    });
    Object.assign(shared.cells, INITIAL_CELLS);
    return shared;
  }

  constructor(readonly memory: SharedStateMemory) {
    const counts = this.#counts = new Int32Array(memory.events);
    const [main, overlay, ingest, video, display, audio] = THREADS.map((_, index) =>
      new WakeEvent(counts, index)
    );
    this.events = { main, overlay, ingest, video, display, audio };
    this.cells = cellsIn(memory.cells);
    this.steps = new Int32Array(memory.steps);
    this.decoderCalls = new DecoderCalls(memory.decoderCalls);
    this.barrier = new PauseBarrier(memory.barrier);
    this.clock = new Clock(this.cells);
    this.videoPackets = new PacketRing(memory.videoPackets, ingest, video);
    this.audioPackets = new PacketRing(memory.audioPackets, ingest, audio);
    this.pictures = new PictureQueue(memory.pictures, video, display);
    this.overlay = new OverlayBuffer(memory.overlay, overlay, display);
  }

  get state(): PlaybackState {
    return STATES[this.cells.stateIndex];
  }

  markStep(stage: StageName): void {
    this.steps[STAGES.indexOf(stage)]++;
  }

  /** Keeps this thread's use of the cells before the call ahead of its use after, which arm64 does not otherwise do. */
  fence(): void {
    Atomics.add(this.#counts, 0, 0);
  }

  /** Has the main thread look at the buffers, if it is waiting for them to fill or to empty. */
  reportProgress(): void {
    if (this.state === "buffering" || this.cells.sourceEnded) this.events.main.notify();
  }
}
