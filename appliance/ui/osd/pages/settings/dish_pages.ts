// The aerial, and one [[dish]] table for each satellite.
import { LNB_NAMES } from "../../../../../pipeline/tuner/dvb/satellite/lnb.ts";
import { UNICABLE_LIMITS } from "../../../../../pipeline/tuner/dvb/satellite/unicable.ts";
import { decimal } from "../../../../i18n/formats.ts";
import { joined, t, tc, type Text, tn } from "../../../../i18n/text.ts";
import { type DishKeys, inputCount, readDishKeys } from "../../../../settings/tuner_settings.ts";
import type { OsdContext, Page } from "../../page.ts";
import { ListPage, type Row } from "../list_page.ts";
import { AMPLIFIER } from "./setting_list.ts";
import {
  asideOf,
  AUTOMATIC,
  choicePage,
  numbersFrom,
  OFF,
  save,
  settingRow,
  type SettingWords,
  stepFrom,
  undoRows,
} from "./setting_row.ts";

const NONE = tc("no such equipment", "None");
/** Degrees east. Left and right reach any other. */
const USUAL_SATELLITES = [
  42,
  39,
  36,
  28.2,
  26,
  23.5,
  19.2,
  16,
  13,
  9,
  7,
  4.8,
  -0.8,
  -4,
  -5,
  -7,
  -30,
  -70,
  -97,
];
/** Where the first user band of most EN 50494 equipment is. */
const FIRST_USER_BAND_MHZ = 1210;

export const DISH_WORDS: SettingWords = {
  key: "dish",
  label: t("Satellite dishes"),
  help: t(
    "One dish with a universal LNB needs nothing here. Otherwise, add each satellite that you receive.",
  ),
  valueText: ({ dish }) => dish?.length ? tn("{count} satellite", "{count} satellites", dish.length) : NONE,
};

function longitudeText(east: number): Text {
  const degrees = decimal(Math.abs(east), 1);
  return east < 0 ? t("{degrees}° west", { degrees }) : t("{degrees}° east", { degrees });
}

function latitudeText(north: number): Text {
  const degrees = decimal(Math.abs(north), 1);
  return north < 0 ? t("{degrees}° south", { degrees }) : t("{degrees}° north", { degrees });
}

function satelliteText(east: number | undefined): Text {
  return east === undefined ? t("Any satellite") : longitudeText(east);
}

interface Field<Value> {
  label: Text;
  current: Value;
  choices: readonly Value[];
  name(value: Value): Text;
  change(value: Value): DishKeys;
  /** Left and right move by `step`, between these. By default they go round the choices. */
  fine?: { step: number; min: number; max: number };
}

function field<Value>(each: Field<Value>): Field<unknown> {
  return each;
}

function numberField(
  dish: DishKeys,
  key: "input" | "uncommitted_input",
  label: Text,
  count: number,
): Field<unknown> {
  return field({
    label,
    current: dish[key],
    choices: [...dish.legacy_switch && key === "input" ? [] : [undefined], ...numbersFrom(1, count)],
    name: (value) => value === undefined ? NONE : String(value),
    change: (value) => ({ [key]: value }),
  });
}

function unicableFields(dish: DishKeys): Field<unknown>[] {
  const standard = field({
    label: "Unicable",
    current: dish.unicable,
    choices: [undefined, "EN50494", "EN50607"] as const,
    name: (value) => value ? { EN50494: "I (EN 50494)", EN50607: "II (EN 50607)" }[value] : OFF,
    change: (unicable) =>
      unicable
        ? {
          ...{ unicable, legacy_switch: undefined },
          user_band: Math.min(dish.user_band ?? 1, UNICABLE_LIMITS[unicable].userBands),
          user_band_mhz: dish.user_band_mhz ?? FIRST_USER_BAND_MHZ,
        }
        : { unicable, user_band: undefined, user_band_mhz: undefined, pin: undefined },
  });
  if (!dish.unicable) return [standard];
  return [
    standard,
    field({
      label: tc("of Unicable", "User band"),
      current: dish.user_band,
      choices: numbersFrom(1, UNICABLE_LIMITS[dish.unicable].userBands),
      name: String,
      change: (user_band) => ({ user_band }),
    }),
    field({
      label: tc("of a Unicable user band", "Frequency"),
      current: dish.user_band_mhz!,
      choices: numbersFrom(950, 2150, 10),
      fine: { step: 1, min: 950, max: 2150 },
      name: (megahertz) => t("{megahertz} MHz", { megahertz: String(megahertz) }),
      change: (user_band_mhz) => ({ user_band_mhz }),
    }),
  ];
}

function rotorFields(dish: DishKeys): Field<unknown>[] {
  const { rotor_position, latitude, longitude } = dish;
  const kind = field({
    label: tc("the motor of a dish", "Rotor"),
    current: latitude !== undefined ? "usals" : rotor_position !== undefined ? "stored" : "none",
    choices: ["none", "stored", "usals"],
    name: (value) => value === "none" ? NONE : value === "stored" ? "DiSEqC 1.2" : "USALS",
    change: (value) => ({
      rotor_position: value === "stored" ? 1 : undefined,
      latitude: value === "usals" ? 50 : undefined,
      longitude: value === "usals" ? 10 : undefined,
    }),
  });
  const place = (
    key: "latitude" | "longitude",
    label: Text,
    max: number,
    name: (degrees: number) => Text,
  ): Field<unknown> =>
    field({
      ...{ label, name, current: dish[key]! },
      choices: numbersFrom(-max, max),
      fine: { step: 0.1, min: -max, max },
      change: (value) => ({ [key]: value }),
    });
  if (longitude !== undefined) {
    return [
      kind,
      place("latitude", t("Your latitude"), 90, latitudeText),
      place("longitude", t("Your longitude"), 180, longitudeText),
    ];
  }
  if (rotor_position === undefined) return [kind];
  return [
    kind,
    field({
      label: tc("of a dish's rotor", "Stored position"),
      current: rotor_position,
      choices: numbersFrom(1, 255),
      name: String,
      change: (value) => ({ rotor_position: value }),
    }),
  ];
}

function fieldsOf(dish: DishKeys): Field<unknown>[] {
  const oscillators = dish.oscillator_mhz && t("{megahertz} MHz", { megahertz: String(dish.oscillator_mhz) });
  return [
    field({
      label: t("Satellite"),
      current: dish.satellite,
      choices: [undefined, ...USUAL_SATELLITES],
      fine: { step: 0.1, min: -180, max: 180 },
      name: satelliteText,
      change: (satellite) => ({ satellite }),
    }),
    field({
      label: "LNB",
      current: oscillators ? "oscillators" : dish.lnb,
      choices: [undefined, ...LNB_NAMES],
      name: (value) => value === "oscillators" ? oscillators as Text : value ?? AUTOMATIC,
      change: (lnb) => ({
        lnb,
        oscillator_mhz: undefined,
        high_oscillator_mhz: undefined,
        high_band_mhz: undefined,
      }),
    }),
    numberField(
      dish,
      "input",
      dish.unicable ? tc("of Unicable", "Position") : t("DiSEqC 1.0 input"),
      inputCount(dish),
    ),
    numberField(dish, "uncommitted_input", t("DiSEqC 1.1 input"), 16),
    ...unicableFields(dish),
    ...rotorFields(dish),
  ];
}

function stepped({ current, choices, fine }: Field<unknown>, step: -1 | 1): unknown {
  if (!fine || typeof current !== "number") return stepFrom(current, choices, step, "round");
  return Math.max(fine.min, Math.min(fine.max, Number((current + step * fine.step).toFixed(1))));
}

function dishesOf({ television }: OsdContext): DishKeys[] {
  return [television.core.settings.describe("dish").value].flat().map(readDishKeys);
}

/** Nothing is sent until it is saved: a wrong user band on the way would disturb the others on the cable. */
function dishPage(context: OsdContext, index: number): Page {
  const dishes = dishesOf(context);
  // A second satellite most likely has the first one's LNB and user band.
  let dish: DishKeys = dishes[index] ?? { ...dishes.at(-1), satellite: undefined };
  const change = (changes: DishKeys): void => {
    const merged = { ...dish, ...changes };
    merged.input &&= Math.min(merged.input, inputCount(merged));
    dish = merged;
  };
  const saveAll = async (all: DishKeys[]): Promise<void> => {
    // The schema would take a key that is undefined for a mistake.
    const { ok } = await save(context, "dish", JSON.parse(JSON.stringify(all)));
    if (ok) context.close();
  };
  const aside = {
    heading: t("Satellite"),
    facts: t("Not saved yet"),
    text: t(
      "Left and right change a value in small steps, and OK lists the usual ones. Nothing takes effect until you choose Save.",
    ),
  };
  const rows = (): Row[] => [
    ...fieldsOf(dish).map((each): Row => {
      const choose = (value: unknown): void => change(each.change(value));
      return {
        ...{ label: each.label, value: each.name(each.current), aside },
        adjust: (step) => choose(stepped(each, step)),
        choose: () => context.open(choicePage(context, { ...each, title: each.label, choose })),
      };
    }),
    ...dishes[index]
      ? [{ label: t("Remove this satellite"), choose: () => saveAll(dishes.toSpliced(index, 1)) }]
      : [],
    { label: t("Save"), aside, choose: () => saveAll(dishes.toSpliced(index, 1, dish)) },
  ];
  return new ListPage(context, { title: t("Satellite"), rows });
}

function equipmentText({ input, unicable, latitude, rotor_position }: DishKeys): Text {
  const hasRotor = (latitude ?? rotor_position) !== undefined;
  return joined([
    unicable ? "Unicable" : !!input && `DiSEqC ${input}`,
    hasRotor && tc("the motor of a dish", "Rotor"),
  ]);
}

export function receptionPage(context: OsdContext): Page {
  const rows = (): Row[] => {
    const dishes = dishesOf(context);
    const aside = asideOf(context, DISH_WORDS);
    const opening = (index: number): Pick<Row, "aside" | "choose"> => ({
      aside,
      choose: () => context.open(dishPage(context, index)),
    });
    return [
      settingRow(context, AMPLIFIER),
      ...dishes.map((dish, index) => ({
        label: satelliteText(dish.satellite),
        value: equipmentText(dish),
        ...opening(index),
      })),
      { label: t("Add a satellite"), ...opening(dishes.length) },
      ...undoRows(context, DISH_WORDS),
    ];
  };
  return new ListPage(context, { title: t("Aerial and dish"), rows });
}
