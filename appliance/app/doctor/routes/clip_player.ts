// Plays a clip through the demuxer and the video stage that television uses, and takes the display's place.
import { Frame, FrameView } from "../../../../ffi/ffmpeg/frame.ts";
import type { Hardware } from "../../../../pipeline/decode/hardware.ts";
import type { Hwdec } from "../../../../pipeline/decode/hardware_routes.ts";
import { VideoStage } from "../../../../pipeline/decode/video_stage.ts";
import { STATES } from "../../../../pipeline/playback/state_machine.ts";
import { SharedState } from "../../../../pipeline/threads/shared_state.ts";
import type { Reporter } from "../../../../pipeline/threads/messages.ts";
import { type CodedFrame, TICKS_PER_SECOND } from "../../../../pipeline/transport/coded_frame.ts";
import { ServiceDemuxer } from "../../../../pipeline/transport/service_demuxer.ts";

/** As many as the display holds. A decoder that writes to one of them has spoilt it by the time it is given out. */
const HELD_PICTURES = 4;
/** The polling interval, as a stage that waits for a device sends no event. */
const MAX_WAIT_MS = 4;

export interface TimedPicture {
  /** Valid until the next picture is asked for. */
  frame: FrameView;
  /** From the start of the clip. */
  timeUs: number;
}

function demultiplex(stream: Uint8Array): CodedFrame[] {
  const frames: CodedFrame[] = [];
  const demuxer = new ServiceDemuxer({}, {
    onService: (): void => {},
    onAudioFrame: (): void => {},
    onVideoFrame: (frame: CodedFrame): void => void frames.push({ ...frame, bytes: frame.bytes.slice() }),
  });
  demuxer.push(stream);
  demuxer.end();
  return frames;
}

export class ClipPlayer implements Disposable {
  readonly shared: SharedState = SharedState.create();
  /** It stands in for the main thread. */
  readonly #main = this.shared.viewFor("main").main;
  readonly #stage: VideoStage;
  readonly #frames: CodedFrame[];

  constructor(stream: Uint8Array, hwdec: Hwdec, report: Reporter, hardware?: Hardware) {
    this.#frames = demultiplex(stream);
    // The clock is stopped, so no picture is dropped for being late.
    this.#main.stateIndex = STATES.indexOf("play");
    this.#stage = new VideoStage(this.shared.viewFor("video"), { hwdec }, report, hardware);
  }

  /** Plays from the start, as after a change of channel. Never ends if the decoder hangs. */
  *pictures(): Generator<TimedPicture> {
    const { pictures } = this.shared;
    this.#queuePackets();
    using owned = new DisposableStack();
    const spare = Array.from({ length: HELD_PICTURES }, () => owned.use(new Frame()));
    const held: { frame: Frame; timeUs: number }[] = [];
    while (this.#fillQueue()) {
      if (!spare.length) {
        const oldest = held.shift()!;
        yield oldest;
        spare.push(oldest.frame);
      }
      const frame = spare.pop()!;
      frame.takeFrom(new FrameView(pictures.headFrameAddress));
      held.push({ frame, timeUs: pictures.headTimeUs });
      pictures.pop();
    }
    yield* held;
  }

  #queuePackets(): void {
    const { pictures, videoPackets } = this.shared;
    for (; pictures.hasItem(); pictures.pop()) new FrameView(pictures.headFrameAddress).clear();
    const generation = ++this.#main.generation;
    const [first] = this.#frames;
    const endMark = { ...first, bytes: new Uint8Array(0) };
    for (const { codec, ptsTicks, keyframe, bytes } of [...this.#frames, endMark]) {
      const timeUs = (ptsTicks - first.ptsTicks) * 1e6 / TICKS_PER_SECOND;
      videoPackets.tryPush({ codec, timeUs, endUs: NaN, generation, keyframe, restart: false }, bytes);
    }
  }

  /** False when the clip has ended and the queue is empty. */
  #fillQueue(): boolean {
    const { pictures, videoPackets, events } = this.shared;
    while (pictures.hasRoom()) {
      const sleepMs = this.#stage.step();
      if (sleepMs === 0) continue;
      if (videoPackets.length === 0) break;
      events.video.wait(events.video.count, Math.min(sleepMs, MAX_WAIT_MS));
    }
    return pictures.hasItem();
  }

  [Symbol.dispose](): void {
    this.#stage[Symbol.dispose]();
  }
}
