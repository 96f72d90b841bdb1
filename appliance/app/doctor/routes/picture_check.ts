// Compares what a route gives with what the clip is known to show.
import { pixelFormat } from "../../../../ffi/ffmpeg/avutil.ts";
import { Frame, type FrameView } from "../../../../ffi/ffmpeg/frame.ts";
import { isPrime } from "../../../../ffi/ffmpeg/prime_frame.ts";
import { planesOf } from "../../../../ffi/ffmpeg/swscale.ts";
import { downloadPrime } from "../../../../pipeline/decode/frame_tools.ts";
import { whole } from "../../../../pipeline/base/geometry.ts";
import { PictureCopier } from "../../../../pipeline/output/picture_copier.ts";
import {
  CELL_COUNT,
  cellColour,
  type Clip,
  COLUMNS,
  pictureCount,
  PICTURES_PER_SECOND,
  ROWS,
} from "../clips/clips.ts";

/** Above the encoders' error, and below that of taking limited range for full. */
const TOLERANCE_LEVELS = 10;
/** Samples keep this far from a cell's edge, where deinterlacers and chroma filters differ. */
const MARGIN_PIXELS = { x: 2, y: 4 };
/** Hardware deinterlacers give nothing for the first and the last two frames. */
const MAX_LOST_AT_EACH_END = 4;
const PLANE_NAMES = ["Y", "Cb", "Cr"];

interface Plane {
  bytes: Uint8Array;
  pitchBytes: number;
  width: number;
  height: number;
}

/** Pairs of neighbours at both edges and in the middle, so that both fields are seen. */
function positionsIn(index: number, cellPixels: number, marginPixels: number): number[] {
  const starts = [marginPixels, cellPixels >> 1, cellPixels - marginPixels - 2];
  return starts.flatMap((start) => [0, 1].map((step) => index * cellPixels + start + step));
}

/** The first sample of a cell that is not near `wanted`. */
function wrongSample(plane: Plane, cell: number, wanted: number): string | null {
  const columns = positionsIn(cell % COLUMNS, plane.width / COLUMNS, MARGIN_PIXELS.x);
  for (const y of positionsIn(Math.floor(cell / COLUMNS), plane.height / ROWS, MARGIN_PIXELS.y)) {
    for (const x of columns) {
      const level = plane.bytes[y * plane.pitchBytes + x];
      if (Math.abs(level - wanted) > TOLERANCE_LEVELS) return `${level} at ${x},${y}, not ${wanted}`;
    }
  }
  return null;
}

/** Why this is not picture `number`, or null if it is. */
function differenceFrom(number: number, planes: Plane[]): string | null {
  for (let cell = 0; cell < CELL_COUNT; cell++) {
    for (const [index, wanted] of cellColour(cell, cell <= number).entries()) {
      const wrong = wrongSample(planes[index], cell, wanted);
      if (wrong) return `${PLANE_NAMES[index]} is ${wrong}`;
    }
  }
  return null;
}

export interface PictureVerdict {
  /** "unchecked" if the pictures cannot be read, as tiled ones cannot. */
  picture: "right" | "wrong" | "unchecked";
  /** The first few. */
  faults: string[];
}

/** Is given the pictures of one clip in the order in which they come, with times counted from its start. */
export class PictureCheck implements Disposable {
  readonly #downloaded = new Frame();
  readonly #planar = new Frame();
  readonly #copier = new PictureCopier();
  readonly #faults: string[] = [];
  #last = -1;
  #isUnreadable = false;

  constructor(private readonly clip: Clip) {}

  add(picture: FrameView, timeUs: number): void {
    const number = Math.round(timeUs * PICTURES_PER_SECOND / 1e6);
    const isLateStart = this.#last < 0 && number >= 0 && number <= MAX_LOST_AT_EACH_END;
    if (number !== this.#last + 1 && !isLateStart) {
      this.#faults.push(`picture ${number} comes ${this.#last < 0 ? "first" : `after ${this.#last}`}`);
    }
    this.#last = number;
    const fault = this.#faultIn(picture, number);
    if (fault) this.#faults.push(`picture ${number}: ${fault}`);
  }

  #faultIn(picture: FrameView, number: number): string | null {
    const { width, height, displayAspect } = picture;
    if (width !== this.clip.width || height !== this.clip.height) return `it is ${width}x${height}`;
    if (Math.abs(displayAspect - 16 / 9) > 0.02) return `its aspect is ${displayAspect.toFixed(2)}, not 16:9`;
    const planes = this.#planesOf(picture);
    this.#isUnreadable ||= !planes;
    const difference = planes && differenceFrom(number, planes);
    if (!difference) return null;
    for (let other = 0; other < pictureCount(this.clip); other++) {
      if (!differenceFrom(other, planes)) return `it shows picture ${other}`;
    }
    return difference;
  }

  #planesOf(picture: FrameView): Plane[] | null {
    if (isPrime(picture) && !downloadPrime(this.#downloaded, picture)) return null;
    let source = isPrime(picture) ? this.#downloaded : picture;
    const format = pixelFormat("yuv420p");
    if (source.format !== format) {
      if (!this.#planar.width) this.#planar.allocatePicture(picture.width, picture.height, format);
      this.#copier.copy(source, whole(picture), planesOf(this.#planar), picture, format);
      source = this.#planar;
    }
    return [1, 2, 2].map((divisor, index) => {
      const [width, height] = [picture.width / divisor, picture.height / divisor];
      return { ...source.plane(index, height), width, height };
    });
  }

  /** Once the clip has ended. */
  get verdict(): PictureVerdict {
    const count = pictureCount(this.clip);
    const endsEarly = this.#last < count - 1 - MAX_LOST_AT_EACH_END;
    const ending = this.#last < 0 ? "there are no pictures" : `the last picture is ${this.#last} of ${count}`;
    const faults = [...this.#faults, ...endsEarly ? [ending] : []];
    const picture = faults.length ? "wrong" : this.#isUnreadable ? "unchecked" : "right";
    return {
      picture,
      faults: faults.length > 4 ? [...faults.slice(0, 3), `and ${faults.length - 3} more`] : faults,
    };
  }

  [Symbol.dispose](): void {
    this.#copier[Symbol.dispose]();
    this.#planar[Symbol.dispose]();
    this.#downloaded[Symbol.dispose]();
  }
}
