import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { chosenLanguage, LANGUAGES, t } from "../lib/i18n.ts";
import { useStore } from "../lib/store.ts";
import { theme } from "../lib/theme.ts";
import { IconButton } from "./button.tsx";
import { Segmented } from "./controls.tsx";
import { Dialog } from "./dialog.tsx";

export function ThemeButton(): JSX.Element {
  const [open, setOpen] = useState(false);
  const chosen = useStore(theme);
  return (
    <>
      <IconButton icon={chosen} label={t("Appearance")} onClick={() => setOpen(true)} />
      {open && (
        <Dialog title={t("Appearance")} onClose={() => setOpen(false)}>
          <Segmented
            label={t("Theme")}
            value={chosen}
            options={[
              { value: "system", label: t("Automatic") },
              { value: "light", label: t("Light") },
              { value: "dark", label: t("Dark") },
            ]}
            onChange={(value) => theme.set(value)}
          />
          <label class="field">
            <span>{t("Language")}</span>
            <select
              value={chosenLanguage.value}
              onChange={(event) => chosenLanguage.set(event.currentTarget.value)}
            >
              <option value="auto">{t("As in the browser")}</option>
              {LANGUAGES.map(({ tag, name }) => <option key={tag} value={tag} lang={tag}>{name}</option>)}
            </select>
          </label>
        </Dialog>
      )}
    </>
  );
}
