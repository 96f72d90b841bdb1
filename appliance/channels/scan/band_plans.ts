// Where a country's channels may lie, for those who have no table.
import { YagiError } from "../../../pipeline/base/errors.ts";
import type { Candidate } from "../../../pipeline/scan/scan_queue.ts";
import type { Tuning } from "../../../pipeline/types/tuning.ts";
import { foldName } from "../../../pipeline/transport/text.ts";

export const RECEPTIONS = ["terrestrial", "cable"] as const;
export type Reception = typeof RECEPTIONS[number];

type Mode = Omit<Tuning, "frequencyHz">;

/** The centres from `firstMhz` to `lastMhz`, each tried in all `modes`. */
function band(firstMhz: number, lastMhz: number, stepMhz: number, modes: Mode[]): Candidate[] {
  return Array.from({ length: Math.round((lastMhz - firstMhz) / stepMhz) + 1 }, (_, index) => ({
    tunings: modes.map((mode) => ({ ...mode, frequencyHz: Math.round((firstMhz + index * stepMhz) * 1e6) })),
    isGuess: true,
  }));
}

function ofdm(
  firstMhz: number,
  lastMhz: number,
  widthMhz: number,
  ...systems: Mode["system"][]
): Candidate[] {
  return band(
    firstMhz,
    lastMhz,
    widthMhz,
    systems.map((system) => ({ system, bandwidthHz: widthMhz * 1e6 })),
  );
}

const dvbt = (firstMhz: number, lastMhz: number, widthMhz: number): Candidate[] =>
  ofdm(firstMhz, lastMhz, widthMhz, "DVBT", "DVBT2");

/** Channels 2 to 6, which North American aerials and cables share. */
const lowVhf = (modes: Mode[]): Candidate[] => [...band(57, 69, 6, modes), ...band(79, 85, 6, modes)];

const VSB: Mode[] = [{ system: "ATSC", modulation: "VSB/8" }];
const QAM_B: Mode[] = (["QAM/256", "QAM/64"] as const).map((modulation) => ({
  system: "DVBC/ANNEX_B",
  modulation,
}));
/** Few cable tuners can find these by themselves. */
const QAM_A: Mode[] = [6_900_000, 6_875_000, 6_952_000].flatMap((symbolRate) =>
  (["QAM/256", "QAM/64"] as const).map((modulation): Mode => ({
    system: "DVBC/ANNEX_A",
    symbolRate,
    modulation,
  }))
);
const dvbc = (): Candidate[] => band(114, 858, 8, QAM_A);
/** The centre of an ISDB-T signal is a seventh of a megahertz above its channel's. */
const ISDB_MHZ = 1 / 7;

type Plan = Partial<Record<Reception, () => Candidate[]>>;

/** UHF comes first, as most channels are there. */
const EUROPEAN_PLAN: Plan = {
  terrestrial: () => [...dvbt(474, 858, 8), ...dvbt(177.5, 226.5, 7)],
  cable: dvbc,
};

const OTHER_PLANS: [countries: string, plan: Plan][] = [
  ["US CA MX KR PR VI GU AS MP DO BS JM", {
    terrestrial: () => [...band(473, 695, 6, VSB), ...band(177, 213, 6, VSB), ...lowVhf(VSB)],
    cable: () => [...lowVhf(QAM_B), ...band(93, 999, 6, QAM_B)],
  }],
  ["JP BR AR CL PE VE EC BO PY UY CR NI HN GT SV BZ PH", {
    terrestrial: () => [
      ...ofdm(473 + ISDB_MHZ, 803 + ISDB_MHZ, 6, "ISDBT"),
      ...ofdm(177 + ISDB_MHZ, 213 + ISDB_MHZ, 6, "ISDBT"),
    ],
  }],
  ["BW AO MV", { terrestrial: () => ofdm(474, 858, 8, "ISDBT") }],
  ["CN HK MO", { terrestrial: () => ofdm(474, 858, 8, "DTMB"), cable: () => band(115, 859, 8, QAM_A) }],
  ["CU", { terrestrial: () => ofdm(473, 695, 6, "DTMB") }],
  ["TW CO PA", { terrestrial: () => dvbt(473, 695, 6) }],
  ["AU", { terrestrial: () => [...dvbt(177.5, 226.5, 7), ...dvbt(529.5, 690.5, 7)] }],
];

const OTHER_NAMES: Record<string, string> = {
  "uk": "GB",
  "britain": "GB",
  "great britain": "GB",
  "england": "GB",
  "scotland": "GB",
  "wales": "GB",
  "usa": "US",
  "holland": "NL",
  "czech republic": "CZ",
  "turkey": "TR",
  "korea": "KR",
  "hong kong": "HK",
};

/** ISO 3166 codes, by folded name: the code itself, and the country's name in English and in its own language. */
export function countriesByName(): Map<string, string> {
  const countries = new Map<string, string>();
  const english = new Intl.DisplayNames("en", { type: "region", fallback: "none" });
  const letters = [..."ABCDEFGHIJKLMNOPQRSTUVWXYZ"];
  for (const code of letters.flatMap((first) => letters.map((second) => first + second))) {
    const name = english.of(code);
    if (name === undefined || code === "ZZ") continue;
    // A code that has been withdrawn gives way to its successor.
    const { language, region = code } = new Intl.Locale(`und-${code}`).maximize();
    const ownName = new Intl.DisplayNames(language, { type: "region" }).of(code) ?? name;
    for (const key of [code, name, ownName]) countries.set(foldName(key), region);
  }
  return new Map([...countries, ...Object.entries(OTHER_NAMES)]);
}

/** @throws {YagiError} "unsupported" for a cable network that has no common plan. */
export function bandPlan(countryCode: string, reception: Reception): Candidate[] {
  const plan = OTHER_PLANS.find(([countries]) => countries.split(" ").includes(countryCode))?.[1] ??
    EUROPEAN_PLAN;
  const candidates = plan[reception]?.();
  if (candidates) return candidates;
  throw new YagiError(
    "unsupported",
    `There is no ${reception} band plan for ${countryCode}: scan from a table with one of your provider's frequencies`,
  );
}
