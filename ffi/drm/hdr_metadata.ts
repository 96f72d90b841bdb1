import type { LightLevels } from "../ffmpeg/side_data.ts";
import D from "../layouts/drm_2.json" with { type: "json" };

/** CTA-861's codes and units. */
const EOTFS = { pq: 2, hlg: 3 } as const;
const CHROMATICITY_UNITS = 50_000;
const MIN_LUMINANCE_UNITS = 10_000;

/** A connector's HDR_OUTPUT_METADATA. */
export function hdrMetadata(transfer: keyof typeof EOTFS, levels: LightLevels): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(D.hdr_output_metadata.sizeof);
  const view = new DataView(bytes.buffer, D.hdr_output_metadata.hdmi_metadata_type1);
  const at = D.hdr_metadata_infoframe;
  const set = (offset: number, value: number): void =>
    view.setUint16(offset, Math.max(0, Math.min(0xffff, Math.round(value))), true);
  view.setUint8(at.eotf, EOTFS[transfer]);
  levels.chromaticities.forEach((value, index) =>
    set(
      index < 6 ? at.display_primaries + 2 * index : at.white_point + 2 * (index - 6),
      value * CHROMATICITY_UNITS,
    )
  );
  set(at.max_display_mastering_luminance, levels.maxNits);
  set(at.min_display_mastering_luminance, levels.minNits * MIN_LUMINANCE_UNITS);
  set(at.max_cll, levels.brightestPixelNits);
  set(at.max_fall, levels.brightestFrameNits);
  return bytes;
}
