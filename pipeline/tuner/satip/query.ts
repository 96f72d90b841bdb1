// A tuning as the query of a SAT>IP address.
import { isSatellite, type Tuning, type TuningChoices } from "../../types/tuning.ts";

type ChoiceName = keyof TuningChoices;

export function choiceKeys(system: Tuning["system"]): [key: string, field: ChoiceName][] {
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

function choiceText(field: ChoiceName, value: string): string {
  if (field === "polarisation") return value[0];
  if (field === "rolloff") return `0.${value.padStart(2, "0")}`;
  if (field === "inversion") return value === "ON" ? "1" : "0";
  return field === "modulation" ? value.replace(/(\w+)\/(\d+)/, "$2$1") : value.replace("/", "");
}

/** Without `pids`. What is unknown or automatic is left out. */
export function queryOf(tuning: Tuning): string {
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
  ].filter(([, value]) => value !== undefined).map((pair) => pair.join("=")).join("&").toLowerCase();
}
