import { BitReader } from "../bit_reader.ts";
import { hasRecoveryPoint, readSps, type SequenceParameters } from "./h264_headers.ts";
import { ParameterSets } from "./parameter_sets.ts";
import type { UnitRole, VideoSyntax } from "./video_syntax.ts";

const SLICE = 1;
const SLICE_PARTITION_A = 2;
const IDR_SLICE = 5;
const SEI = 6;
export const H264_SPS = 7;
const PPS = 8;
export const H264_DELIMITER = 9;
const END_OF_SEQUENCE = 10;

interface Slice {
  firstMacroblock: number;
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
  isEntryPoint: boolean = false;
  readonly #spsById: Map<number, SequenceParameters> = new Map();
  readonly #spsIdByPpsId: Map<number, number> = new Map();
  #previous: Slice | null = null;
  #awaitsSecondField: boolean = false;
  #sawDelimiter: boolean = false;
  #sawRecoveryPoint: boolean = false;
  #isRecoveryPicture: boolean = false;

  classify(bytes: Uint8Array, start: number, end: number): UnitRole {
    const forbiddenBitAndType: number = bytes[start] & 0x9f;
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
    const type: number = bytes[start] & 0x1f;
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
    const startsPicture: boolean = this.#sawDelimiter || slice.firstMacroblock === 0 ||
      (previous !== null && (slice.firstMacroblock < previous.firstMacroblock ||
        slice.frameNum !== previous.frameNum || slice.structure !== previous.structure));
    if (startsPicture) this.#isRecoveryPicture = this.#sawRecoveryPoint;
    this.isEntryPoint = slice.isIdr || slice.isIntra || this.#isRecoveryPicture;
    this.#previous = slice;
    this.#sawDelimiter = this.#sawRecoveryPoint = false;
    if (!startsPicture) return "slice";
    const isSecond: boolean = this.#awaitsSecondField && previous !== null && arePair(previous, slice);
    this.#awaitsSecondField = slice.structure !== "frame" && !isSecond;
    return isSecond ? "second-field" : "frame";
  }

  #readSlice(bytes: Uint8Array, start: number, end: number): Slice {
    const reader: BitReader = new BitReader(bytes, start + 1, end, true);
    const firstMacroblock: number = reader.unsignedGolomb();
    const sliceType: number = reader.unsignedGolomb() % 5;
    const slice: Slice = {
      firstMacroblock,
      isIntra: sliceType === 2 || sliceType === 4,
      isIdr: (bytes[start] & 0x1f) === IDR_SLICE,
      isReference: (bytes[start] & 0x60) !== 0,
      frameNum: 0,
      structure: "frame",
    };
    const spsId: number = this.#spsIdByPpsId.get(reader.unsignedGolomb()) ?? -1;
    const sps: SequenceParameters | undefined = this.#spsById.get(spsId);
    if (sps === undefined) return slice;
    if (sps.separateColourPlanes) reader.bits(2);
    slice.frameNum = reader.bits(sps.frameNumBits);
    if (!sps.frameMbsOnly && reader.flag()) slice.structure = reader.flag() ? "bottom" : "top";
    return slice;
  }
}

function arePair(first: Slice, second: Slice): boolean {
  return second.structure !== "frame" && second.structure !== first.structure && !second.isIdr &&
    second.frameNum === first.frameNum && second.isReference === first.isReference;
}
