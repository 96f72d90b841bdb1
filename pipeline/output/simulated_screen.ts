import { pixelFormat } from "../../ffi/ffmpeg/avutil.ts";
import { Frame, type FrameView } from "../../ffi/ffmpeg/frame.ts";
import { isPrime } from "../../ffi/ffmpeg/prime_frame.ts";
import { planesOf } from "../../ffi/ffmpeg/swscale.ts";
import { monotonicUs } from "../../ffi/libc.ts";
import { vblankAfterUs } from "../playback/frame_pacer.ts";
import { type Size, whole } from "../base/geometry.ts";
import { suitability } from "./mode_choice.ts";
import { PictureCopier } from "./picture_copier.ts";
import type { Screen, View } from "./screen.ts";

const REFRESH_RATES_HZ = [50, 60_000 / 1001, 60];

/** For benchmarks: a line for each flip, with its time and the picture's PTS in microseconds. */
function openPictureLog(): Deno.FsFile | null {
  const path = Deno.env.get("YAGI_PICTURE_LOG");
  return path ? Deno.openSync(path, { create: true, append: true }) : null;
}

/** A television with a YUV plane that scales. It costs what a real one does: one copy of each picture. */
export class SimulatedScreen implements Screen {
  readonly #scanout = new Frame();
  readonly #copier = new PictureCopier();
  readonly #format = pixelFormat("yuv420p");
  readonly #neverNotified = new Int32Array(new SharedArrayBuffer(4));
  readonly #log = openPictureLog();
  #preparedUs = NaN;
  #flipUs = NaN;
  #chosenHz = NaN;
  readonly size: Size = { width: 1920, height: 1080 };
  readonly checkIntervalUs: number = Infinity;

  get refreshPeriodUs(): number {
    return 1e6 / (this.#chosenHz || REFRESH_RATES_HZ[0]);
  }

  isCurrent(): boolean {
    return true;
  }

  prepare(picture: FrameView, { picturesPerSecond }: View): void {
    if (picturesPerSecond > 0) {
      this.#chosenHz ||= REFRESH_RATES_HZ.reduce((a, b) =>
        suitability(b, picturesPerSecond) > suitability(a, picturesPerSecond) ? b : a
      );
    }
    this.#preparedUs = picture.pts;
    if (isPrime(picture)) return;
    const { width, height } = picture;
    const scanout = this.#scanout;
    if (scanout.width !== width || scanout.height !== height) {
      scanout.allocatePicture(width, height, this.#format);
    }
    this.#copier.copy(picture, whole(picture), planesOf(scanout), picture, this.#format);
  }

  commit(): void {
    this.#flipUs = vblankAfterUs(monotonicUs(), 0, this.refreshPeriodUs);
    this.#log?.writeSync(new TextEncoder().encode(`${this.#flipUs} ${this.#preparedUs}\n`));
  }

  awaitFlipUs(): number {
    Atomics.wait(this.#neverNotified, 0, 0, Math.max(0, this.#flipUs - monotonicUs()) / 1000);
    return this.#flipUs;
  }

  [Symbol.dispose](): void {
    this.#log?.close();
    this.#copier[Symbol.dispose]();
    this.#scanout[Symbol.dispose]();
  }
}
