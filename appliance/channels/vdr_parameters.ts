// The third field of VDR's channels.conf, such as "hC23M5O35S1". See vdr(5).
import { badValue, type ChoiceName, choiceOf, inWords } from "../../pipeline/tuner/text/tuning_values.ts";
import { isSatellite, type Tuning, TUNING_CHOICES } from "../../pipeline/types/tuning.ts";

const AUTOMATIC = 999;

/** 2/3 is 23. */
function byDigits(values: string[]): Record<string, string> {
  return Object.fromEntries(values.map((value) => [value.replace(/\D/g, ""), value]));
}

const CODE_RATES = { 0: "NONE", ...byDigits("1/2 2/3 3/4 3/5 4/5 5/6 6/7 7/8 8/9 9/10".split(" ")) };
const GUARDS = { 4: "1/4", 8: "1/8", 16: "1/16", 32: "1/32", 128: "1/128", 19128: "19/128", 19256: "19/256" };
const MODULATIONS = {
  ...{ 2: "QPSK", 5: "PSK/8", 6: "APSK/16", 7: "APSK/32", 10: "VSB/8", 11: "VSB/16", 12: "DQPSK" },
  ...byDigits(["QAM/16", "QAM/32", "QAM/64", "QAM/128", "QAM/256"]),
};

type Parameter = [letter: string, field: ChoiceName, values: Record<string, string>];

const COMMON: Parameter[] = [["I", "inversion", { 0: "OFF", 1: "ON" }], ["M", "modulation", MODULATIONS]];
const CABLE: Parameter[] = [["C", "innerFec", CODE_RATES], ...COMMON];
const SATELLITE: Parameter[] = [
  ...CABLE,
  ["N", "pilot", { 0: "OFF", 1: "ON" }],
  ["O", "rolloff", { 0: "AUTO", ...byDigits(["20", "25", "35"]) }],
];
const TERRESTRIAL: Parameter[] = [
  ["C", "codeRateHp", CODE_RATES],
  ["D", "codeRateLp", CODE_RATES],
  ["G", "guardInterval", GUARDS],
  ...COMMON,
  ["T", "transmissionMode", byDigits(["1K", "2K", "4K", "8K", "16K", "32K"])],
  ["Y", "hierarchy", { 0: "NONE", ...byDigits(["1", "2", "4"]) }],
];
const BY_SOURCE: Record<string, Parameter[]> = {
  A: COMMON,
  C: CABLE,
  S: SATELLITE,
  T: TERRESTRIAL,
  I: TERRESTRIAL,
};

/** The digits after each letter. */
export function splitParameters(text: string): Map<string, string> {
  const bare = text.toUpperCase().replace(/\s/g, "");
  if (!/^([A-Z]\d*)*$/.test(bare)) throw badValue("the parameter field", text, "letters with numbers");
  return new Map(bare.match(/[A-Z]\d*/g)?.map((item) => [item[0], item.slice(1)]));
}

export function readChoices(source: string, letters: Map<string, string>): Partial<Tuning> {
  const choices: Record<string, string | undefined> = {};
  for (const [letter, field, values] of BY_SOURCE[source]) {
    const digits = letters.get(letter);
    // Old versions wrote M0 and M998 for "none" and "automatic".
    if (digits === undefined || (letter === "M" && /^(0|998)$/.test(digits))) continue;
    const value = Number(digits) === AUTOMATIC ? choiceOf(field, "AUTO") : values[digits];
    if (!value) {
      throw badValue(`the ${inWords(field)}`, letter + digits, `one of ${Object.keys(values).join(", ")}`);
    }
    choices[field] = value;
  }
  if (source === "S") {
    choices.polarisation = TUNING_CHOICES.polarisation.find((name) => name !== "OFF" && letters.has(name[0]));
  }
  return choices;
}

export function parametersText(source: string, tuning: Tuning): string {
  const { system, bandwidthHz = 0, polarisation = "OFF", streamId } = tuning;
  const items = BY_SOURCE[source].flatMap(([letter, field, values]) => {
    const digits = Object.keys(values).find((key) => values[key] === tuning[field]);
    return digits ? [letter + digits] : [];
  });
  const bandwidth = bandwidthHz === 1_712_000 ? 1712 : bandwidthHz / 1e6;
  if (source === "T" && [5, 6, 7, 8, 10, 1712].includes(bandwidth)) items.push(`B${bandwidth}`);
  const isSecondGeneration = system.endsWith("2");
  if (isSecondGeneration && streamId !== undefined && streamId < 256) items.push(`P${streamId}`);
  if (source === "S" || source === "T") items.push(`S${Number(isSecondGeneration)}`);
  // VDR cannot read an empty field.
  const sorted = items.sort().join("") || `I${AUTOMATIC}`;
  return (isSatellite(system) && polarisation !== "OFF" ? polarisation[0] : "") + sorted;
}
