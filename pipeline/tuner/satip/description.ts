// A SAT>IP server's UPnP description.
import sax from "sax";
import { withoutControlCodes } from "../../transport/text.ts";
import type { DeliverySystem } from "../../types/tuning.ts";

export const DEVICE_TYPE = "urn:ses-com:device:SatIPServer:1";
export const MAX_DESCRIPTION_BYTES = 64 * 1024;
const MAX_TUNERS = 32;
const MAX_FIELD_LENGTH = 200;
const FIELDS = ["devicetype", "friendlyname", "manufacturer", "modelname", "udn", "x_satipcap"];

/** By their names in X_SATIPCAP. The last four are extensions, of minisatip and Tvheadend. */
export const SYSTEMS = new Map<string, DeliverySystem[]>([
  ["DVBS", ["DVBS"]],
  ["DVBS2", ["DVBS", "DVBS2"]],
  ["DVBT", ["DVBT"]],
  ["DVBT2", ["DVBT", "DVBT2"]],
  ["DVBC", ["DVBC/ANNEX_A"]],
  ["DVBC2", ["DVBC/ANNEX_A", "DVBC2"]],
  ["ATSC", ["ATSC"]],
  ["ATSCT", ["ATSC"]],
  ["ATSCC", ["DVBC/ANNEX_B"]],
  ["DVBCB", ["DVBC/ANNEX_B"]],
]);

export interface Description {
  udn: string;
  name: string;
  /** The name, maker and model, for telling its quirks. */
  model: string;
  tuners: DeliverySystem[][];
}

/** `DVBS2-2,DVBT2-2` */
function tunersOf(capabilities: string): DeliverySystem[][] {
  return capabilities.toUpperCase().split(",").flatMap((item) => {
    const [name, count = "1"] = item.trim().split("-");
    const systems = SYSTEMS.get(name);
    return systems ? Array.from({ length: Math.min(Number(count) || 0, MAX_TUNERS) }, () => systems) : [];
  }).slice(0, MAX_TUNERS);
}

/** Each `device` element's fields. The parser is lenient, as firmware leaves ampersands unescaped. */
function devicesOf(xml: string): Map<string, string>[] {
  const devices: Map<string, string>[] = [];
  const open: Map<string, string>[] = [];
  const parser = sax.parser(false, { lowercase: true });
  let text = "";
  const local = (name: string): string => name.slice(name.indexOf(":") + 1);
  parser.onerror = (): void => void parser.resume();
  parser.ontext = parser.oncdata = (more: string): void => void (text += more);
  parser.onopentag = ({ name }: { name: string }): void => {
    text = "";
    if (local(name) === "device") open.push(devices[devices.push(new Map()) - 1]);
  };
  parser.onclosetag = (name: string): void => {
    if (local(name) === "device") open.pop();
    else if (FIELDS.includes(local(name))) {
      open.at(-1)?.set(local(name), withoutControlCodes(text.trim().slice(0, MAX_FIELD_LENGTH)));
    }
  };
  parser.write(xml);
  return devices;
}

/** Null if it describes no SAT>IP server. */
export function parseDescription(xml: string): Description | null {
  if (xml.length > MAX_DESCRIPTION_BYTES) return null;
  const device = devicesOf(xml).find((fields) => fields.get("devicetype") === DEVICE_TYPE);
  const udn = device?.get("udn");
  if (!device || !udn) return null;
  const names = ["friendlyname", "modelname", "manufacturer"].flatMap((field) => device.get(field) || []);
  // The first servers had no X_SATIPCAP, and were all for satellite.
  const tuners = tunersOf(device.get("x_satipcap") ?? "DVBS2-4");
  return { udn, name: names[0] ?? "SAT>IP server", model: names.join(" "), tuners };
}
