// /dev, /proc and /sys change as they are read, and much of them is hidden from ordinary users.

/** The paths of the entries whose names match, in natural order. None if the folder cannot be listed. */
export function pathsIn(folder: string, pattern: RegExp): string[] {
  try {
    return [...Deno.readDirSync(folder)].map(({ name }) => name).filter((name) => pattern.test(name))
      .sort((a, b) => a.length - b.length || (a < b ? -1 : 1)).map((name) => `${folder}/${name}`);
  } catch {
    return [];
  }
}

/** Empty if it cannot be read. */
export function textOf(path: string): string {
  try {
    return Deno.readTextFileSync(path).trim();
  } catch {
    return "";
  }
}

/** Where a link points. Empty if it cannot be read. */
export function targetOf(path: string): string {
  try {
    return Deno.readLinkSync(path);
  } catch {
    return "";
  }
}
