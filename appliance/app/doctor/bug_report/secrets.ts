// The last defence: strings that this box is known to keep private, wherever they turn up.
import { pathsIn, textOf } from "../system_files.ts";

/** A shorter one would be found in ordinary words and numbers. */
const MIN_CHARACTERS = { serial: 6, credential: 4 };

/** `root` holds `proc`, `sys` and `etc`. */
export function serialNumbers(root: string = ""): string[] {
  const files = [
    `${root}/proc/device-tree/serial-number`,
    ...pathsIn(`${root}/sys/class/dmi/id`, /_serial$/),
    // Not the root hubs, whose "serial number" is the address of their controller.
    ...pathsIn(`${root}/sys/bus/usb/devices`, /^\d/).map((folder) => `${folder}/serial`),
    ...pathsIn(`${root}/sys/class/input`, /^input\d+$/).map((folder) => `${folder}/uniq`),
  ];
  const ofProcessor = /^Serial\s*: (.*)/m.exec(textOf(`${root}/proc/cpuinfo`))?.[1] ?? "";
  // Makers leave "Default string", or zeroes.
  return [...files.map(textOf), ofProcessor].map((text) => text.replaceAll("\0", ""))
    .filter((text) => text.length >= MIN_CHARACTERS.serial && /[1-9]/.test(text));
}

/** A server may repeat them in a refusal, which is then in the log. */
export function credentialsIn(urls: Iterable<string | undefined>): string[] {
  const found = Iterator.from(urls).flatMap((text) => {
    const url = URL.parse(text ?? "");
    if (!url) return [];
    const [, ...ofXtream] = /\/([^/]+)\/([^/]+)\/\d+(?:\.\w+)?$/.exec(url.pathname) ?? [];
    const ofQuery = [...url.searchParams].filter(([key]) => /user|pass|token|key|auth|secret/i.test(key));
    return [url.username, url.password, ...ofXtream, ...ofQuery.map(([, value]) => value)];
  });
  return [...new Set(found)].filter(({ length }) => length >= MIN_CHARACTERS.credential);
}

export function withoutSecrets(text: string, secrets: string[]): string {
  const longestFirst = secrets.toSorted((a, b) => b.length - a.length);
  return longestFirst.reduce((rest, secret) => rest.replaceAll(secret, "…"), text);
}
