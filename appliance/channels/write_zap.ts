// Writes the lists of szap, czap, tzap and azap.
import type { DeliverySystem, Tuning } from "../../pipeline/types/tuning.ts";
import type { Channel } from "./channel.ts";
import { type Column, ZAP_LAYOUTS } from "./read_zap.ts";
import { withoutDelimiters } from "./values.ts";

export const ZAP_PROGRAMS: { [System in DeliverySystem]?: keyof typeof ZAP_LAYOUTS } = {
  "DVBT": "tzap",
  "DVBT2": "tzap",
  "DVBC/ANNEX_A": "czap",
  "DVBC/ANNEX_B": "azap",
  "DVBC/ANNEX_C": "czap",
  "DVBS": "szap",
  "DVBS2": "szap",
  "ATSC": "azap",
};

/** Any other value would have libdvbv5 refuse the file. */
function word(prefix: string, value: string | undefined, known: RegExp): string {
  return `${prefix}_${value && known.test(value) ? value.replace("/", "_") : "AUTO"}`;
}

function columnText(column: Column, tuning: Tuning): string | number {
  const { system, modulation, bandwidthHz = 0, symbolRate = 0 } = tuning;
  switch (column) {
    case "bandwidthHz":
      return [5e6, 6e6, 7e6, 8e6, 10e6].includes(bandwidthHz)
        ? `BANDWIDTH_${bandwidthHz / 1e6}_MHZ`
        : "BANDWIDTH_AUTO";
    case "symbolRate":
      return ZAP_PROGRAMS[system] === "szap" ? Math.round(symbolRate / 1000) : symbolRate;
    case "satelliteNumber":
      return tuning.satelliteNumber ?? 0;
    case "polarisation":
      return /VERTICAL|RIGHT/.test(tuning.polarisation ?? "") ? "v" : "h";
    case "modulation":
      if (system === "ATSC") return modulation === "VSB/16" ? "16VSB" : "8VSB";
      return modulation === "QPSK" ? modulation : word("QAM", modulation?.replace("QAM/", ""), /^\d{2,3}$/);
    case "inversion":
      return word("INVERSION", tuning.inversion, /./);
    case "transmissionMode":
      return word("TRANSMISSION_MODE", tuning.transmissionMode, /K$/);
    case "guardInterval":
      return word("GUARD_INTERVAL", tuning.guardInterval, /\/(?!64)/);
    case "hierarchy":
      return word("HIERARCHY", tuning.hierarchy, /./);
    default:
      return word("FEC", tuning[column], /^(NONE|1\/2|2\/3|3\/4|3\/5|4\/5|5\/6|6\/7|7\/8|8\/9|9\/10)$/);
  }
}

export function zapEntry({ name, tuning, video, audio, serviceId = 0 }: Channel): string | undefined {
  const program = tuning && ZAP_PROGRAMS[tuning.system];
  if (!program) return undefined;
  const fields = [
    withoutDelimiters(name, /:|^[#;[]|^\/(?=\/)/g) || "CHANNEL",
    program === "szap" ? Math.round(tuning.frequencyHz / 1e6) : tuning.frequencyHz,
    ...ZAP_LAYOUTS[program][1].map((column) => columnText(column, tuning)),
    video?.pid ?? 0,
    audio?.[0]?.pid ?? 0,
    serviceId,
  ];
  return `${fields.join(":")}\n`;
}
