// One open hardware decoder, made to behave like a software one.
import type { Decoder, Sent } from "../../ffi/ffmpeg/avcodec.ts";
import { pixelFormat, type Received } from "../../ffi/ffmpeg/avutil.ts";
import { type FrameView, NO_PTS } from "../../ffi/ffmpeg/frame.ts";
import { copyLastingProperties, trimTo } from "../../ffi/ffmpeg/hardware.ts";
import { addressOfBytes } from "../../ffi/memory.ts";
import { DecoderWatch } from "./decoder_watch.ts";
import { type Offer, type Shape, stampFor, timeOfStamp } from "./hardware_routes.ts";
import type { PictureFacts } from "./picture_probe.ts";

/** More groups of pictures than any decoder holds at once. */
const MOST_GROUPS = 32;

export class HardwareDecoder implements Disposable {
  readonly watch: DecoderWatch = new DecoderWatch();
  readonly #format: number;
  /** For a wrapper, what the headers say of each group of pictures that is in it. Oldest first. */
  readonly #groups: { fromUs: number; facts: PictureFacts }[] = [];
  #serial = 0;
  #isEmpty = true;

  /** Takes over `decoder`. */
  constructor(private readonly decoder: Decoder, readonly offer: Offer, readonly shape: Shape) {
    this.#format = offer.pixelFormat ? pixelFormat(offer.pixelFormat) : -1;
  }

  get framesPerSecond(): number {
    return this.#groups[0]?.facts.framesPerSecond ?? this.decoder.framesPerSecond;
  }

  /** When a device refuses a stream, libavcodec says nothing and decodes it in software, on one thread. */
  get wasRefused(): boolean {
    const format = this.decoder.pixelFormat;
    return this.offer.device !== null && format >= 0 && format !== this.#format;
  }

  /** Takes over `facts`, which hold for a wrapper's frames from `fromUs` on. */
  describe(facts: PictureFacts, fromUs: number): void {
    if (this.#isEmpty && this.#groups.length > 0) this.#dropGroup();
    this.#groups.push({ facts, fromUs: Math.round(fromUs) });
    if (this.#groups.length > MOST_GROUPS) this.#dropGroup();
  }

  send(bytes: Uint8Array, timeUs: number, nowUs: number): Sent {
    this.#isEmpty = false;
    const stamp = this.offer.device ? timeUs : stampFor(timeUs, ++this.#serial);
    const sent = this.decoder.offer(addressOfBytes(bytes), bytes.length, stamp);
    if (sent === "full") this.watch.noteFull(nowUs);
    else this.watch.notePacket();
    return sent;
  }

  receive(into: FrameView): Received {
    const received = this.decoder.receive(into);
    if (received !== "frame") return received;
    this.watch.noteFrame();
    if (!this.offer.device) this.#restoreProperties(into);
    return received;
  }

  #restoreProperties(frame: FrameView): void {
    const timeUs = timeOfStamp(frame.pts);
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
    this.decoder.drain();
  }

  reset(): void {
    this.decoder.reset();
    this.#isEmpty = true;
    this.watch.restart();
    while (this.#groups.length > 1) this.#dropGroup();
  }

  [Symbol.dispose](): void {
    this.decoder[Symbol.dispose]();
    while (this.#groups.length > 0) this.#dropGroup();
  }
}
