// A SAT>IP address, as a source for the tuners of the server that it names.
import type { TunerSource } from "../../types/source.ts";
import type { Tuning } from "../../types/tuning.ts";

/** Published lists have this for "your server". */
const ANY_SERVER = "sat.ip";
/** Lower PIDs carry the tables of the whole multiplex. */
const FIRST_SERVICE_PID = 0x20;

export interface SatipAddress {
  url: string;
  tuning: Tuning;
  serviceId?: number;
  pids?: number[];
}

/** Undefined for a URL of another scheme. With `isAnyTuner`, the address's host does not matter. */
export function sourceOfAddress(
  { url, tuning, serviceId, pids = [] }: SatipAddress,
  { adapter, setup }: Pick<TunerSource, "adapter" | "setup"> = {},
  isAnyTuner = false,
): TunerSource | undefined {
  const parsed = /^(rtsp|satip):/i.test(url) && URL.parse(url);
  if (!parsed) return;
  const host = parsed.hostname.toLowerCase();
  // The address's `src` is the server's own number for the dish.
  const where = isAnyTuner || host === ANY_SERVER
    ? { adapter, setup }
    : { server: `${host}:${parsed.port || 554}`, setup: { ...setup, dishes: undefined } };
  const expected = { serviceId, pids: pids.filter((pid) => pid >= FIRST_SERVICE_PID) };
  return { kind: "tuner", tuning, ...where, expected };
}
