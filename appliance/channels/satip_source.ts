// A SAT>IP address, as a source for the tuners of the server that it names.
import type { ServiceSelection } from "../../pipeline/transport/service.ts";
import type { TunerSource } from "../../pipeline/types/source.ts";
import type { Tuning } from "../../pipeline/types/tuning.ts";
import { type Configuration, tunerSetupOf } from "../settings/load_settings.ts";
import type { Channel } from "./channel.ts";

/** Published lists have this for "your server". */
const ANY_SERVER = "sat.ip";
/** Lower PIDs carry the tables of the whole multiplex. */
const FIRST_SERVICE_PID = 0x20;

/** Undefined for a URL of another scheme. */
export function satipSource(
  { url, tuning, serviceId, pids: listed = [] }:
    & { url: string; tuning: Tuning }
    & Pick<Channel, "serviceId" | "pids">,
  configuration: Configuration,
): { source: TunerSource; selection: ServiceSelection } | undefined {
  const parsed = /^(rtsp|satip):/i.test(url) && URL.parse(url);
  if (!parsed) return;
  const host = parsed.hostname.toLowerCase();
  const pids = listed.filter((pid) => pid >= FIRST_SERVICE_PID);
  const setup = tunerSetupOf(configuration);
  // The address's `src` is the server's own number for the dish.
  const where = host === ANY_SERVER
    ? { adapter: configuration.adapter, setup }
    : { server: `${host}:${parsed.port || 554}`, setup: { ...setup, dishes: undefined } };
  return {
    source: { kind: "tuner", tuning, ...where, expected: { serviceId, pids } },
    selection: { service: serviceId, pids, characterSet: configuration.character_set },
  };
}
