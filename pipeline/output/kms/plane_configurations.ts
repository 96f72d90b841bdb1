// The ways in which a picture might be put on a screen, best first. The device is asked which it can do.
import type { Plane } from "../../../ffi/drm/card.ts";
import { SCANOUT_FORMATS, type ScanoutFormat } from "../../../ffi/drm/dumb_buffer.ts";
import { even, type Rectangle, sameSize, type Size, whole } from "../../base/geometry.ts";
import { rotateSize, type Rotation } from "../../base/rotation.ts";
import { type Encoding, sameEncoding } from "../picture_shape.ts";
import { encodingOn } from "./plane_encoding.ts";

/** No box scales or converts larger pictures in software in real time. */
export const MAX_SOFTWARE_LINES = 1200;
/** Up to this, right colours are worth a copy of a hardware frame. */
const MAX_DOWNLOADED_LINES = 576;
/** Within the limit of every plane that scales: Amlogic's is 5, and Rockchip's 8. */
const SAFE_ENLARGEMENT = 4;

/** Who enlarges the picture. With "both", software does only what lies beyond the plane's limit. */
export type Scaling = "plane" | "both" | "software";

export interface PlaneConfiguration {
  plane: Plane;
  /** "prime" is the decoder's own buffer, which is not copied. */
  format: ScanoutFormat | "prime";
  /** What the plane takes YUV to be. Null for RGB, and if that is not known. */
  encoding: Encoding | null;
  /** The copy converts the picture to `encoding`. */
  convertsMatrix: boolean;
  /** The part of the picture that is shown. */
  source: Rectangle;
  buffer: Size;
  /** Where that part is copied to in the buffer. The rest is black. */
  inBuffer: Rectangle;
  /** Where the plane puts the buffer. */
  onScreen: Rectangle;
  /** How far the plane turns the buffer. */
  rotation?: Rotation;
  /** A black primary plane lies under it, which some devices insist on. */
  backdrop: boolean;
  /** It has changed places with the primary plane, so that the overlay can have that. */
  underPrimary: boolean;
}

export interface Wanted extends Pick<PlaneConfiguration, "source" | "onScreen"> {
  encoding: Encoding;
  /** It has more than eight bits. */
  deep?: boolean;
  /** Of a hardware frame. The processor can read one that is linear. */
  prime?: { fourcc: number; linear: boolean };
}

export interface Device {
  driver: string;
  planes: Plane[];
}

type Stacking = Pick<PlaneConfiguration, "plane" | "backdrop" | "underPrimary">;
type Placement = Pick<PlaneConfiguration, "buffer" | "inBuffer" | "onScreen">;

/** Without a zpos, planes lie in the order of their types, and then in that of the list. */
function liesAbove(plane: Plane, other: Plane, planes: Plane[]): boolean {
  const [ofPlane, ofOther] = [plane, other].map((each) => [
    Number(each.properties.get("zpos")?.value ?? 0),
    Number(each.type !== "primary"),
    planes.indexOf(each),
  ]);
  return (ofPlane.map((value, index) => value - ofOther[index]).find(Boolean) ?? 0) > 0;
}

export function overlayPlanesAbove(
  { plane: picturePlane, underPrimary }: Stacking,
  planes: Plane[],
): Plane[] {
  if (underPrimary) return planes.filter(({ type }) => type === "primary").slice(0, 1);
  return planes.filter((plane) =>
    plane.type !== "cursor" && plane.fourccs.includes(SCANOUT_FORMATS.bgra.fourcc) &&
    liesAbove(plane, picturePlane, planes)
  );
}

function* stackingsFor(fourcc: number, planes: Plane[]): Generator<Stacking> {
  const primary = planes.find(({ type }) => type === "primary");
  // The primary plane first, which leaves the overlays free and needs no backdrop.
  const usable = ["primary", "overlay"].flatMap((type) => planes.filter((plane) => plane.type === type));
  for (const plane of usable.filter(({ fourccs }) => fourccs.includes(fourcc))) {
    // Amlogic's and Allwinner's video planes lie under the primary, and a backdrop would hide them.
    const backdrop = primary !== undefined && liesAbove(plane, primary, planes);
    // Rockchip's has no plane above it that takes plain ARGB.
    const canSwap = backdrop && [plane, primary].every((each) => each.properties.get("zpos")?.changeable) &&
      primary.fourccs.includes(SCANOUT_FORMATS.bgra.fourcc);
    if (canSwap) yield { plane, backdrop: false, underPrimary: true };
    yield { plane, backdrop, underPrimary: false };
  }
}

/** Null if the picture has no need of that scaling. */
function placementFor({ source, onScreen }: Wanted, screen: Size, scaling: Scaling): Placement | null {
  const native = whole({ width: even(source.width), height: even(source.height) });
  if (scaling === "plane") return { buffer: native, inBuffer: native, onScreen };
  if (scaling === "software") {
    const full = whole({ width: screen.width & ~1, height: screen.height & ~1 });
    return { buffer: full, inBuffer: onScreen, onScreen: full };
  }
  const enlarged = whole({
    width: Math.max(native.width, even(onScreen.width / SAFE_ENLARGEMENT)),
    height: Math.max(native.height, even(onScreen.height / SAFE_ENLARGEMENT)),
  });
  return sameSize(enlarged, native) ? null : { buffer: enlarged, inBuffer: enlarged, onScreen };
}

export function planeConfigurationsFor(
  wanted: Wanted,
  screen: Size,
  { driver, planes }: Device,
  scaling: Scaling,
): PlaneConfiguration[] {
  const { source, deep, prime } = wanted;
  const placement = placementFor(wanted, screen, scaling);
  if (!placement) return [];
  const formats: PlaneConfiguration["format"][] = prime
    ? ["prime"]
    : [...deep ? ["p010le" as const] : [], "yuv420p", "nv12", "yuyv422", "bgr0"];
  const mayConvert = !prime && source.height <= MAX_SOFTWARE_LINES;
  const isWrong = (encoding: Encoding | null): boolean =>
    encoding !== null && !sameEncoding(encoding, wanted.encoding);
  const all = formats.flatMap((format) =>
    [...stackingsFor(format === "prime" ? prime!.fourcc : SCANOUT_FORMATS[format].fourcc, planes)]
      .map((stacking): PlaneConfiguration => {
        const encoding = format === "bgr0" ? null : encodingOn(stacking.plane, driver, wanted.encoding);
        const convertsMatrix = mayConvert && isWrong(encoding);
        return { ...stacking, ...placement, source, format, encoding, convertsMatrix };
      })
  );
  if (prime?.linear && source.height <= MAX_DOWNLOADED_LINES) {
    return all.filter(({ encoding }) => !isWrong(encoding));
  }

  // From eight bits, RGB gets the colours right in the one copy, where another matrix takes a second pass.
  // That is not worth the overlay's plane.
  const isRightInOnePass = (each: PlaneConfiguration): boolean =>
    each.format === "bgr0"
      ? mayConvert && !deep && overlayPlanesAbove(each, planes).length > 0
      : each.encoding !== null && !isWrong(each.encoding);
  return [...all.filter(isRightInOnePass), ...all.filter((each) => !isRightInOnePass(each))];
}

function describeEncoding({ colourMatrix, fullRange }: Encoding): string {
  return `${fullRange ? "full-range " : ""}BT.${colourMatrix.slice(2)}`;
}

function describeColours(
  { format, encoding, convertsMatrix }: PlaneConfiguration,
  picture: Encoding,
): string {
  if (!encoding) return format === "bgr0" ? "" : ", with the driver's own colour matrix";
  if (convertsMatrix) return `, converted to ${describeEncoding(encoding)}`;
  return sameEncoding(encoding, picture)
    ? ""
    : `, with colours a little off, as the plane takes ${describeEncoding(picture)} for ${
      describeEncoding(encoding)
    }`;
}

export function describePlaneConfiguration(
  configuration: PlaneConfiguration,
  picture: Size & Encoding,
): string {
  const { plane, format, source, inBuffer, onScreen, buffer, rotation = 0 } = configuration;
  const resized = (from: Size, to: Size): boolean =>
    Math.abs(from.width - to.width) > 1 || Math.abs(from.height - to.height) > 1;
  const cropping = resized(picture, source) ? `, cropped to ${source.width}x${source.height}` : "";
  const byPlane = resized(rotateSize(buffer, rotation), onScreen) ? ", scaled by the plane" : "";
  const inSoftware = !resized(source, inBuffer)
    ? ""
    : byPlane
    ? `, enlarged to ${inBuffer.width}x${inBuffer.height}`
    : ", scaled in software";
  const rotated = rotation ? ", rotated by the plane" : "";
  const how = format === "prime" ? "with no copy" : `as ${format}`;
  return `${picture.width}x${picture.height} ${how} on the ${plane.type} plane${cropping}${inSoftware}${byPlane}${rotated}${
    describeColours(configuration, picture)
  }`;
}
