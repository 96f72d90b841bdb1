// The routing table: which way each decoded frame goes to the display. Pure.
import { HELD_FRAMES } from "./hardware_routes.ts";

/** Where a frame's picture is. */
export type Memory = "software" | "drm_prime" | "vaapi";

/** Each gives one picture for each field, in the frame's own field order. */
export const DEINTERLACER_OPTIONS = {
  bwdif: "mode=1:parity=-1:deint=0",
  deinterlace_v4l2m2m: "",
  deinterlace_vaapi: `rate=field:extra_hw_frames=${HELD_FRAMES}`,
};

export type Deinterlacer = keyof typeof DEINTERLACER_OPTIONS;

/**
 * The most earlier frames that a VA-API deinterlacer refers to: iHD none, i965 one, Mesa two. FFmpeg gives no
 * picture for a frame that lacks them.
 */
export const MAX_VAAPI_PAST_REFERENCES = 2;

/** "bob" is no filter: the copy for the display doubles the lines of one field. */
export const DEINTERLACER_NAMES = [...Object.keys(DEINTERLACER_OPTIONS), "bob"] as (Deinterlacer | "bob")[];

/** From most work to least. The last is "bob" with one picture for each frame. */
export type SoftwareDeinterlacing = "bwdif" | "bob" | "first-field";

/** After a download the frame is routed again, as a software frame. */
export type Route = "direct" | "download" | Deinterlacer;

const DEINTERLACERS: Record<Memory, Deinterlacer> = {
  software: "bwdif",
  drm_prime: "deinterlace_v4l2m2m",
  vaapi: "deinterlace_vaapi",
};

/** Neighbouring frames at trick speed are too far apart in time to deinterlace from. */
export function routeFor(
  frame: { memory: Memory; interlaced: boolean },
  trickSpeed: boolean,
  broken: ReadonlySet<Deinterlacer>,
): Route {
  if (!frame.interlaced || trickSpeed) return "direct";
  const deinterlacer = DEINTERLACERS[frame.memory];
  return broken.has(deinterlacer) ? "download" : deinterlacer;
}

/**
 * The last step before the queue, which takes software frames and, unless the display refuses them, PRIME ones.
 * A VAAPI surface can be exported in another format, so one refusal does not force a download.
 */
export function deliveryFor(memory: Memory, primeIsUsable: boolean): "as-it-is" | "export" | "download" {
  if (memory === "software") return "as-it-is";
  return memory === "vaapi" ? "export" : primeIsUsable ? "as-it-is" : "download";
}

/** Stock FFmpeg copies any PRIME frame as if its layout were linear. `plainFormat` is null if it is not. */
export function canDownloadPrime(plainFormat: string | null): boolean {
  return ["nv12", "yuv420p", "p010le"].includes(plainFormat ?? "");
}
