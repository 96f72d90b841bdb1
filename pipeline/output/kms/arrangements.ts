// The ways in which a picture might be put on a screen, best first. The device is asked which it can do.
import type { Plane } from "../../../ffi/drm/card.ts";
import { SCANOUT_FORMATS, type ScanoutFormat } from "../../../ffi/drm/dumb_buffer.ts";
import { even, fitToScreen, type Rectangle, type Size } from "../geometry.ts";

export interface Arrangement {
  plane: Plane;
  format: ScanoutFormat;
  buffer: Size;
  /** Where the picture is copied to in the buffer. The rest is black. */
  inBuffer: Rectangle;
  /** Where the plane puts the buffer. */
  onScreen: Rectangle;
  /** A black primary plane lies under it, which some devices insist on. */
  backdrop: boolean;
}

type Placement = Pick<Arrangement, "buffer" | "inBuffer" | "onScreen">;

function whole({ width, height }: Size): Rectangle {
  return { x: 0, y: 0, width, height };
}

export function* arrangementsFor(
  picture: Size & { displayAspect: number },
  screen: Size,
  planes: Plane[],
  allowSoftwareScaling: boolean,
): Generator<Arrangement> {
  const fitted = fitToScreen(picture.displayAspect, screen);
  const native = whole({ width: even(picture.width), height: even(picture.height) });
  const full = whole({ width: screen.width & ~1, height: screen.height & ~1 });
  const planeScales: Placement = { buffer: native, inBuffer: native, onScreen: fitted };
  const softwareScales: Placement = { buffer: full, inBuffer: fitted, onScreen: full };
  // The primary plane first, which leaves the overlays free and needs no backdrop.
  const usable = ["primary", "overlay"].flatMap((type) => planes.filter((plane) => plane.type === type));

  const zposOf = (plane?: Plane): bigint => plane?.properties.get("zpos")?.value ?? 0n;
  // Amlogic's and Allwinner's video planes do, and a backdrop would hide them.
  const liesUnderPrimary = (plane: Plane): boolean =>
    zposOf(plane) < zposOf(planes.find(({ type }) => type === "primary"));

  // Scaling costs the processor more than converting to RGB does.
  for (const placement of allowSoftwareScaling ? [planeScales, softwareScales] : [planeScales]) {
    for (const format of ["yuv420p", "nv12", "bgr0"] as const) {
      for (const plane of usable.filter(({ fourccs }) => fourccs.includes(SCANOUT_FORMATS[format].fourcc))) {
        yield { plane, format, ...placement, backdrop: plane.type !== "primary" && !liesUnderPrimary(plane) };
      }
    }
  }
}

export function describeArrangement(
  { plane, format, inBuffer, onScreen, buffer }: Arrangement,
  picture: Size,
): string {
  const resized = (from: Size, to: Size): boolean =>
    Math.abs(from.width - to.width) > 1 || Math.abs(from.height - to.height) > 1;
  const scaling = resized(picture, inBuffer)
    ? ", scaled in software"
    : resized(buffer, onScreen)
    ? ", scaled by the plane"
    : "";
  const colours = format === "bgr0" || plane.properties.has("COLOR_ENCODING")
    ? ""
    : ", with the driver's own colour matrix";
  return `${picture.width}x${picture.height} as ${format} on the ${plane.type} plane${scaling}${colours}`;
}
