// The choice of the screen's language, at the first start and in the settings.
import { failureOf } from "../../../commands/results.ts";
import { failureText } from "../../../i18n/failures.ts";
import { findLocale, listLanguages } from "../../../i18n/languages.ts";
import type { Language } from "../../../i18n/locale.ts";
import { t } from "../../../i18n/text.ts";
import type { OsdContext, Page } from "../page.ts";
import { type ListOptions, ListPage } from "./list_page.ts";

/** At the first start it speaks the language that has the focus, so that the viewer can tell what to press. */
class LanguagePage extends ListPage {
  constructor(
    context: OsdContext,
    options: ListOptions,
    private readonly onMove: (index: number) => unknown,
  ) {
    super(context, options);
  }

  override async press(key: string): Promise<boolean> {
    const before = this.index;
    const isTaken = await super.press(key);
    if (this.index !== before) await this.onMove(this.index);
    return isTaken;
  }
}

export async function languagePage(context: OsdContext, isFirstStart: boolean = false): Promise<Page> {
  const languages = await listLanguages();
  const speak = async ({ tag }: Language): Promise<void> => {
    context.locale = await findLocale([tag]) ?? context.locale;
  };
  const choose = async (language: Language): Promise<void> => {
    // A box that cannot save must still get past this page.
    await context.run({ name: "set", args: { values: { language: language.tag } } })
      .catch((error) => context.notify(failureText(failureOf(error))));
    await speak(language);
    context.close();
  };
  const aside = {
    heading: t("Which language do you speak?"),
    facts: t("Choose with the arrows, and press OK"),
    text: t("It is used for the menus, and for sound and subtitles where a programme has it."),
  };
  return new LanguagePage(context, {
    title: t("Language"),
    opaque: isFirstStart,
    start: languages.findIndex(({ tag }) => tag === context.locale.tag),
    rows: () =>
      languages.map((language) => ({ label: language.name, aside, choose: () => choose(language) })),
  }, (index) => isFirstStart && speak(languages[Math.min(index, languages.length - 1)]));
}
