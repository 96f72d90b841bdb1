// The ways in which a picture might be put on a screen, best first. The device is asked which it can do.
import type { Plane } from "../../../ffi/drm/card.ts";
import { SCANOUT_FORMATS, type ScanoutFormat } from "../../../ffi/drm/dumb_buffer.ts";
import { even, type Rectangle, type Size, whole } from "../geometry.ts";

export interface Arrangement {
  plane: Plane;
  /** "prime" is the decoder's own buffer, which is not copied. */
  format: ScanoutFormat | "prime";
  /** The part of the picture that is shown. */
  source: Rectangle;
  buffer: Size;
  /** Where that part is copied to in the buffer. The rest is black. */
  inBuffer: Rectangle;
  /** Where the plane puts the buffer. */
  onScreen: Rectangle;
  /** A black primary plane lies under it, which some devices insist on. */
  backdrop: boolean;
  /** It has changed places with the primary plane, so that the overlay can have that. */
  underPrimary: boolean;
}

export interface Wanted extends Pick<Arrangement, "source" | "onScreen"> {
  /** It has more than eight bits. */
  deep?: boolean;
  /** Of a hardware frame. */
  primeFourcc?: number;
}

/** Without a zpos, planes lie in the order of their types, and then in that of the list. */
export function liesAbove(plane: Plane, other: Plane, planes: Plane[]): boolean {
  const [ofPlane, ofOther] = [plane, other].map((each) => [
    Number(each.properties.get("zpos")?.value ?? 0),
    Number(each.type !== "primary"),
    planes.indexOf(each),
  ]);
  return (ofPlane.map((value, index) => value - ofOther[index]).find(Boolean) ?? 0) > 0;
}

export function* arrangementsFor(
  { source, onScreen, deep, primeFourcc }: Wanted,
  screen: Size,
  planes: Plane[],
  allowSoftwareScaling: boolean,
): Generator<Arrangement> {
  const native = whole({ width: even(source.width), height: even(source.height) });
  const full = whole({ width: screen.width & ~1, height: screen.height & ~1 });
  const planeScales = { buffer: native, inBuffer: native, onScreen };
  const softwareScales = { buffer: full, inBuffer: onScreen, onScreen: full };
  // The primary plane first, which leaves the overlays free and needs no backdrop.
  const usable = ["primary", "overlay"].flatMap((type) => planes.filter((plane) => plane.type === type));
  const primary = planes.find(({ type }) => type === "primary");
  const isPrime = primeFourcc !== undefined;
  const formats: Arrangement["format"][] = isPrime
    ? ["prime"]
    : [...deep ? ["p010le" as const] : [], "yuv420p", "nv12", "yuyv422", "bgr0"];

  // Scaling costs the processor more than converting to RGB does.
  for (const placement of allowSoftwareScaling && !isPrime ? [planeScales, softwareScales] : [planeScales]) {
    for (const format of formats) {
      const fourcc = format === "prime" ? primeFourcc! : SCANOUT_FORMATS[format].fourcc;
      for (const plane of usable.filter(({ fourccs }) => fourccs.includes(fourcc))) {
        // Amlogic's and Allwinner's video planes lie under the primary, and a backdrop would hide them.
        const backdrop = primary !== undefined && liesAbove(plane, primary, planes);
        // Rockchip's has no plane above it that takes plain ARGB.
        const canSwap = backdrop && [plane, primary].every((each) =>
          each.properties.get("zpos")?.changeable
        ) &&
          primary.fourccs.includes(SCANOUT_FORMATS.bgra.fourcc);
        if (canSwap) yield { plane, format, source, ...placement, backdrop: false, underPrimary: true };
        yield { plane, format, source, ...placement, backdrop, underPrimary: false };
      }
    }
  }
}

export function describeArrangement(
  { plane, format, source, inBuffer, onScreen, buffer }: Arrangement,
  picture: Size,
): string {
  const resized = (from: Size, to: Size): boolean =>
    Math.abs(from.width - to.width) > 1 || Math.abs(from.height - to.height) > 1;
  const cropping = resized(picture, source) ? `, cropped to ${source.width}x${source.height}` : "";
  const scaling = resized(source, inBuffer)
    ? ", scaled in software"
    : resized(buffer, onScreen)
    ? ", scaled by the plane"
    : "";
  const colours = format === "bgr0" || plane.properties.has("COLOR_ENCODING")
    ? ""
    : ", with the driver's own colour matrix";
  const how = format === "prime" ? "with no copy" : `as ${format}`;
  return `${picture.width}x${picture.height} ${how} on the ${plane.type} plane${cropping}${scaling}${colours}`;
}
