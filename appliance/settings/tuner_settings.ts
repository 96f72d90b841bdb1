// The settings for aerials and dishes.
import * as v from "valibot";
import { LEGACY_COMMANDS } from "../../pipeline/tuner/dvb/satellite/dish_plan.ts";
import { LNB_NAMES } from "../../pipeline/tuner/dvb/satellite/lnb.ts";
import { UNICABLE_LIMITS } from "../../pipeline/tuner/dvb/satellite/unicable.ts";
import { type Dish, LEGACY_SWITCHES } from "../../pipeline/types/tuner_setup.ts";
import {
  cannotBe,
  checkedTogether,
  flag,
  listOf,
  numberFrom,
  oneOf,
  parsed,
  type Schema,
  table,
  type TableMistake,
  type TableOf,
  wholeFrom,
} from "./value_schemas.ts";

/** Network tuners are numbered from 100. */
export const MAX_ADAPTER = 9999;

/** Those of a committed DiSEqC 1.0 switch. */
const DISEQC_INPUTS = 4;

/** Degrees, as a signed number or with the letter of a side, such as "19.2E". */
function degrees(max: number, positive: string, negative: string): Schema<number> {
  const pattern = new RegExp(`^\\s*(\\d+(?:[.,]\\d+)?)\\s*°?\\s*([${positive}${negative}])\\s*$`);
  const signedDegrees = (value: unknown): number | null => {
    if (typeof value === "number") return value;
    const match = typeof value === "string" && pattern.exec(value.toUpperCase());
    if (!match) return null;
    const size = Number(match[1].replace(",", "."));
    return match[2] === negative ? -size : size;
  };
  const remedy = `write up to ${max} degrees, as in "19.2${positive}" or "30${negative}"`;
  return v.pipe(
    parsed(v.unknown(), signedDegrees, remedy),
    v.check((signed) => Math.abs(signed) <= max, remedy),
  );
}

export const DISH_FIELDS = {
  satellite: degrees(180, "E", "W"),
  adapters: listOf(wholeFrom(0, MAX_ADAPTER)),
  lnb: oneOf(LNB_NAMES),
  oscillator_mhz: numberFrom(1000, 40000),
  high_oscillator_mhz: numberFrom(1000, 40000),
  high_band_mhz: numberFrom(1000, 40000),
  high_voltage: flag,
  input: wholeFrom(1, 64),
  uncommitted_input: wholeFrom(1, 16),
  tone_burst: oneOf(["A", "B"]),
  repeats: wholeFrom(0, 3),
  replies: flag,
  legacy_switch: oneOf(LEGACY_SWITCHES),
  rotor_position: wholeFrom(0, 255),
  latitude: degrees(90, "N", "S"),
  longitude: degrees(180, "E", "W"),
  rotor_speed: numberFrom(0.1, 100),
  unicable: oneOf(["EN50494", "EN50607"]),
  user_band: wholeFrom(1, 32),
  user_band_mhz: numberFrom(950, 2150),
  pin: wholeFrom(0, 255),
};
export type DishKeys = TableOf<typeof DISH_FIELDS>;

const NEEDS: { [Key in keyof DishKeys]: (keyof DishKeys)[] } = {
  high_oscillator_mhz: ["oscillator_mhz"],
  high_band_mhz: ["high_oscillator_mhz"],
  legacy_switch: ["input"],
  latitude: ["longitude"],
  longitude: ["latitude"],
  unicable: ["user_band", "user_band_mhz"],
  user_band: ["unicable"],
  user_band_mhz: ["unicable"],
  pin: ["unicable"],
};
const MUTUALLY_EXCLUSIVE = [
  ["oscillator_mhz", "lnb"],
  ["rotor_position", "latitude"],
  ["legacy_switch", "unicable"],
] as const;

/** @throws {Error} unless `written` is a [[dish]] that the schema has accepted. */
export function readDishKeys(written: unknown): DishKeys {
  return v.parse(table(DISH_FIELDS), written);
}

export function inputCount({ unicable, legacy_switch }: DishKeys): number {
  if (unicable) return UNICABLE_LIMITS[unicable].positions;
  return legacy_switch ? LEGACY_COMMANDS[legacy_switch].length : DISEQC_INPUTS;
}

function findMistake(keys: DishKeys): TableMistake | undefined {
  for (const key of Object.keys(keys) as (keyof DishKeys)[]) {
    const missing = NEEDS[key]?.find((other) => keys[other] === undefined);
    if (missing) return { key, message: `${key} needs ${missing}: add it to this [[dish]]` };
  }
  for (const [key, other] of MUTUALLY_EXCLUSIVE) {
    if (key in keys && other in keys) {
      return { key, message: `a dish cannot have both ${key} and ${other}: remove one` };
    }
  }
  const overLimit = (key: "input" | "user_band", max: number): TableMistake | undefined => {
    if ((keys[key] ?? 1) <= max) return undefined;
    return { key, message: cannotBe(key, keys[key], `write a number from 1 to ${max}`) };
  };
  return overLimit("input", inputCount(keys)) ??
    (keys.unicable && overLimit("user_band", UNICABLE_LIMITS[keys.unicable].userBands));
}

/** The sockets of a switch are labelled from 1, and addressed from 0. */
function indexOf(label: number | undefined): number | undefined {
  return label === undefined ? undefined : label - 1;
}

function rotorOf(keys: DishKeys): Dish["rotor"] {
  const { latitude, longitude, rotor_position: storedPosition, rotor_speed: degreesPerSecond } = keys;
  if (latitude !== undefined) {
    return { latitudeDegrees: latitude, longitudeDegrees: longitude!, degreesPerSecond };
  }
  return storedPosition === undefined ? undefined : { storedPosition, degreesPerSecond };
}

function toDish(keys: DishKeys): Dish {
  const { oscillator_mhz: lowMhz, unicable } = keys;
  const input = indexOf(keys.input);
  return {
    adapters: keys.adapters,
    orbitalDegrees: keys.satellite,
    lnb: lowMhz ? { lowMhz, highMhz: keys.high_oscillator_mhz, switchMhz: keys.high_band_mhz } : keys.lnb,
    highVoltage: keys.high_voltage,
    committedInput: unicable || keys.legacy_switch ? undefined : input,
    uncommittedInput: indexOf(keys.uncommitted_input),
    toneBurst: keys.tone_burst,
    repeats: keys.repeats,
    replies: keys.replies,
    legacySwitch: keys.legacy_switch && { model: keys.legacy_switch, input: input! },
    rotor: rotorOf(keys),
    unicable: unicable && {
      standard: unicable,
      userBand: keys.user_band!,
      frequencyMhz: keys.user_band_mhz!,
      pin: keys.pin,
      position: input,
    },
  };
}

const dish: Schema<Dish> = v.pipe(checkedTogether(table(DISH_FIELDS), findMistake), v.transform(toDish));

export const TUNER_FIELDS = { lna: flag, dish: listOf(dish) };
