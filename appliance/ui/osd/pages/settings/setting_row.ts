// A setting as a row, the list of its choices, and the words for where its value comes from.
import { joined, t, tc, type Text } from "../../../../i18n/text.ts";
import { checkSettings } from "../../../../settings/check_settings.ts";
import { isSameValue, type ScreenKey } from "../../../../settings/choices.ts";
import type { Settings } from "../../../../settings/schema.ts";
import type { OsdContext, Page } from "../../page.ts";
import { type Aside, ListPage, type Row } from "../list_page.ts";

export const ON = t("On");
export const OFF = t("Off");
export const AUTOMATIC = t("Automatic");
const CHOSEN = tc("the value that is in force", "Chosen");

/** What the screen says about a key of the settings. */
export interface SettingWords {
  key: ScreenKey;
  label: Text;
  help: Text;
  /** Of the value that `settings` has for the key. */
  valueText(settings: Settings, context: OsdContext): Text;
}

/** One row's part of a key. */
export interface Setting<Value = unknown> extends Omit<SettingWords, "valueText"> {
  choices(context: OsdContext): readonly Value[];
  read(settings: Settings): Value;
  name(value: Value, context: OsdContext): Text;
  /** The key's new value, as in yagi.toml. By default `value` itself. */
  write?(value: Value, settings: Settings): unknown;
  /** Left and right step through the choices, which is only for changes that are quick and harmless. */
  steps?: "round" | "along";
  /** In place of the command "set". */
  choose?(value: Value, context: OsdContext): Promise<unknown>;
}

export function wordsOfSetting(setting: Setting): SettingWords {
  return { ...setting, valueText: (settings, context) => setting.name(setting.read(settings), context) };
}

export function save(context: OsdContext, key: ScreenKey, value: unknown): ReturnType<OsdContext["execute"]> {
  return context.execute({ name: "set", args: { values: { [key]: value } } });
}

/** The file's value, or else the default. */
function underlyingText(context: OsdContext, { key, valueText }: SettingWords): Text {
  const { fileValue } = context.television.core.settings.describe(key);
  return valueText(fileValue === null ? {} : checkSettings({ [key]: fileValue }), context);
}

export function asideOf(context: OsdContext, words: SettingWords): Aside {
  const { source, fileValue } = context.television.core.settings.describe(words.key);
  const aside = (facts: Text, more?: Text): Aside => ({
    heading: words.label,
    facts,
    text: joined([more, words.help], "\n\n"),
  });
  if (source === "flag") {
    return aside(t("Set by a flag"), t("Yagi was started with a flag for this, which always wins."));
  }
  if (source === "file") return aside(t("From yagi.toml"));
  if (source === "default") return aside(tc("where a setting comes from", "Default"));
  if (fileValue === null) return aside(tc("where a setting comes from", "Chosen here"));
  const value = underlyingText(context, words);
  return aside(
    t("Overrides yagi.toml"),
    t("The file says “{value}”. Your choice holds until that is edited.", { value }),
  );
}

/** Only while a choice on the screen is in force. */
export function undoRows(context: OsdContext, words: SettingWords, then: () => void = () => {}): Row[] {
  const { source, fileValue } = context.television.core.settings.describe(words.key);
  if (source !== "screen") return [];
  return [{
    label: fileValue === null ? t("Use the default") : t("Use yagi.toml"),
    value: underlyingText(context, words),
    aside: asideOf(context, words),
    choose: () => (then(), save(context, words.key, null)),
  }];
}

interface ChoiceOptions<Value> {
  title: Text;
  choices: readonly Value[];
  current: Value;
  name(value: Value): Text;
  choose(value: Value): unknown;
  aside?: Aside;
  lastRows?: Row[];
}

/** It closes before a choice is acted on, as that may open another page. */
export function choicePage<Value>(context: OsdContext, options: ChoiceOptions<Value>): Page {
  const { title, current, aside, lastRows = [] } = options;
  const isCurrent = (value: Value): boolean => isSameValue(value, current);
  const choices = options.choices.some(isCurrent) ? options.choices : [current, ...options.choices];
  const rows = [
    ...choices.map((value): Row => ({
      label: options.name(value),
      value: isCurrent(value) ? CHOSEN : undefined,
      aside,
      choose: () => (context.close(), isCurrent(value) || options.choose(value)),
    })),
    ...lastRows,
  ];
  return new ListPage(context, { title, start: choices.findIndex(isCurrent), rows: () => rows });
}

/** The choice beside `current`. Numbers stop at their ends, and one that is not among the choices goes to the nearest. */
export function stepFrom<Value>(
  current: Value,
  choices: readonly Value[],
  step: -1 | 1,
  way: "round" | "along",
): Value {
  if (way === "round") {
    const index = choices.findIndex((value) => isSameValue(value, current));
    return choices.at((Math.max(0, index) + step) % choices.length)!;
  }
  return (step > 0 ? choices.find((each) => each > current) : choices.findLast((each) => each < current)) ??
    current;
}

export function numbersFrom(first: number, last: number, step: number = 1): number[] {
  return Array.from({ length: (last - first) / step + 1 }, (_, index) => first + index * step);
}

export function settingRow(context: OsdContext, setting: Setting): Row {
  const { configuration, core } = context.television;
  const { key, label, steps } = setting;
  const words = wordsOfSetting(setting);
  const current = setting.read(configuration);
  const row = { label, value: setting.name(current, context), aside: asideOf(context, words) };
  if (core.settings.describe(key).source === "flag") return row;
  const choose = (value: unknown): Promise<unknown> =>
    setting.choose?.(value, context) ??
      save(context, key, setting.write ? setting.write(value, configuration) : value);
  return {
    ...row,
    adjust: steps && ((step) => choose(stepFrom(current, setting.choices(context), step, steps))),
    choose: () =>
      context.open(choicePage(context, {
        ...{ title: label, current, choose, aside: row.aside },
        choices: setting.choices(context),
        name: (value) => setting.name(value, context),
        lastRows: undoRows(context, words, () => context.close()),
      })),
  };
}
