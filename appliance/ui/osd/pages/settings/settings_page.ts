// The Settings page, and its groups.
import type { PageName } from "../../../../commands/schemas.ts";
import { languageName } from "../../../../i18n/formats.ts";
import { joined, t, type Text } from "../../../../i18n/text.ts";
import type { OsdContext, Page } from "../../page.ts";
import { languagePage } from "../language_page.ts";
import { ListPage, type Row } from "../list_page.ts";
import { DISH_WORDS, receptionPage } from "./dish_pages.ts";
import { AMPLIFIER, GROUPS } from "./setting_list.ts";
import {
  asideOf,
  AUTOMATIC,
  OFF,
  ON,
  settingRow,
  type SettingWords,
  undoRows,
  wordsOfSetting,
} from "./setting_row.ts";

const LANGUAGE: SettingWords = {
  key: "language",
  label: t("Language"),
  help: t("The language of the menus."),
  valueText: ({ language }) => language ? languageName(language) : AUTOMATIC,
};

const SERVER: SettingWords = {
  key: "server",
  label: t("Phone and network"),
  help: t("Lets a phone be the remote control, and other screens watch."),
  valueText: ({ server }) => server ? ON : OFF,
};

/** One row for each key that has been chosen on the screen. */
function undoPage(context: OsdContext): Page {
  const grouped = GROUPS.flatMap(({ title, settings }) =>
    settings.filter(({ key }, index) => key !== settings[index - 1]?.key).map((setting) => {
      const words = wordsOfSetting(setting);
      // Two groups have a "First language".
      return setting.key.endsWith("languages") ? { ...words, label: joined([title, t("Language")]) } : words;
    })
  );
  const all = [LANGUAGE, ...grouped, wordsOfSetting(AMPLIFIER), DISH_WORDS, SERVER];
  const rows = (): Row[] =>
    all.flatMap((words) =>
      undoRows(context, words).map(({ label, value, ...row }) => ({
        ...row,
        label: words.label,
        note: joined([label, value]),
      }))
    );
  return new ListPage(context, {
    title: t("Undo a choice"),
    tall: true,
    rows,
    empty: t("Nothing has been chosen on the screen."),
  });
}

export function settingsPage(context: OsdContext): Page {
  const { configuration, core } = context.television;
  const opening = (label: Text, page: () => Page): Row => ({ label, choose: () => context.open(page()) });
  const showing = (label: Text, page: PageName): Row => ({
    label,
    choose: () => context.execute({ name: "show", args: { page } }),
  });
  const rows = (): Row[] => [
    {
      label: LANGUAGE.label,
      value: context.locale.name,
      aside: asideOf(context, LANGUAGE),
      choose: async () =>
        core.settings.describe("language").source === "flag" || context.open(await languagePage(context)),
    },
    ...GROUPS.map(({ title, settings }) =>
      opening(
        title,
        () => new ListPage(context, { title, rows: () => settings.map((each) => settingRow(context, each)) }),
      )
    ),
    opening(t("Aerial and dish"), () => receptionPage(context)),
    showing(t("Parental control"), "parental"),
    opening(t("Undo a choice"), () => undoPage(context)),
    showing(t("Signal"), "signal"),
    showing(t("Add a source"), "sources"),
    showing(t("Find channels"), "setup"),
    {
      ...showing(SERVER.label, "network"),
      value: SERVER.valueText(configuration, context),
      aside: asideOf(context, SERVER),
    },
  ];
  return new ListPage(context, { title: t("Settings"), rows });
}
