import type { BitReader } from "../bit_reader.ts";

/** Profiles whose SPS has chroma_format_idc and scaling lists (H.264, 7.3.2.1.1). */
export const HIGH_PROFILES: readonly number[] = [
  100,
  110,
  122,
  244,
  44,
  83,
  86,
  118,
  128,
  138,
  139,
  134,
  135,
];
const RECOVERY_POINT_SEI = 6;

/** The part of an SPS that is needed to distinguish fields from frames. */
export interface SequenceParameters {
  id: number;
  separateColourPlanes: boolean;
  frameNumBits: number;
  frameMbsOnly: boolean;
}

/** Reads an SPS from after its NAL header. Null when it is damaged. */
export function readSps(reader: BitReader): SequenceParameters | null {
  const profileIdc: number = reader.bits(8);
  reader.bits(16); // constraint flags, level_idc
  const id: number = reader.unsignedGolomb();
  let separateColourPlanes: boolean = false;
  if (HIGH_PROFILES.includes(profileIdc)) {
    const is444: boolean = reader.unsignedGolomb() === 3; // chroma_format_idc
    separateColourPlanes = is444 && reader.flag();
    reader.unsignedGolomb(); // bit_depth_luma_minus8
    reader.unsignedGolomb(); // bit_depth_chroma_minus8
    reader.flag(); // qpprime_y_zero_transform_bypass_flag
    const seqScalingMatrixPresent: boolean = reader.flag();
    if (seqScalingMatrixPresent) skipScalingLists(reader, is444 ? 12 : 8);
  }
  const frameNumBits: number = reader.unsignedGolomb() + 4; // log2_max_frame_num_minus4
  skipPictureOrder(reader);
  reader.unsignedGolomb(); // max_num_ref_frames
  reader.flag(); // gaps_in_frame_num_value_allowed_flag
  reader.unsignedGolomb(); // pic_width_in_mbs_minus1
  reader.unsignedGolomb(); // pic_height_in_map_units_minus1
  const frameMbsOnly: boolean = reader.flag();
  if (reader.overrun || id > 31 || frameNumBits > 16) return null;
  return { id, separateColourPlanes, frameNumBits, frameMbsOnly };
}

/** Looks through the messages of an SEI unit (7.3.2.3.1), from after its NAL header. */
export function hasRecoveryPoint(reader: BitReader): boolean {
  while (true) {
    const payloadType: number = readSeiNumber(reader);
    const payloadBytes: number = readSeiNumber(reader);
    if (reader.overrun) return false;
    if (payloadType === RECOVERY_POINT_SEI) return true;
    for (let byte: number = 0; byte < payloadBytes && !reader.overrun; byte++) reader.bits(8);
  }
}

function readSeiNumber(reader: BitReader): number {
  let sum: number = 0;
  while (true) {
    const byte: number = reader.bits(8);
    sum += byte;
    if (byte !== 0xff) return sum;
  }
}

/** scaling_list(): 7.3.2.1.1.1. */
function skipScalingLists(reader: BitReader, listCount: number): void {
  for (let list: number = 0; list < listCount; list++) {
    if (!reader.flag()) continue; // seq_scaling_list_present_flag
    let scale: number = 8;
    for (let entry: number = 0; entry < (list < 6 ? 16 : 64) && scale !== 0; entry++) {
      scale = scale + reader.signedGolomb() & 0xff; // delta_scale
    }
  }
}

function skipPictureOrder(reader: BitReader): void {
  const picOrderCntType: number = reader.unsignedGolomb();
  if (picOrderCntType === 0) reader.unsignedGolomb(); // log2_max_pic_order_cnt_lsb_minus4
  if (picOrderCntType !== 1) return;
  reader.flag(); // delta_pic_order_always_zero_flag
  reader.signedGolomb(); // offset_for_non_ref_pic
  reader.signedGolomb(); // offset_for_top_to_bottom_field
  const numRefFramesInPicOrderCntCycle: number = reader.unsignedGolomb();
  for (let left: number = numRefFramesInPicOrderCntCycle; left > 0 && !reader.overrun; left--) {
    reader.signedGolomb(); // offset_for_ref_frame
  }
}
