// Which hardware routes to try for a codec, and how to ask for each. Pure.
import type { HardwareConfig } from "../../ffi/ffmpeg/avcodec.ts";
import type { HardwareRoute, HWDECS } from "../types/player_options.ts";
import type { DeviceNodes } from "./device_nodes.ts";

export type Hwdec = typeof HWDECS[number];
export type { HardwareRoute };

/** Six queued, four at the display, and two on their way. A deinterlacer's references take their place. */
export const HELD_FRAMES = 12;
/** The most that H.264 and HEVC can refer to. */
const REFERENCE_FRAMES = 16;
const FIRST_RENDER_NODE = "/dev/dri/renderD128";

/** One way to decode one codec in this FFmpeg. */
export interface Offer {
  route: HardwareRoute;
  decoder: string;
  /** Of the frames that it gives. Null for frames in ordinary memory. */
  pixelFormat: string | null;
  /**
   * With a device this is a hwaccel: FFmpeg parses and the hardware decodes slices. Without, the decoder is a
   * wrapper: the hardware gets the whole stream, and says little about it.
   */
  device: { type: string; paths: (string | null)[] } | null;
}

/** What the hardware has to cope with. */
export interface Shape {
  width: number;
  height: number;
  pixelFormat: string;
}

type ConfigsOf = (decoder: string) => HardwareConfig[] | null;

/** Best first. One that is named is tried whether or not it seems to have a device. */
export function routesToTry(hwdec: Hwdec, nodes: DeviceNodes): HardwareRoute[] {
  if (hwdec !== "auto") return hwdec === "off" ? [] : [hwdec];
  const nodesByRoute: [HardwareRoute, string[]][] = [
    ["vaapi", nodes.render],
    ["rkmpp", nodes.mpp],
    ["v4l2request", nodes.video],
    ["v4l2m2m", nodes.video],
  ];
  return nodesByRoute.filter(([, paths]) => paths.length > 0).map(([route]) => route);
}

/** Null if this FFmpeg was built without the route. */
export function offerFor(
  route: HardwareRoute,
  codec: string,
  nodes: DeviceNodes,
  configsOf: ConfigsOf,
): Offer | null {
  const isWrapper = route === "v4l2m2m" || route === "rkmpp";
  const decoder = isWrapper ? `${codec.replace(/video$/, "")}_${route}` : codec;
  const configs = configsOf(decoder);
  if (!configs) return null;
  if (isWrapper) {
    const givesPrime = configs.some(({ pixelFormat }) => pixelFormat === "drm_prime");
    return { route, decoder, pixelFormat: givesPrime ? "drm_prime" : null, device: null };
  }
  // Raspberry Pi's and the older patches put the request API under the device type "drm".
  for (const type of route === "vaapi" ? ["vaapi"] : ["v4l2request", "drm"]) {
    const config = configs.find(({ deviceType }) => deviceType === type);
    if (!config) continue;
    const paths = route !== "vaapi" ? [null] : nodes.render.length ? nodes.render : [FIRST_RENDER_NODE];
    return { route, decoder, pixelFormat: config.pixelFormat, device: { type, paths } };
  }
  return null;
}

/** Raspberry Pi's flush is broken, and stock FFmpeg's wrapper has none. */
export function mustReopenToFlush({ route }: Offer): boolean {
  return route === "v4l2m2m";
}

/** A wrapper accepts unsupported streams and gives nothing or rubbish, whereas a hwaccel rejects them. */
export function mayCopeWith({ route, decoder, device }: Offer, { pixelFormat }: Shape): boolean {
  if (device || /^yuvj?420p$/.test(pixelFormat)) return true;
  if (decoder.startsWith("hevc")) return pixelFormat === "yuv420p10le";
  return route === "rkmpp" && decoder.startsWith("h264") && /^yuvj?42[02]p(10le)?$/.test(pixelFormat);
}

/** AVOptions of the context, and of the decoder itself. */
export function optionsFor(
  offer: Offer,
  shape: Shape,
): Record<"options" | "privateOptions", Record<string, string>> {
  // With one thread, a refusal shows as soon as the packet has been sent.
  const options: Record<string, string> = { threads: "1", pkt_timebase: "1/1000000" };
  if (offer.device) {
    return { options: { ...options, extra_hw_frames: String(HELD_FRAMES) }, privateOptions: {} };
  }
  // V4L2 sizes its buffers for packets by the picture.
  options.video_size = `${shape.width}x${shape.height}`;
  if (offer.pixelFormat) options.pixel_format = offer.pixelFormat;
  if (offer.route === "v4l2m2m") {
    return { options, privateOptions: { num_capture_buffers: String(HELD_FRAMES + REFERENCE_FRAMES) } };
  }
  // rkmpp's pool already has ten spare frames. Only some chips deinterlace, and frames do not show whether they did.
  return {
    options: { ...options, extra_hw_frames: String(HELD_FRAMES - 10) },
    privateOptions: { deint: "0" },
  };
}

/** V4L2 turns a missing timestamp into 0 and cannot carry a negative one. So real ones are moved far up. */
const PTS_OFFSET_US = 2 ** 42;

/** What a wrapper is given as a timestamp. `serial` counts its packets. */
export function ptsFor(timeUs: number, serial: number): number {
  return Number.isNaN(timeUs) ? serial : timeUs + PTS_OFFSET_US;
}

export function timeOfPts(pts: number): number {
  return pts > PTS_OFFSET_US / 2 ? pts - PTS_OFFSET_US : NaN;
}
