// The settings for aerials and dishes. docs/tuners.md describes them.
import { LEGACY_COMMANDS } from "../../pipeline/tuner/dvb/satellite/dish_plan.ts";
import { LNB_NAMES } from "../../pipeline/tuner/dvb/satellite/lnb.ts";
import { UNICABLE_LIMITS } from "../../pipeline/tuner/dvb/satellite/unicable.ts";
import { type Dish, LEGACY_SWITCHES } from "../../pipeline/types/tuner_setup.ts";
import {
  BadSetting,
  type Field,
  flag,
  type KeyPath,
  listOf,
  numberFrom,
  oneOf,
  refuse,
  table,
  type TableOf,
  wholeFrom,
} from "./fields.ts";

/** Degrees, as a signed number or with the letter of a side, such as "19.2E". */
function degrees(most: number, positive: string, negative: string): Field<number> {
  const pattern = new RegExp(`^\\s*(\\d+(?:[.,]\\d+)?)\\s*°?\\s*([${positive}${negative}])\\s*$`);
  return (value, path) => {
    const [, size = "NaN", side] = pattern.exec(String(value).toUpperCase()) ?? [];
    const signed = typeof value === "number"
      ? value
      : Number(size.replace(",", ".")) * (side === negative ? -1 : 1);
    if (Math.abs(signed) <= most) return signed;
    return refuse(value, path, `write up to ${most} degrees, as in "19.2${positive}" or "30${negative}"`);
  };
}

export const DISH_FIELDS = {
  satellite: degrees(180, "E", "W"),
  adapters: listOf(wholeFrom(0, 255)),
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
type DishKeys = TableOf<typeof DISH_FIELDS>;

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
const RIVALS = [["oscillator_mhz", "lnb"], ["rotor_position", "latitude"], [
  "legacy_switch",
  "unicable",
]] as const;

function checkTogether(keys: DishKeys, path: KeyPath): void {
  for (const key of Object.keys(keys) as (keyof DishKeys)[]) {
    const missing = NEEDS[key]?.find((other) => keys[other] === undefined);
    if (missing) throw new BadSetting([...path, key], `${key} needs ${missing}: add it to this [[dish]]`);
  }
  for (const [one, other] of RIVALS) {
    if (one in keys && other in keys) {
      throw new BadSetting([...path, one], `a dish cannot have both ${one} and ${other}: remove one`);
    }
  }
  const limits = keys.unicable && UNICABLE_LIMITS[keys.unicable];
  const inputs = limits?.positions ?? (keys.legacy_switch ? LEGACY_COMMANDS[keys.legacy_switch].length : 4);
  wholeFrom(1, inputs)(keys.input ?? 1, [...path, "input"]);
  if (limits) wholeFrom(1, limits.userBands)(keys.user_band, [...path, "user_band"]);
}

const dish: Field<Dish> = (value, path) => {
  const keys = table(DISH_FIELDS)(value, path);
  checkTogether(keys, path);
  // Equipment is labelled from 1.
  const [input, uncommittedInput] = [keys.input, keys.uncommitted_input].map((label) => label && label - 1);
  const { oscillator_mhz: lowMhz, rotor_position: storedPosition, latitude, longitude, unicable } = keys;
  const aim = latitude === undefined
    ? storedPosition === undefined ? undefined : { storedPosition }
    : { latitudeDegrees: latitude, longitudeDegrees: longitude! };
  return {
    adapters: keys.adapters,
    orbitalDegrees: keys.satellite,
    lnb: lowMhz ? { lowMhz, highMhz: keys.high_oscillator_mhz, switchMhz: keys.high_band_mhz } : keys.lnb,
    highVoltage: keys.high_voltage,
    committedInput: unicable || keys.legacy_switch ? undefined : input,
    uncommittedInput,
    toneBurst: keys.tone_burst,
    repeats: keys.repeats,
    replies: keys.replies,
    legacySwitch: keys.legacy_switch && { model: keys.legacy_switch, input: input! },
    rotor: aim && { ...aim, degreesPerSecond: keys.rotor_speed },
    unicable: unicable && {
      standard: unicable,
      userBand: keys.user_band!,
      frequencyMhz: keys.user_band_mhz!,
      pin: keys.pin,
      position: input,
    },
  };
};

export const TUNER_FIELDS = { lna: flag, dish: listOf(dish) };
