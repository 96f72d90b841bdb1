// A tuning as the query of a SAT>IP address.
import { isSatellite, type Tuning } from "../../pipeline/types/tuning.ts";
import { withoutUndefined } from "./entries.ts";
import { goldCodeOf, streamOf } from "./multistream.ts";
import {
  bandwidthOf,
  type ChoiceName,
  choiceOf,
  frequencyOf,
  HIGHEST_PID,
  optionalNumber,
  symbolRateOf,
  systemOf,
  wholeNumber,
} from "./values.ts";

function choiceKeys(system: Tuning["system"]): [key: string, field: ChoiceName][] {
  return [
    ["pol", "polarisation"],
    ["ro", "rolloff"],
    ["mtype", "modulation"],
    ["plts", "pilot"],
    ["tmode", "transmissionMode"],
    ["gi", "guardInterval"],
    ["fec", system.startsWith("DVBT") ? "codeRateHp" : "innerFec"],
    ["specinv", "inversion"],
  ];
}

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

function choiceText(field: ChoiceName, value: string): string {
  if (field === "polarisation") return value[0];
  if (field === "rolloff") return `0.${value.padStart(2, "0")}`;
  if (field === "inversion") return value === "ON" ? "1" : "0";
  return field === "modulation" ? value.replace(/(\w+)\/(\d+)/, "$2$1") : value.replace("/", "");
}

export function satipQuery(tuning: Tuning, pids: number[] | undefined): string {
  const { system, satelliteNumber, bandwidthHz, symbolRate, scramblingIndex } = tuning;
  const choices = choiceKeys(system).map(([key, field]) => {
    const value = tuning[field];
    const isOpen = !value || value.endsWith("AUTO") || (field === "polarisation" && value === "OFF");
    return [key, isOpen ? undefined : choiceText(field, value)];
  });
  return [
    ["src", satelliteNumber === undefined ? undefined : satelliteNumber + 1],
    ["freq", tuning.frequencyHz / 1e6],
    ["msys", system.replace("/ANNEX_A", "").replace("/ANNEX_B", "B").replace("/", "_")],
    ["bw", bandwidthHz && bandwidthHz / 1e6],
    ["sr", symbolRate && symbolRate / 1000],
    ...choices,
    [isSatellite(system) ? "isi" : "plp", tuning.streamId],
    ["plsm", scramblingIndex === undefined ? undefined : "gold"],
    ["plsc", scramblingIndex],
    ["pids", pids?.join(",") || "all"],
  ].filter(([, value]) => value !== undefined).map((pair) => pair.join("=")).join("&").toLowerCase();
}
