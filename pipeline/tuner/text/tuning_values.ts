// The values of a tuning in channel lists and addresses, as any tool spells them.
import {
  DELIVERY_SYSTEMS,
  type DeliverySystem,
  isSatellite,
  TUNING_CHOICES,
  type TuningChoices,
} from "../../types/tuning.ts";
import { BadEntry } from "./bad_entry.ts";

export type ChoiceName = keyof TuningChoices;
export const HIGHEST_PID = 0x1fff;
export const HIGHEST_ID = 0xffff;

export function badValue(what: string, text: string, expected: string): BadEntry {
  return new BadEntry(`${what} is "${text.length > 40 ? `${text.slice(0, 40)}…` : text}", not ${expected}`);
}

export function wholeNumber(what: string, text: string, highest = 2 ** 32 - 1): number {
  const number = /^\s*(\+?\d+(\.0+)?|0x[\da-f]+)\s*$/i.test(text) ? Number(text) : NaN;
  if (number <= highest) return number;
  throw badValue(what, text, Number.isNaN(number) ? "a whole number" : `between 0 and ${highest}`);
}

/** Lists write 0 for a missing id or PID. */
export function optionalNumber(what: string, text: string | undefined, highest: number): number | undefined {
  return text ? wholeNumber(what, text, highest) || undefined : undefined;
}

/** Some scanners write 8192, which means "all" to a demultiplexer, for a missing PID. */
export function optionalPid(what: string, text: string | undefined): number | undefined {
  return Number(text) === HIGHEST_PID + 1 ? undefined : optionalNumber(what, text, HIGHEST_PID);
}

/** Multiplies by 1000 until the value is plausible, as lists differ in their units. */
function scaled(what: string, text: string, lowest: number, highest: number): number {
  let value = /^\d+(\.\d+)?(e\+?\d+)?$/i.test(text) ? Number(text) : 0;
  while (value > 0 && value < lowest) value *= 1000;
  if (value > 0 && value <= highest) return Math.round(value);
  throw badValue(what, text, "a plausible number");
}

/** In Hz, from MHz, kHz or Hz. */
export function frequencyOf(text: string, system: DeliverySystem): number {
  return isSatellite(system)
    ? scaled("the frequency", text, 100e6, 100e9)
    : scaled("the frequency", text, 4e6, 2 ** 32 - 1);
}

/** In symbols a second, from that or from thousands. */
export function symbolRateOf(text: string | undefined): number | undefined {
  return !text || Number(text) === 0 ? undefined : scaled("the symbol rate", text, 100e3, 1e9);
}

/** In Hz, from such as 8, 8MHz, BANDWIDTH_8_MHZ, 1712 and 8000000. */
export function bandwidthOf(text: string | undefined): number | undefined {
  const bare = text?.replace(/^BANDWIDTH_|[ _]?MHZ$/gi, "").replace("_", ".");
  return !bare || /^(AUTO|0|999)$/i.test(bare) ? undefined : scaled("the bandwidth", bare, 100e3, 100e6);
}

/** "QAM/64", "64-QAM" and "qam_64" have one spelling, as have "2/3" and "FEC_2_3". */
function spelling(text: string): string {
  const bare = text.toUpperCase()
    .replace(
      /^(SYS|FEC|INVERSION|TRANSMISSION_MODE|GUARD_INTERVAL|HIERARCHY|PILOT|ROLLOFF|INTERLEAVING)_/,
      "",
    );
  return bare.replace(/[^A-Z]/g, "") + bare.replace(/[A-Z\s_/.-]/g, "");
}

function chooser<T extends string>(
  choices: readonly T[],
  aliases: Record<string, T> = {},
): (what: string, text: string) => T {
  const known = new Map<string, T>(choices.map((choice) => [choice, choice]));
  for (const [text, choice] of [...known, ...Object.entries(aliases)]) known.set(spelling(text), choice);
  return (what, text) => {
    const choice = known.get(text) ?? known.get(spelling(text));
    if (choice) return choice;
    throw badValue(what, text, `one of ${choices.slice(0, 14).join(", ")}${choices.length > 14 ? "…" : ""}`);
  };
}

const ALIASES: { [Name in ChoiceName]?: Record<string, string> } = {
  modulation: { AUTO: "QAM/AUTO", QAM: "QAM/AUTO", QAM4: "QPSK", PSK4: "QPSK" },
  polarisation: { H: "HORIZONTAL", V: "VERTICAL", L: "LEFT", R: "RIGHT", NONE: "OFF" },
  rolloff: { "0.35": "35", "0.25": "25", "0.20": "20", "0.2": "20", "0.15": "15", "0.10": "10", "0.05": "5" },
  inversion: { 0: "OFF", 1: "ON", 2: "AUTO" },
  hierarchy: { 0: "NONE" },
  // libdvbv5 has no names for these, and writes the kernel's numbers.
  interleaving: { 0: "NONE", 1: "AUTO", 2: "240", 3: "720" },
};

const CHOOSERS = Object.fromEntries(
  Object.entries(TUNING_CHOICES).map(([name, choices]) => [
    name,
    chooser<string>(choices, ALIASES[name as ChoiceName]),
  ]),
);

/** "innerFec" is "inner FEC". */
export function inWords(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`)
    .replace(/\b(fec|hp|lp|pid|pcr|ca|lnb|isdb|url)(?=s?\b)/g, (word) => word.toUpperCase());
}

const LABELS = Object.fromEntries(Object.keys(TUNING_CHOICES).map((name) => [name, `the ${inWords(name)}`]));

export function choiceOf<Name extends ChoiceName>(name: Name, text: string | undefined): TuningChoices[Name] {
  return (text ? CHOOSERS[name](LABELS[name], text) : undefined) as TuningChoices[Name];
}

const chooseSystem = chooser(DELIVERY_SYSTEMS, {
  "DVBC": "DVBC/ANNEX_A",
  "DVBC_ANNEX_AC": "DVBC/ANNEX_A",
  "DVBCB": "DVBC/ANNEX_B",
  "DVBS2X": "DVBS2",
  "DMBTH": "DTMB",
});

export function systemOf(text: string): DeliverySystem {
  return chooseSystem("the delivery system", text);
}

/** Formats that say only "ATSC" mean North American cable when the modulation is QAM. */
export function americanSystem(modulation: string | undefined): DeliverySystem {
  return modulation?.startsWith("QAM") ? "DVBC/ANNEX_B" : "ATSC";
}

/** Degrees east, from "19.2E", "5W" or "-5". */
export function orbitalDegreesOf(text: string): number {
  const [, digits, side] = /^(-?\d+(?:\.\d+)?)\s*°?([EW]?)$/i.exec(text) ?? [];
  if (!(Math.abs(Number(digits)) <= 360)) throw badValue("the satellite", text, "a position such as 19.2E");
  return side.toUpperCase() === "W" ? 0 - Number(digits) : Number(digits);
}
