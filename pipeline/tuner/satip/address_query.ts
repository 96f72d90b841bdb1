// The query of a SAT>IP address, with its PIDs, as lists and users write it.
import { choiceKeys, queryOf } from "./query.ts";
import { isSatellite, type Tuning } from "../../types/tuning.ts";
import { withoutUndefined } from "../../base/without_undefined.ts";
import { BadEntry } from "../text/bad_entry.ts";
import { goldCodeOf, streamOf } from "../text/multistream.ts";
import {
  bandwidthOf,
  choiceOf,
  frequencyOf,
  HIGHEST_PID,
  optionalNumber,
  symbolRateOf,
  systemOf,
  wholeNumber,
} from "../text/tuning_values.ts";

/** @throws {BadEntry} */
export function readSatipQuery(url: string): { tuning: Tuning; pids?: number[] } {
  const query = new URLSearchParams(url.slice(url.indexOf("?") + 1).toLowerCase());
  const value = (key: string): string | undefined => query.get(key) || undefined;
  const system = systemOf(value("msys") ?? "");
  const [source, code] = [optionalNumber("src", value("src"), 255), value("plsc")];
  const tuning: Tuning = withoutUndefined({
    system,
    frequencyHz: frequencyOf(value("freq") ?? "", system),
    bandwidthHz: bandwidthOf(value("bw")),
    symbolRate: symbolRateOf(value("sr")),
    satelliteNumber: source && isSatellite(system) ? source - 1 : undefined,
    ...streamOf(value("isi") ?? value("plp"), system),
    ...code && { scramblingIndex: goldCodeOf(code, value("plsm")) },
    ...Object.fromEntries(choiceKeys(system).map(([key, field]) => [field, choiceOf(field, value(key))])),
  });
  const listed = value("pids");
  if (!listed || /^(all|none|8192)$/.test(listed)) return { tuning };
  return { tuning, pids: listed.split(",").map((pid) => wholeNumber("a PID", pid, HIGHEST_PID)) };
}

/** Undefined if the query is not one that we can parse. The server may still accept it. */
export function satipReceptionOf(url: string): { tuning: Tuning; pids?: number[] } | undefined {
  try {
    return readSatipQuery(url);
  } catch (error) {
    if (!(error instanceof BadEntry)) throw error;
  }
}

export function satipQuery(tuning: Tuning, pids: number[] | undefined): string {
  return `${queryOf(tuning)}&pids=${pids?.join(",") || "all"}`;
}
