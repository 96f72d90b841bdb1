// How groups of channels are named. An id is a built-in name, or "list:" or "own:" and the group's name.

export const BUILT_IN_GROUPS = [
  "all",
  "favourites",
  "television",
  "radio",
  "new",
  "scrambled",
  "hidden",
] as const;
export type BuiltInGroup = typeof BUILT_IN_GROUPS[number];

export interface Group {
  id: string;
  kind: "built-in" | "list" | "own";
  /** A built-in one's is its id, which a front end puts into words. */
  name: string;
}

export interface CountedGroup extends Group {
  channels: number;
}

export function groupOf(id: string): Group {
  const [, kind, name] = /^(list|own):(.*)$/s.exec(id) ?? [];
  return kind ? { id, kind: kind as Group["kind"], name } : { id, kind: "built-in", name: id };
}

/** A list may put a channel in several groups, with semicolons between them. */
export function splitGroups(title: string | undefined): string[] {
  return [...new Set(title?.split(";").map((name) => name.trim()).filter(Boolean))];
}
