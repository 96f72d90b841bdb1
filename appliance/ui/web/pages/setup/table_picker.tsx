import type { JSX } from "preact";
import type { SetupResult } from "../../../../commands/api_types.ts";
import { t } from "../../lib/i18n.ts";

interface Props {
  tables: SetupResult["tables"];
  label: string;
  value: string;
  onChange(id: string): void;
}

/** A menu of satellites or transmitters. */
export function TablePicker({ tables, label, value, onChange }: Props): JSX.Element {
  if (!tables.length) {
    return (
      <p class="notice warning">
        {t("The box has no list to choose from. Install the package dtv-scan-tables on it.")}
      </p>
    );
  }
  return (
    <label class="field">
      <span>{label}</span>
      <select required value={value} onChange={(event) => onChange(event.currentTarget.value)}>
        <option value="">{t("Choose…")}</option>
        {tables.map(({ id, name }) => <option key={id} value={id}>{name}</option>)}
      </select>
    </label>
  );
}
