import type { Conflict } from "../../../commands/api_types.ts";
import { formatList } from "./format.ts";
import { t } from "./i18n.ts";

/** Why a recording will find no tuner. */
export function describeConflict(conflict: Conflict): string {
  if (conflict.code === "unsupported") {
    return t("No tuner here receives {system} channels.", { system: conflict.system });
  }
  const rivals = conflict.rivals.map(({ title, channel }) =>
    t("“{title}” on {channel}", { title, channel: channel.name })
  );
  return t("No tuner is free then, because of {recordings}.", { recordings: formatList(rivals) });
}
