// The screen's keyboard for names, with each language's own letters.
import { EntryPage } from "../../appliance/ui/osd/pages/channels/entry_page.ts";
import { assert, test } from "../support/test.ts";
import { localeNamed } from "./languages.ts";

for (
  const [language, name] of Object.entries({ en: "A-z.", de: "Äußere", pl: "Łódź", fr: "Été", es: "Niños" })
) {
  test(`the arrows and OK spell "${name}" in ${language}`, async () => {
    const context = { locale: await localeNamed(language) };
    const page = new EntryPage(context, { title: "", kind: "name", maxCharacters: 20, submit() {} });
    for (const letter of name) {
      for (let step = 1; page.selected !== letter; step++) {
        assert.ok(step < 200, `no key has ${letter}`);
        await page.press(step % 11 ? "right" : "down");
      }
      await page.press("ok");
    }
    assert.equal(page.typed, name);
  });
}
