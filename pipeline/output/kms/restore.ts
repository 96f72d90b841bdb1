import { type AtomicRequest, PropertyBlob } from "../../../ffi/drm/atomic.ts";
import { SystemError } from "../../../ffi/errors.ts";
import type { Output } from "./find_output.ts";
import { foundBitsOf } from "./signal.ts";

const CONNECTOR_PROPERTIES = ["CRTC_ID", "Colorspace"];
/** All that Yagi sets on a plane. */
const PLANE_PROPERTIES = [
  ...["FB_ID", "CRTC_ID", "COLOR_ENCODING", "COLOR_RANGE", "zpos", "rotation"],
  ...["X", "Y", "W", "H"].flatMap((edge) => [`SRC_${edge}`, `CRTC_${edge}`]),
];

/** Puts the output back as it was found. */
export function restoreOutput({ card, connector, crtc, planes }: Output, request: AtomicRequest): void {
  try {
    using mode = crtc.mode && new PropertyBlob(card, crtc.mode.bytes);
    for (const name of CONNECTOR_PROPERTIES) {
      request.set(connector, name, connector.properties.get(name)?.value ?? 0);
    }
    request.set(connector, "max bpc", foundBitsOf(connector));
    // Any that was found went with the program that made it.
    request.set(connector, "HDR_OUTPUT_METADATA", 0);
    request.set(crtc, "ACTIVE", crtc.properties.get("ACTIVE")!.value);
    request.set(crtc, "MODE_ID", mode?.id ?? 0);
    for (const plane of planes) {
      for (const name of PLANE_PROPERTIES) request.set(plane, name, plane.properties.get(name)?.value ?? 0);
    }
    request.reconfigure({ withEvent: false });
  } catch (error) {
    // The old picture or the display itself has gone. Removing our buffers then turns the output off.
    if (!(error instanceof SystemError)) throw error;
  }
}
