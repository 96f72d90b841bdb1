import type { JSX } from "preact";
import type { GroupSummary } from "../../../commands/api_types.ts";
import { t } from "../lib/i18n.ts";

export function groupName({ id, name }: Pick<GroupSummary, "id" | "name">): string {
  const builtIn = new Map([
    ["all", t("All channels")],
    ["favourites", t("Favourites")],
    ["television", t("Television")],
    ["radio", t("Radio")],
    ["new", t("New channels")],
    ["scrambled", t("Scrambled channels")],
    ["hidden", t("Hidden channels")],
  ]);
  return builtIn.get(id) ?? name;
}

interface Props {
  groups: GroupSummary[];
  value: string;
  onChange(id: string): void;
}

export function GroupSelect({ groups, value, onChange }: Props): JSX.Element {
  const offered: Pick<GroupSummary, "id" | "name">[] = groups.filter(({ id, kind, channels }) =>
    channels || kind === "own" || ["all", "favourites", value].includes(id)
  );
  // The chosen group stays on offer when its list has gone.
  if (!offered.some(({ id }) => id === value)) offered.push({ id: value, name: value.replace(/^\w+:/, "") });
  return (
    <select
      aria-label={t("Channels to show")}
      value={value}
      onChange={(event) => onChange(event.currentTarget.value)}
    >
      {offered.map((group) => <option key={group.id} value={group.id}>{groupName(group)}</option>)}
    </select>
  );
}
