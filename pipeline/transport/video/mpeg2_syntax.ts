import { uint16At, viewOf } from "../bytes.ts";
import { ParameterSets } from "./parameter_sets.ts";
import { findStartCode, START_CODE_BYTES } from "./start_code.ts";
import type { UnitRole, VideoSyntax } from "./video_syntax.ts";

// Start code values: ISO/IEC 13818-2, table 6-1.
export const PICTURE_START = 0x00;
export const SEQUENCE_HEADER = 0xb3;
export const EXTENSION_START = 0xb5;
export const GROUP_START = 0xb8;
const LAST_SLICE_START = 0xaf;
const SEQUENCE_END = 0xb7;

// extension_start_code_identifier
const SEQUENCE_EXTENSION = 1;
const SEQUENCE_DISPLAY_EXTENSION = 2;
const PICTURE_CODING_EXTENSION = 8;
/** picture_coding_type */
const I_PICTURE = 1;
/** picture_structure */
const FRAME_PICTURE = 3;

interface Picture {
  temporalReference: number;
  /** picture_structure: 1 top field, 2 bottom field, 3 frame. */
  structure: number;
}

/** vertical_size_value (6.2.2.1), or null if the frame does not begin with a sequence header. */
export function mpeg2LinesOf(frame: Uint8Array): number | null {
  const startCode: number = findStartCode(viewOf(frame), 0, frame.length);
  const at: number = startCode + START_CODE_BYTES;
  if (startCode < 0 || at + 4 > frame.length || frame[at] !== SEQUENCE_HEADER) return null;
  return uint16At(frame, at + 2) & 0xfff;
}

/** Frame boundaries in ISO/IEC 13818-2 video. */
export class Mpeg2Syntax implements VideoSyntax {
  /** One kind: the sequence header, as id 0, and its extensions by their ids. */
  readonly parameterSets: ParameterSets = new ParameterSets(1);
  readonly hasZeroByte: boolean = false;
  readonly endOfSequence: readonly number[] = [0, 0, 1, SEQUENCE_END];
  isRandomAccessPoint: boolean = false;
  /** A picture whose header has come, but no slice yet. */
  #announced: Picture | null = null;
  #firstField: Picture | null = null;
  #lastRow: number = Infinity;

  classify(bytes: Uint8Array, start: number): UnitRole {
    const code: number = bytes[start];
    if (code === PICTURE_START) {
      // picture_header(): 6.2.3.
      const temporalReference: number = uint16At(bytes, start + 1) >> 6;
      const pictureCodingType: number = bytes[start + 2] >> 3 & 7;
      this.#announced = { temporalReference, structure: FRAME_PICTURE };
      this.isRandomAccessPoint = pictureCodingType === I_PICTURE;
      return "picture-header";
    }
    if (code <= LAST_SLICE_START) return this.#classifySlice(code);
    if (code === SEQUENCE_HEADER || code === GROUP_START) {
      this.#firstField = null;
      return "header";
    }
    return code === EXTENSION_START ? "header" : "other";
  }

  readHeader(bytes: Uint8Array, start: number, end: number): void {
    if (bytes[start] === SEQUENCE_HEADER) {
      this.parameterSets.clear(0);
      this.parameterSets.keep(0, 0, bytes.subarray(start, end));
    }
    if (bytes[start] !== EXTENSION_START || start + 4 > end) return;
    const id: number = bytes[start + 1] >> 4;
    if (id === PICTURE_CODING_EXTENSION && this.#announced !== null) {
      // picture_coding_extension(): 6.2.3.1.
      const pictureStructure: number = bytes[start + 3] & 3;
      this.#announced.structure = pictureStructure;
    } else if (
      (id === SEQUENCE_EXTENSION || id === SEQUENCE_DISPLAY_EXTENSION) && this.parameterSets.complete
    ) {
      this.parameterSets.keep(0, id, bytes.subarray(start, end));
    }
  }

  reset(): void {
    this.#announced = this.#firstField = null;
    this.#lastRow = Infinity;
  }

  #classifySlice(row: number): UnitRole {
    const picture: Picture | null = this.#announced;
    const lastRow: number = this.#lastRow;
    this.#lastRow = row;
    if (picture === null) return row < lastRow ? "stray-slice" : "slice";
    const first: Picture | null = this.#firstField;
    const isField: boolean = picture.structure !== FRAME_PICTURE;
    const isSecond: boolean = isField && first !== null && first.structure !== picture.structure &&
      first.temporalReference === picture.temporalReference;
    this.#announced = null;
    this.#firstField = isField && !isSecond ? picture : null;
    return isSecond ? "second-field" : "frame";
  }
}
