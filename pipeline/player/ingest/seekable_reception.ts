import { monotonicUs } from "../../../ffi/libc.ts";
import { YagiError } from "../../base/errors.ts";
import { hasReadEnough, ReadAhead, type ReadAheadLevels } from "../../playback/read_ahead.ts";
import { openSeekable } from "../../storage/open_seekable.ts";
import type { SeekableSource } from "../../storage/seekable_source.ts";
import { StoredSource } from "../../storage/stored_source.ts";
import type { Reporter, SeekTarget } from "../../threads/messages.ts";
import type { SharedStateFor } from "../../threads/shared_state.ts";
import type { CodedFrame } from "../../transport/coded_frame.ts";
import type { ServiceSelection } from "../../transport/service.ts";
import { DemuxerDriver, type IngestContext } from "./demuxer_driver.ts";
import { RingFeeder } from "./ring_feeder.ts";

/** How soon to look again at the end of a recording that is still being made, or at buffers that are ahead. */
const PAUSE_MS = 100;
/** Once enough has been read, the next reads come together after this long. */
const REFILL_MS = 400;
/** Keeps trick play to 30 pictures a second at the highest speed. */
const MIN_TRICK_PLAY_STEP_SECONDS = 0.4;
/** A keyframe that has not come within this much after a seek to it is damaged. */
const MAX_STILL_BYTES = 8 * 2 ** 20;
/** Far enough from the oldest end of a timeshift ring not to be overwritten again at once. */
const RING_MARGIN_SECONDS = 2;
/** Positions are sums of rounded times, and must not fall just before the keyframe that they name. */
const ROUNDING_SECONDS = 0.005;

/** Reads a file or a recording from any place: all of it, or only keyframes for trick play. */
export class SeekableReception implements Disposable {
  readonly #shared: SharedStateFor<"ingest">;
  readonly #report: Reporter;
  readonly #stored: SeekableSource;
  readonly #feeder: RingFeeder;
  readonly #driver: DemuxerDriver;
  #generation = -1;
  #isTrickPlay = false;
  #isFromStart = true;
  /** Set for an item of a playlist. */
  #imageSeconds: number | undefined;
  /** In trick play: the time of the keyframe that is being read. */
  #stillSeconds: number | null = null;

  constructor(readonly path: string, selection: ServiceSelection, context: IngestContext) {
    this.#shared = context.shared;
    this.#report = context.report;
    const feeder = this.#feeder = new RingFeeder(context.shared, false, context.report);
    this.#stored = openSeekable(path, {
      serviceId: typeof selection.service === "number" ? selection.service : undefined,
    });
    this.#driver = new DemuxerDriver(new StoredSource(this.#stored), selection, {
      // In trick play the timeline stays empty, so no subtitle finds a place on it.
      sideReader: feeder.sideReader,
      textSink: feeder.sideReader,
      onWarning: (message) => feeder.onWarning(message),
      onProgram: (program, video, audio) => feeder.onProgram(program, video, audio),
      onVideoFrame: (frame) => this.#isTrickPlay ? this.#takeStill(frame) : feeder.onVideoFrame(frame),
      onAudioFrame: (frame) => {
        if (!this.#isTrickPlay) feeder.onAudioFrame(frame);
      },
    }, context);
  }

  get #cleared(): boolean {
    return this.#shared.main.generation !== this.#generation;
  }

  /** Returns at the end of the source, or as soon as the buffers are cleared. */
  run(generation: number, { seconds, keyframeDirection: direction, exact, imageSeconds }: SeekTarget): void {
    this.#generation = generation;
    if (this.#cleared) return;
    this.#isTrickPlay = direction !== 0;
    this.#isFromStart = seconds === 0;
    this.#feeder.begin(generation);
    this.#imageSeconds = this.#isTrickPlay ? undefined : imageSeconds;
    if (this.#imageSeconds) this.#feeder.beginFirstItem();
    const demuxer = this.#driver.seekable;
    // From the very beginning no index is needed, and sound before the first picture is not missed.
    const needsKeyframe = seconds > 0 || this.#isTrickPlay;
    const keyframeSeconds = needsKeyframe ? demuxer.seek(seconds + ROUNDING_SECONDS, "backward") : null;
    if (this.#isTrickPlay) return this.#trickPlay(keyframeSeconds, direction);
    if (keyframeSeconds === null) demuxer.seekToStart();
    this.#feeder.placeAt(keyframeSeconds ?? 0, exact ? seconds : NaN);
    this.#play();
  }

  /** As `run`, from the start, for an item that follows those in the buffers. */
  append(generation: number, imageSeconds: number): void {
    this.#generation = generation;
    this.#imageSeconds = imageSeconds;
    this.#feeder.beginNextItem(generation);
    try {
      this.#driver.seekable.seekToStart();
      this.#play();
    } catch (error) {
      this.#feeder.endItem(imageSeconds);
      throw error;
    }
  }

  #end(): void {
    if (!this.#imageSeconds) return this.#feeder.end();
    // After a seek to its very end there is nothing more, which is no fault.
    if (!this.#feeder.endItem(this.#imageSeconds) && this.#isFromStart) {
      throw new YagiError("nothing-to-play", "It has no picture or sound that can be played");
    }
    this.#report({ type: "itemRead", generation: this.#generation, endUs: this.#shared.ingest.itemsEndUs });
  }

  #play(): void {
    // A playlist's next item must be known early.
    const readAhead = this.#imageSeconds ? null : new ReadAhead();
    while (!this.#cleared) {
      if (readAhead && this.#restIfEnough()) continue;
      const result = readAhead?.isAhead(this.#levels(), monotonicUs()) ? "ahead" : this.#driver.readPacket();
      if (result === "starved" || result === "ahead") this.#pause();
      else if (result === "overwritten") this.#skipOverwritten();
      else if (result === "end") {
        this.#driver.flush();
        return this.#end();
      }
    }
  }

  /** A stopped clock is started only with a notification. */
  #restIfEnough(): boolean {
    const { clock, events } = this.#shared;
    const count = events.ingest.count;
    if (this.#cleared || this.#shared.state !== "play") return false;
    if (!hasReadEnough(this.#levels(), clock.timeAtUs(monotonicUs()))) return false;
    events.ingest.wait(count, clock.speed === 0 ? Infinity : REFILL_MS);
    return true;
  }

  #levels(): ReadAheadLevels {
    const { ingest: { videoEndUs, audioEndUs, hasAudio, showFromUs }, video, videoPackets } = this.#shared;
    const endUs = hasAudio ? Math.min(videoEndUs, audioEndUs) : videoEndUs;
    return {
      endUs,
      showFromUs,
      videoPackets: videoPackets.length,
      isDecoderLoading: video.decodedFrames === 0,
    };
  }

  #skipOverwritten(): void {
    const seconds = this.#driver.seekable.seek(this.#stored.startSeconds + RING_MARGIN_SECONDS, "backward");
    if (seconds === null) throw new Error(`Cannot read ${this.path}: its files have gone`);
    this.#feeder.placeAt(seconds, NaN);
  }

  /** The demuxer is at the keyframe of `firstSeconds`. */
  #trickPlay(firstSeconds: number | null, direction: number): void {
    let seconds = firstSeconds;
    while (seconds !== null && !this.#cleared) {
      this.#readStill(seconds);
      // Radio has nothing to show: only the clock moves.
      if (!this.#shared.ingest.hasVideo) return;
      const nextSeconds = direction > 0 ? this.#stepForward(seconds) : this.#stepBackward(seconds);
      if (nextSeconds !== null && (nextSeconds - seconds) * direction <= 0) return;
      seconds = nextSeconds;
    }
  }

  /** Waits for the next keyframe if the recording is still growing. */
  #stepForward(fromSeconds: number): number | null {
    while (true) {
      const seconds = this.#driver.seekable.seek(fromSeconds + MIN_TRICK_PLAY_STEP_SECONDS, "forward");
      if (seconds !== null || !this.#stored.growing || this.#cleared) return seconds;
      this.#pause();
    }
  }

  #stepBackward(fromSeconds: number): number | null {
    return this.#driver.seekable.seek(fromSeconds - MIN_TRICK_PLAY_STEP_SECONDS, "backward");
  }

  #readStill(seconds: number): void {
    this.#stillSeconds = seconds;
    const limitBytes = this.#driver.bytesRead + MAX_STILL_BYTES;
    while (this.#stillSeconds !== null && this.#driver.bytesRead < limitBytes && !this.#cleared) {
      if (this.#driver.readPacket() !== "read") return;
    }
  }

  #takeStill(frame: CodedFrame): void {
    if (this.#stillSeconds === null || !frame.keyframe) return;
    this.#feeder.queueStill(frame, this.#stillSeconds * 1e6);
    this.#stillSeconds = null;
  }

  #pause(): void {
    const wakeEvent = this.#shared.events.ingest;
    const count = wakeEvent.count;
    if (!this.#cleared) wakeEvent.wait(count, PAUSE_MS);
  }

  [Symbol.dispose](): void {
    this.#driver[Symbol.dispose]();
    this.#stored[Symbol.dispose]();
  }
}
