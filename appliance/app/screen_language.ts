// Keeps the screen in the language of the settings, or else of the locale.
import { say } from "../base/terminal.ts";
import type { Core } from "../core/core.ts";
import { environmentLanguages, findLocale } from "../i18n/languages.ts";
import { ENGLISH } from "../i18n/locale.ts";
import type { Osd } from "../ui/osd/osd.ts";

export async function followLanguage({ configuration, settings }: Core, osd: Osd): Promise<Disposable> {
  const apply = async (): Promise<void> => {
    const { language } = configuration;
    try {
      const locale = await findLocale(language ? [language] : environmentLanguages());
      if (language && !locale) say(`There is no translation into "${language}", so the screen is in English`);
      if (language === configuration.language) osd.locale = locale ?? ENGLISH;
    } catch (error) {
      say(`Cannot read the screen's translation: ${(error as Error).message}`);
    }
  };
  await apply();
  return settings.listen((keys) => keys.includes("language") && apply());
}
