import { ParameterSets } from "./parameter_sets.ts";
import type { UnitRole, VideoSyntax } from "./video_syntax.ts";

// Start code values: ISO/IEC 14496-2, table 6-3. Those below the first layer's are video objects.
const FIRST_LAYER_START = 0x20;
const LAST_LAYER_START = 0x2f;
export const VISUAL_SEQUENCE_START = 0xb0;
const VISUAL_SEQUENCE_END = 0xb1;
const GROUP_OF_VOP_START = 0xb3;
export const VISUAL_OBJECT_START = 0xb5;
const VOP_START = 0xb6;
/** vop_coding_type */
const I_VOP = 0;

/** Frame boundaries in MPEG-4 part 2 video, where each frame is one unit: a video object plane. */
export class Mpeg4Syntax implements VideoSyntax {
  /** One kind: the video object layer. */
  readonly parameterSets: ParameterSets = new ParameterSets(1);
  readonly hasZeroByte: boolean = false;
  readonly endOfSequence: readonly number[] = [0, 0, 1, VISUAL_SEQUENCE_END];
  isRandomAccessPoint: boolean = false;

  classify(bytes: Uint8Array, start: number): UnitRole {
    const code: number = bytes[start];
    if (code === VOP_START) {
      this.isRandomAccessPoint = bytes[start + 1] >> 6 === I_VOP;
      return "frame";
    }
    const isHeader: boolean = code <= LAST_LAYER_START || code === VISUAL_SEQUENCE_START ||
      code === GROUP_OF_VOP_START || code === VISUAL_OBJECT_START;
    return isHeader ? "header" : "other";
  }

  readHeader(bytes: Uint8Array, start: number, end: number): void {
    if (bytes[start] >= FIRST_LAYER_START && bytes[start] <= LAST_LAYER_START) {
      this.parameterSets.keep(0, 0, bytes.subarray(start, end));
    }
  }

  reset(): void {
    // No state lasts from one unit to the next.
  }
}
