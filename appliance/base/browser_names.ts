// The names that are stored for browsers that were paired without one. The web app runs this too.

/** The first that a User-Agent holds is the right one. */
export const BROWSER_SYSTEMS = ["iPhone", "iPad", "Android", "Windows", "Macintosh", "CrOS", "Linux"];

export function browserName(system: string): string {
  return `${system} browser`;
}

/** Undefined for any name but one of `browserName`'s. */
export function systemOfBrowser(name: string | null): string | undefined {
  return BROWSER_SYSTEMS.find((system) => browserName(system) === name);
}
