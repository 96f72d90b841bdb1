// The video thread: packets in, pictures for the display out.
import { loadDecoders } from "../../ffi/ffmpeg/avcodec.ts";
import { Frame } from "../../ffi/ffmpeg/frame.ts";
import { monotonicUs } from "../../ffi/libc.ts";
import { batchedDepth, PLAIN_DEPTH } from "../playback/queue_depth.ts";
import type { SharedStateFor } from "../threads/shared_state.ts";
import type { OutputSettings, Reporter } from "../threads/messages.ts";
import type { QueuedPacket } from "../threads/packet_ring.ts";
import { AGAIN, type Stage, UNTIL_NOTIFIED } from "../threads/stage.ts";
import { Degrader } from "./degrader.ts";
import { FrameRouter } from "./frame_router.ts";
import { DEINTERLACER_NAMES } from "./frame_routes.ts";
import { type Hardware, InstalledHardware } from "./hardware.ts";
import { PictureTimer } from "./picture_timer.ts";
import { VideoDecoder } from "./video_decoder.ts";

/** A box that falls this far behind the sound skips to a keyframe. */
const HOPELESSLY_LATE_US = 1_000_000;
/** A keyframe that nothing follows for this long is a still, and the decoder is drained to show it. */
const STILL_PICTURE_WAIT_US = 500_000;

/** In fast trick play, a keyframe this late is skipped if another is waiting. */
const LATE_STILL_US = 300_000;

/** A hardware decoder cannot notify when it has room again, or a frame. */
const DECODER_POLL_MS = 4;

export class VideoStage implements Stage {
  readonly #owned: DisposableStack;
  readonly #queuedFrames: Frame[];
  readonly #decoded: Frame;
  readonly #router: FrameRouter;
  readonly #timer = new PictureTimer();
  readonly #decoder: VideoDecoder;
  readonly #degrader: Degrader;
  #phase: "empty" | "decoding" | "draining" = "empty";
  #generation = -1;
  /** A packet stays in the ring until its pictures are out, so that an empty ring means an idle decoder. */
  #headIsSent = false;
  /** Of the keyframe that the decoder began with. */
  #startUs = NaN;
  /** Of the same keyframe. It changes only with the track, and the decoder is drained then. */
  #orientationIndex = 0;
  #skipping = false;
  /** A frame came out, so send a packet next to keep the decoder's queue full, even if more frames are ready. */
  #toppingUp = false;
  /** "preview": the first keyframe is decoded and drained alone, and will be decoded again with those that follow. */
  #start: "awaited" | "preview" | "made" = "awaited";
  #previewUs = NaN;
  #stillSinceUs: number | null = null;
  #lastWasKeyframe = false;

  constructor(
    private readonly shared: SharedStateFor<"video">,
    outputs: OutputSettings,
    report: Reporter,
    hardware: Hardware = new InstalledHardware(outputs.hwdec ?? "auto"),
    private readonly nowUs: () => number = monotonicUs,
  ) {
    using owned = new DisposableStack();
    owned.use(hardware);
    loadDecoders();
    this.#queuedFrames = Array.from({ length: shared.pictures.capacity }, () => owned.use(new Frame()));
    this.#decoded = owned.use(new Frame());
    this.#decoder = owned.use(new VideoDecoder(shared, hardware, report, outputs.hungRoutes));
    this.#router = owned.use(
      new FrameRouter({
        primeRefused: (packed: boolean): boolean =>
          shared.display[packed ? "packedPrimeRefused" : "primeRefused"] !== 0,
        notice: (message: string): void => report({ type: "notice", message }),
        needsSoftware: (reason: string): void => this.#decoder.giveUpHardware(reason),
      }),
    );
    this.#degrader = new Degrader(shared, this.#decoder, this.#router, report, nowUs);
    this.#owned = owned.move();
  }

  step(): number {
    this.#degrader.noteAwake();
    const sleepMs = this.#advance();
    if (sleepMs !== AGAIN) this.#degrader.noteSleep();
    return sleepMs;
  }

  #advance(): number {
    const { main, video, pictures } = this.shared;
    if (this.#generation !== main.generation) this.#clear();
    if (!pictures.hasRoom()) return UNTIL_NOTIFIED;

    const picture = this.#queuedFrames[pictures.writeSlot];
    if (this.#router.pull(picture)) {
      if (this.#repeatsPreview(picture.pts)) {
        picture.clear();
        return AGAIN;
      }
      this.#degrader.notePicture(picture.pts);
      video.deinterlacerIndex = DEINTERLACER_NAMES.indexOf(this.#router.deinterlacer!);
      pictures.depth = this.#decoder.isSoftware && this.shared.state === "play"
        ? batchedDepth(picture.width * picture.height, this.#router.pictureDurationUs)
        : PLAIN_DEPTH;
      pictures.pushPicture(
        picture.address,
        picture.pts,
        this.#router.pictureDurationUs,
        this.#generation,
        this.#orientationIndex,
      );
      this.shared.reportProgress();
      return AGAIN;
    }
    if (this.#toppingUp) {
      this.#toppingUp = false;
      this.#feed();
      return AGAIN;
    }
    if (this.#phase === "empty" || !this.#receive(this.#decoder)) return this.#feed();
    this.#toppingUp = this.#phase === "decoding" && this.#decoder.wantsPacket;
    return AGAIN;
  }

  #repeatsPreview(timeUs: number): boolean {
    const repeats = timeUs === this.#previewUs;
    this.#previewUs = this.#start === "preview" ? timeUs : NaN;
    return repeats;
  }

  #clear(): void {
    this.#previewUs = NaN;
    this.#generation = this.shared.main.generation;
    this.#router.reset();
    this.#decoder.reset();
    this.#phase = "empty";
    this.#start = "awaited";
    this.#headIsSent = false;
    this.#skipping = false;
    this.#toppingUp = false;
    this.#lastWasKeyframe = false;
  }

  /** False when the decoder needs a packet. */
  #receive(decoder: VideoDecoder): boolean {
    const frame = this.#decoded;
    const received = decoder.receive(frame);
    // The leading pictures of an open GOP are wrong without the GOP before, but later ones may refer to them.
    if (received === "frame" && frame.pts < this.#startUs) return true;
    if (received === "frame") {
      const isPreview = this.#start === "preview";
      if (!isPreview) this.shared.video.decodedFrames++;
      const timeUs = this.#timer.time(frame.pts, decoder.framesPerSecond, frame.extraFields);
      frame.pts = timeUs;
      const isBeforeSeekTarget = timeUs + this.#timer.frameUs / 2 <= this.shared.ingest.showFromUs;
      if (!Number.isNaN(timeUs) && !isBeforeSeekTarget) {
        this.#degrader.noteFrame(decoder.codec, frame.height, this.#router.deinterlacesInSoftware(frame));
        this.#router.push(frame, this.#timer.frameUs, isPreview || this.shared.state === "trickSpeed");
      }
      return true;
    }
    if (received === "failed") this.shared.video.videoDecodeErrors++;
    if (this.#phase !== "draining") return false;
    // libavcodec ends a drain that keeps failing by itself.
    if (received === "failed" || this.#router.drain()) return true;
    decoder.reset();
    this.#phase = "empty";
    if (this.#start === "preview") this.#start = "made";
    return true;
  }

  #feed(): number {
    const { videoPackets, ingest, video } = this.shared;
    if (this.#headIsSent) {
      videoPackets.pop();
      this.#headIsSent = false;
      this.shared.reportProgress();
    }
    const packet = videoPackets.peek(this.#generation);
    if (!packet) return this.#waitForPacket();
    this.#stillSinceUs = null;

    const endsStream = packet.sizeBytes === 0;
    if (this.#start === "awaited" && ingest.startFromUs > -Infinity) {
      const { startFromUs } = ingest;
      if (startFromUs === Infinity) return UNTIL_NOTIFIED;
      this.#headIsSent = !(packet.keyframe && packet.timeUs >= startFromUs);
      if (this.#headIsSent) return AGAIN;
    }
    if (this.#phase === "decoding") {
      if (this.#decoder.isBusy) return DECODER_POLL_MS;
      if (endsStream || packet.restart || this.#skipping || this.#decoder.mustRestartAt(packet)) {
        return this.#drain();
      }
    }
    this.#headIsSent = true;
    if (endsStream) return AGAIN;

    this.#skipping = !packet.keyframe && (this.#skipping || this.#lateUs(packet) > HOPELESSLY_LATE_US);
    if (!this.#skipping && !this.#isOvertakenStill(packet)) return this.#send(packet);
    video.skippedFrames++;
    return AGAIN;
  }

  /** In system time; NaN while the clock is frozen. */
  #lateUs(packet: QueuedPacket): number {
    const { clock } = this.shared;
    if (clock.speed === 0) return NaN;
    return (clock.timeAtUs(this.nowUs()) - packet.timeUs) / clock.speed;
  }

  /** Trick play keeps its speed on a slow box by leaving pictures out. Each is a packet and an end mark. */
  #isOvertakenStill(packet: QueuedPacket): boolean {
    const { clock, videoPackets } = this.shared;
    return Math.abs(clock.speed) > 1 && videoPackets.length > 2 && this.#lateUs(packet) > LATE_STILL_US;
  }

  #send(packet: QueuedPacket): number {
    const sent = this.#decoder.send(packet);
    if (sent === "skipped") {
      this.shared.video.skippedFrames++;
      return AGAIN;
    }
    if (this.#phase === "empty") this.#startAt(packet);
    this.#phase = "decoding";
    this.#lastWasKeyframe = packet.keyframe;
    if (sent === "failed") this.shared.video.videoDecodeErrors++;
    if (this.#start === "awaited") this.#start = this.#wantsPreview(packet) ? "preview" : "made";
    if (this.#start === "preview") {
      this.#headIsSent = false;
      return this.#drain();
    }
    this.#headIsSent = sent !== "full";
    return sent === "full" ? DECODER_POLL_MS : AGAIN;
  }

  /** Decoders and deinterlacers hold a picture back until several more have come, and libavfilter is slow to load. */
  #wantsPreview({ keyframe }: QueuedPacket): boolean {
    const { ingest, state } = this.shared;
    // No preview when starting from the pre-roll buffer, where playback begins at once.
    return state === "buffering" && keyframe && this.#decoder.isSoftware &&
      ingest.startFromUs === -Infinity &&
      Number.isNaN(ingest.showFromUs);
  }

  #startAt({ timeUs, orientationIndex = 0 }: QueuedPacket): void {
    this.#orientationIndex = orientationIndex;
    this.#startUs = Math.round(timeUs);
    if (!Number.isNaN(timeUs)) this.#timer.expect(timeUs);
  }

  #waitForPacket(): number {
    if (this.#phase !== "decoding") return UNTIL_NOTIFIED;
    const pollMs = this.#decoder.expectsFrame ? DECODER_POLL_MS : UNTIL_NOTIFIED;
    if (!this.#lastWasKeyframe) return pollMs;
    const nowUs = this.nowUs();
    this.#stillSinceUs ??= nowUs;
    const leftUs = this.#stillSinceUs + STILL_PICTURE_WAIT_US - nowUs;
    return leftUs > 0 ? Math.min(leftUs / 1000, pollMs) : this.#drain();
  }

  #drain(): number {
    this.#decoder.drain();
    this.#phase = "draining";
    return AGAIN;
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }
}
