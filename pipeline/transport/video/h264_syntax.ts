import { BitReader } from "../bit_reader.ts";
import { hasRecoveryPoint, readSps, type SequenceParameters } from "./h264_headers.ts";
import { ParameterSets } from "./parameter_sets.ts";
import type { UnitRole, VideoSyntax } from "./video_syntax.ts";

// Masks in the NAL unit's header (H.264, 7.3.1). forbidden_zero_bit is set only in damaged units.
export const FORBIDDEN_BIT_AND_TYPE = 0x9f;
const NAL_REF_IDC = 0x60;
const NAL_UNIT_TYPE = 0x1f;

// slice_type, modulo 5.
const I_SLICE = 2;
const SI_SLICE = 4;

// nal_unit_type
const SLICE = 1;
const SLICE_PARTITION_A = 2;
const IDR_SLICE = 5;
const SEI = 6;
export const H264_SPS = 7;
const PPS = 8;
export const H264_DELIMITER = 9;
const END_OF_SEQUENCE = 10;

interface Slice {
  firstMbInSlice: number;
  isIntra: boolean;
  isIdr: boolean;
  isReference: boolean;
  /** 0 while the parameter sets are unknown. */
  frameNum: number;
  /** "frame" while the parameter sets are unknown. */
  structure: "frame" | "top" | "bottom";
}

/** Frame boundaries in H.264 (7.4.1.2), with or without delimiters. */
export class H264Syntax implements VideoSyntax {
  /** SPS, then PPS. */
  readonly parameterSets: ParameterSets = new ParameterSets(2);
  readonly hasZeroByte: boolean = true;
  readonly endOfSequence: readonly number[] = [0, 0, 1, END_OF_SEQUENCE];
  isRandomAccessPoint: boolean = false;
  readonly #spsById: Map<number, SequenceParameters> = new Map();
  readonly #spsIdByPpsId: Map<number, number> = new Map();
  #previous: Slice | null = null;
  #awaitsSecondField: boolean = false;
  #sawDelimiter: boolean = false;
  #sawRecoveryPoint: boolean = false;
  #isRecoveryPicture: boolean = false;

  classify(bytes: Uint8Array, start: number, end: number): UnitRole {
    const forbiddenBitAndType: number = bytes[start] & FORBIDDEN_BIT_AND_TYPE;
    switch (forbiddenBitAndType) {
      case SLICE:
      case SLICE_PARTITION_A:
      case IDR_SLICE:
        return this.#classifySlice(this.#readSlice(bytes, start, end));
      case H264_DELIMITER:
        this.#sawDelimiter = true;
        return "delimiter";
      case SEI:
      case H264_SPS:
      case PPS:
        return "header";
      default:
        return "other";
    }
  }

  readHeader(bytes: Uint8Array, start: number, end: number): void {
    const type: number = bytes[start] & NAL_UNIT_TYPE;
    const reader: BitReader = new BitReader(bytes, start + 1, end, true);
    if (type === SEI) this.#sawRecoveryPoint ||= hasRecoveryPoint(reader);
    else if (type === H264_SPS) {
      const sps: SequenceParameters | null = readSps(reader);
      if (sps === null) return;
      this.#spsById.set(sps.id, sps);
      this.parameterSets.keep(0, sps.id, bytes.subarray(start, end));
    } else {
      const ppsId: number = reader.unsignedGolomb();
      const spsId: number = reader.unsignedGolomb();
      if (reader.overrun || ppsId > 255 || spsId > 31) return;
      this.#spsIdByPpsId.set(ppsId, spsId);
      this.parameterSets.keep(1, ppsId, bytes.subarray(start, end));
    }
  }

  reset(): void {
    this.#previous = null;
    this.#awaitsSecondField = this.#sawDelimiter = this.#sawRecoveryPoint = false;
  }

  #classifySlice(slice: Slice): UnitRole {
    const previous: Slice | null = this.#previous;
    // More than the first macroblock is looked at, because a picture's first slice can be lost.
    const startsPicture: boolean = this.#sawDelimiter || slice.firstMbInSlice === 0 ||
      (previous !== null && (slice.firstMbInSlice < previous.firstMbInSlice ||
        slice.frameNum !== previous.frameNum || slice.structure !== previous.structure));
    if (startsPicture) this.#isRecoveryPicture = this.#sawRecoveryPoint;
    this.isRandomAccessPoint = slice.isIdr || slice.isIntra || this.#isRecoveryPicture;
    this.#previous = slice;
    this.#sawDelimiter = this.#sawRecoveryPoint = false;
    if (!startsPicture) return "slice";
    const isSecond: boolean = this.#awaitsSecondField && previous !== null && arePair(previous, slice);
    this.#awaitsSecondField = slice.structure !== "frame" && !isSecond;
    return isSecond ? "second-field" : "frame";
  }

  /** slice_header(): 7.3.3. */
  #readSlice(bytes: Uint8Array, start: number, end: number): Slice {
    const reader: BitReader = new BitReader(bytes, start + 1, end, true);
    const firstMbInSlice: number = reader.unsignedGolomb();
    const sliceType: number = reader.unsignedGolomb() % 5;
    const slice: Slice = {
      firstMbInSlice,
      isIntra: sliceType === I_SLICE || sliceType === SI_SLICE,
      isIdr: (bytes[start] & NAL_UNIT_TYPE) === IDR_SLICE,
      isReference: (bytes[start] & NAL_REF_IDC) !== 0,
      frameNum: 0,
      structure: "frame",
    };
    const ppsId: number = reader.unsignedGolomb();
    const spsId: number = this.#spsIdByPpsId.get(ppsId) ?? -1;
    const sps: SequenceParameters | undefined = this.#spsById.get(spsId);
    // Expected after tuning in, until the parameter sets come.
    if (sps === undefined) return slice;
    if (sps.separateColourPlanes) reader.bits(2); // colour_plane_id
    slice.frameNum = reader.bits(sps.frameNumBits);
    const fieldPicFlag: boolean = !sps.frameMbsOnly && reader.flag();
    if (fieldPicFlag) slice.structure = reader.flag() ? "bottom" : "top"; // bottom_field_flag
    return slice;
  }
}

function arePair(first: Slice, second: Slice): boolean {
  return second.structure !== "frame" && second.structure !== first.structure && !second.isIdr &&
    second.frameNum === first.frameNum && second.isReference === first.isReference;
}
