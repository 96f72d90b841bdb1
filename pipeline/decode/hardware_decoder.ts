// One open hardware decoder, made to behave like a software one.
import type { Decoder, Sent } from "../../ffi/ffmpeg/avcodec.ts";
import { pixelFormat, type Received } from "../../ffi/ffmpeg/avutil.ts";
import { type FrameView, NO_PTS } from "../../ffi/ffmpeg/frame.ts";
import { copyLastingProperties, trimTo } from "../../ffi/ffmpeg/hardware.ts";
import { monotonicUs } from "../../ffi/libc.ts";
import { addressOfBytes } from "../../ffi/memory.ts";
import { videoDescriptors } from "../../ffi/v4l2.ts";
import type { DecoderCalls } from "../threads/decoder_calls.ts";
import { DecoderBacklog } from "./decoder_backlog.ts";
import { DecoderWatch } from "./decoder_watch.ts";
import type { Hardware } from "./hardware.ts";
import { type Offer, ptsFor, type Shape, timeOfPts } from "./hardware_routes.ts";
import type { PictureFacts } from "./picture_probe.ts";

/** More groups of pictures than any decoder holds at once. */
const MAX_GROUPS = 32;
/** libavcodec asks for input after each V4L2 event, even during a drain. */
const MAX_DRAIN_TRIES = 4;

export class HardwareDecoder implements Disposable {
  readonly watch: DecoderWatch = new DecoderWatch();
  /** Unused with a hwaccel device, which returns its frames synchronously. */
  readonly backlog: DecoderBacklog = new DecoderBacklog();
  readonly #decoder: Decoder;
  readonly #format: number;
  /** For a wrapper decoder, the header facts of each GOP still inside it. Oldest first. */
  readonly #groups: { fromUs: number; facts: PictureFacts }[] = [];
  #serial = 0;
  #isEmpty = true;
  #isDraining = false;

  /** Only one may be open on `calls` at a time. @throws if it cannot be opened. */
  constructor(
    hardware: Hardware,
    private readonly calls: DecoderCalls,
    readonly offer: Offer,
    readonly shape: Shape,
  ) {
    this.#format = offer.pixelFormat ? pixelFormat(offer.pixelFormat) : -1;
    // libavcodec does not say which descriptor it opens.
    const others = offer.route === "v4l2m2m" ? videoDescriptors() : null;
    this.#decoder = calls.open(offer.route, () => hardware.open(offer, shape));
    if (others) calls.descriptor = videoDescriptors().find((fd) => !others.includes(fd)) ?? null;
  }

  get framesPerSecond(): number {
    return this.#groups[0]?.facts.framesPerSecond ?? this.#decoder.framesPerSecond;
  }

  /** When a device refuses a stream, libavcodec says nothing and decodes it in software, on one thread. */
  get wasRefused(): boolean {
    const format = this.#decoder.pixelFormat;
    return this.offer.device !== null && format >= 0 && format !== this.#format;
  }

  /** Takes over `facts`, which hold for a wrapper's frames from `fromUs` on. */
  describe(facts: PictureFacts, fromUs: number): void {
    if (this.#isEmpty && this.#groups.length > 0) this.#dropGroup();
    this.#groups.push({ facts, fromUs: Math.round(fromUs) });
    if (this.#groups.length > MAX_GROUPS) this.#dropGroup();
  }

  send(bytes: Uint8Array, timeUs: number, nowUs: number): Sent {
    this.#isEmpty = false;
    const pts = this.offer.device ? timeUs : ptsFor(timeUs, ++this.#serial);
    const sent = this.#call(() => this.#decoder.offer(addressOfBytes(bytes), bytes.length, pts), "failed");
    if (sent === "full") this.watch.noteFull(nowUs);
    else this.watch.notePacket();
    if (sent !== "full" && !this.offer.device) this.backlog.notePacket(pts, nowUs);
    return sent;
  }

  receive(into: FrameView): Received {
    if (this.#isDraining && this.#hasGivenAll) return "finished";
    const receive = (): Received => this.#call(() => this.#decoder.receive(into), "finished");
    let received = receive();
    for (let tries = 1; this.#isDraining && received === "needs-input" && tries < MAX_DRAIN_TRIES; tries++) {
      received = receive();
    }
    if (received !== "frame") return received;
    this.watch.noteFrame();
    if (this.offer.device) return received;
    this.backlog.noteFrame(into.pts, monotonicUs());
    this.#restoreProperties(into);
    return received;
  }

  /** Amlogic's driver marks the end of a drain on a picture, so with none left the wait would never end. */
  get #hasGivenAll(): boolean {
    return !this.offer.device && this.backlog.isEmpty;
  }

  #call<T>(call: () => T, ifInterrupted: T): T {
    const result = this.calls.wasInterrupted ? ifInterrupted : this.calls.run(call);
    // A drain that only lacks its end-of-stream mark does not count as a stall.
    if (this.calls.wasInterrupted && (!this.#isDraining || this.backlog.isFull)) this.watch.isStalled = true;
    return result;
  }

  #restoreProperties(frame: FrameView): void {
    const timeUs = timeOfPts(frame.pts);
    frame.pts = Number.isNaN(timeUs) ? NO_PTS : timeUs;
    const groups = this.#groups;
    while (groups.length > 1 && (timeUs >= groups[1].fromUs || Number.isNaN(groups[1].fromUs))) {
      this.#dropGroup();
    }
    if (groups.length > 0) copyLastingProperties(frame, groups[0].facts.properties);
    // Some drivers count the padding, and give 1088 lines for 1080.
    trimTo(frame, this.shape.width, this.shape.height);
  }

  #dropGroup(): void {
    this.#groups.shift()!.facts[Symbol.dispose]();
  }

  drain(): void {
    this.#isDraining = true;
    if (!this.#hasGivenAll) this.#call(() => this.#decoder.drain(), undefined);
  }

  reset(): void {
    this.calls.run(() => this.#decoder.reset());
    this.#isEmpty = true;
    this.#isDraining = false;
    this.backlog.clear();
    this.watch.restart();
    while (this.#groups.length > 1) this.#dropGroup();
  }

  [Symbol.dispose](): void {
    this.calls.run(() => this.#decoder[Symbol.dispose]());
    this.calls.route = null;
    while (this.#groups.length > 0) this.#dropGroup();
  }
}
