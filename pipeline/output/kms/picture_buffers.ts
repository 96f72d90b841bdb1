// The framebuffers that pictures are shown from.
import type { Card } from "../../../ffi/drm/card.ts";
import { DumbBuffer, type ScanoutFormat } from "../../../ffi/drm/dumb_buffer.ts";
import { type PrimeBuffer, PrimeBuffers, type PrimeImage } from "../../../ffi/drm/prime_buffers.ts";
import { pixelFormat } from "../../../ffi/ffmpeg/avutil.ts";
import { Frame, type FrameView } from "../../../ffi/ffmpeg/frame.ts";
import { Planes } from "../../../ffi/ffmpeg/swscale.ts";
import { MatrixConverter } from "../matrix_converter.ts";
import { PictureCopier } from "../picture_copier.ts";
import type { PlaneConfiguration } from "./plane_configurations.ts";

const MAX_PRIME_BUFFERS = 36;
/** A buffer unused for this many pictures belongs to a closed decoder, and would pin its memory. */
const STALE_AFTER_PICTURES = 100;

/** A buffer of our own, for pictures in one plane configuration. */
class Scanout implements Disposable {
  readonly #buffer: DumbBuffer;
  readonly framebufferId: number;
  /** Where the picture goes. */
  readonly planes: Planes;
  readonly pixelFormat: number;

  constructor(card: Card, readonly configuration: PlaneConfiguration, fullRange: boolean) {
    const { format, buffer, inBuffer } = configuration;
    this.pixelFormat = pixelFormat(format);
    this.#buffer = new DumbBuffer(card, format as ScanoutFormat, buffer.width, buffer.height);
    this.framebufferId = this.#buffer.framebufferId;
    this.planes = new Planes(this.#buffer.planesAt(inBuffer.x, inBuffer.y));
    if (inBuffer.width < buffer.width || inBuffer.height < buffer.height) this.#buffer.fillBlack(fullRange);
  }

  [Symbol.dispose](): void {
    this.#buffer[Symbol.dispose]();
  }
}

/** One of the three places that a picture passes through: prepared, committed and on the screen. */
class Place {
  buffer: Scanout | PrimeBuffer | null = null;
  /** Keeps the decoder from writing into a buffer that the display still reads. */
  readonly hardwareFrame = new Frame();

  takeFrom(other: Place): void {
    this.buffer = other.buffer;
    other.buffer = null;
    this.hardwareFrame.takeFrom(other.hardwareFrame);
  }
}

export class PictureBuffers implements Disposable {
  readonly #copier = new PictureCopier();
  readonly #converter = new MatrixConverter();
  readonly #primes: PrimeBuffers;
  readonly #primeUses = new WeakMap<PrimeBuffer, { configuration: PlaneConfiguration; picture: number }>();
  readonly #prepared = new Place();
  readonly #committed = new Place();
  readonly #onScreen = new Place();
  #scanouts: Scanout[] = [];
  #pictures = 0;

  constructor(private readonly card: Card) {
    this.#primes = new PrimeBuffers(card);
  }

  /**
   * Replaces the prepared picture, and returns its framebuffer. `image` is of a hardware frame.
   *
   * @throws {SystemError} if the device has no such buffer.
   */
  prepare(picture: FrameView, image: PrimeImage | null, configuration: PlaneConfiguration): number {
    const place = this.#prepared;
    place.buffer = null;
    place.hardwareFrame.clear();
    this.#pictures++;
    if (image) {
      place.buffer = this.#primes.bufferFor(image);
      this.#primeUses.set(place.buffer, { configuration, picture: this.#pictures });
      place.hardwareFrame.referTo(picture);
    }
    this.#removeUnwanted(configuration);
    place.buffer ??= this.#copy(picture, configuration);
    return place.buffer.framebufferId;
  }

  committed(): void {
    this.#committed.takeFrom(this.#prepared);
  }

  flipped(): void {
    this.#onScreen.takeFrom(this.#committed);
  }

  #isBusy(buffer: Scanout | PrimeBuffer): boolean {
    return buffer === this.#prepared.buffer || buffer === this.#committed.buffer ||
      buffer === this.#onScreen.buffer;
  }

  #copy(picture: FrameView, configuration: PlaneConfiguration): Scanout {
    const { encoding, convertsMatrix, inBuffer } = configuration;
    let { source } = configuration;
    if (convertsMatrix) {
      picture = this.#converter.convert(picture, encoding!);
      const width = Math.min(source.width, picture.width - source.x);
      source = { ...source, width, height: Math.min(source.height, picture.height - source.y) };
    }
    let free = this.#scanouts.find((scanout) => !this.#isBusy(scanout));
    if (!free) this.#scanouts.push(free = new Scanout(this.card, configuration, picture.fullRange));
    this.#copier.copy(picture, source, free.planes, inBuffer, free.pixelFormat);
    return free;
  }

  #removeUnwanted(configuration: PlaneConfiguration): void {
    this.#scanouts = this.#scanouts.filter((scanout) => {
      const wanted = scanout.configuration === configuration || this.#isBusy(scanout);
      if (!wanted) scanout[Symbol.dispose]();
      return wanted;
    });
    this.#primes.all.forEach((buffer, index, all) => {
      const use = this.#primeUses.get(buffer)!;
      const wanted = use.configuration === configuration &&
        this.#pictures - use.picture < STALE_AFTER_PICTURES &&
        all.length - index <= MAX_PRIME_BUFFERS;
      if (!wanted && !this.#isBusy(buffer)) this.#primes.remove(buffer);
    });
  }

  [Symbol.dispose](): void {
    this.#primes[Symbol.dispose]();
    for (const scanout of this.#scanouts.splice(0)) scanout[Symbol.dispose]();
    for (const place of [this.#prepared, this.#committed, this.#onScreen]) {
      place.hardwareFrame[Symbol.dispose]();
    }
    this.#copier[Symbol.dispose]();
    this.#converter[Symbol.dispose]();
  }
}
