import { BitReader } from "../bit_reader.ts";
import { ParameterSets } from "./parameter_sets.ts";
import type { UnitRole, VideoSyntax } from "./video_syntax.ts";

// nal_unit_type
const FIRST_IRAP = 16;
const LAST_IRAP = 21;
export const HEVC_VPS = 32;
const SPS = 33;
const PPS = 34;
export const HEVC_DELIMITER = 35;
const END_OF_SEQUENCE = 36;
const PREFIX_SEI = 39;

const NAL_HEADER_BYTES = 2;
/** A profile in profile_tier_level(), without the level's 8 bits. */
const PROFILE_BITS = 88;

/** Frame boundaries in HEVC (7.4.2.4.4). It has no field pairs: each field is a picture of its own. */
export class HevcSyntax implements VideoSyntax {
  /** VPS, SPS, then PPS. */
  readonly parameterSets: ParameterSets = new ParameterSets(3);
  readonly hasZeroByte: boolean = true;
  readonly endOfSequence: readonly number[] = [0, 0, 1, END_OF_SEQUENCE << 1, 1];
  isRandomAccessPoint: boolean = false;
  #sawDelimiter: boolean = false;

  classify(bytes: Uint8Array, start: number): UnitRole {
    // nal_unit_header(): 7.3.1.2. With forbidden_zero_bit set, a damaged unit matches no type.
    const type: number = bytes[start] >> 1;
    const nuhLayerId: number = (bytes[start] & 1) << 5 | bytes[start + 1] >> 3;
    if (nuhLayerId !== 0) return "other";
    if (type <= LAST_IRAP) {
      const firstSliceSegmentInPicFlag: boolean = bytes[start + NAL_HEADER_BYTES] >= 0x80;
      const startsPicture: boolean = this.#sawDelimiter || firstSliceSegmentInPicFlag;
      this.#sawDelimiter = false;
      this.isRandomAccessPoint = type >= FIRST_IRAP;
      return startsPicture ? "frame" : "slice";
    }
    if (type === HEVC_DELIMITER) {
      this.#sawDelimiter = true;
      return "delimiter";
    }
    return (type >= HEVC_VPS && type <= PPS) || type === PREFIX_SEI ? "header" : "other";
  }

  readHeader(bytes: Uint8Array, start: number, end: number): void {
    const type: number = bytes[start] >> 1;
    if (type === PREFIX_SEI) return;
    const reader: BitReader = new BitReader(bytes, start + NAL_HEADER_BYTES, end, true);
    if (type === SPS) skipToSpsId(reader);
    const id: number = type === HEVC_VPS ? reader.bits(4) : reader.unsignedGolomb();
    if (!reader.overrun && id < 64) this.parameterSets.keep(type - HEVC_VPS, id, bytes.subarray(start, end));
  }

  reset(): void {
    this.#sawDelimiter = false;
  }
}

/** seq_parameter_set_rbsp() (7.3.2.2) as far as the end of profile_tier_level() (7.3.3). */
function skipToSpsId(reader: BitReader): void {
  reader.bits(4); // sps_video_parameter_set_id
  const subLayers: number = reader.bits(3); // sps_max_sub_layers_minus1
  reader.bits(1 + PROFILE_BITS + 8); // sps_temporal_id_nesting_flag, the general profile, general_level_idc
  let subLayerBits: number = subLayers > 0 ? 2 * (8 - subLayers) : 0; // reserved_zero_2bits
  for (let layer: number = 0; layer < subLayers; layer++) {
    if (reader.flag()) subLayerBits += PROFILE_BITS; // sub_layer_profile_present_flag
    if (reader.flag()) subLayerBits += 8; // sub_layer_level_present_flag
  }
  reader.bits(subLayerBits);
}
