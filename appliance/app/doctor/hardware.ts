import { type Hardware, InstalledHardware } from "../../../pipeline/decode/hardware.ts";
import { HARDWARE_CODECS } from "../../../pipeline/transport/coded_frame.ts";
import { examine, type Finding } from "./finding.ts";
import type { Setup } from "./setup.ts";

const USUAL_SHAPE = { width: 1920, height: 1080, pixelFormat: "yuv420p" };

/** Software is a fair way to watch, so only a route that was asked for by name can be missed. */
export function routeOf(hardware: Hardware, codec: string): Omit<Finding, "subject"> {
  const details: string[] = [];
  for (const offer of hardware.offers(codec)) {
    try {
      hardware.open(offer, USUAL_SHAPE)[Symbol.dispose]();
      const summary = offer.device ? `${offer.route}, if the device takes the stream` : offer.route;
      return { status: "ok", summary, details, facts: { route: offer.route } };
    } catch (error) {
      details.push(`${offer.route}: ${(error as Error).message}`);
    }
  }
  const software = { summary: "software", details, facts: { route: "software" } };
  if (hardware.hwdec === "auto" || hardware.hwdec === "off") return { status: "ok", ...software };
  const remedy = details.length
    ? 'check the driver, and that this user is in the groups "video" and "render"'
    : `install an FFmpeg that has ${hardware.hwdec} for ${codec}`;
  return { status: "warning", ...software, remedy };
}

export async function* checkHardware({ configuration }: Setup): AsyncIterable<Finding> {
  using hardware = new InstalledHardware(configuration.hwdec ?? "auto");
  for (const codec of HARDWARE_CODECS) yield examine(codec, "warning", () => routeOf(hardware, codec));
}
