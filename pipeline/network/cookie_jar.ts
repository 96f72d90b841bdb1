// The cookies of one stream's servers, in which content networks keep a session's token. Each goes back only to the
// origin that set it, whatever its Domain says.

/** RFC 6265, 6.1. */
const MAX_COOKIE_CHARS = 4096;
const MAX_COOKIES = 50;

interface Cookie {
  origin: string;
  path: string;
  pair: string;
  expiresAtMs: number;
}

/** RFC 6265, 5.1.4. */
function isUnder(path: string, prefix: string): boolean {
  return path === prefix || path.startsWith(prefix.endsWith("/") ? prefix : `${prefix}/`);
}

export class CookieJar {
  readonly #cookies = new Map<string, Cookie>();

  /** `lines` are the Set-Cookie headers of the answer from `url`. */
  keep({ origin, pathname }: URL, lines: readonly string[]): void {
    for (const line of lines) {
      const [pair, ...attributes] = line.split(";").map((part) => part.trim());
      if (line.length > MAX_COOKIE_CHARS || !/^[^=]+=/.test(pair) || /[^ -~]/.test(pair)) continue;
      const valueOf = (name: string): string | undefined =>
        attributes.findLast((each) => each.toLowerCase().startsWith(`${name}=`))?.slice(name.length + 1);
      const stated = valueOf("path");
      const path = stated?.startsWith("/") ? stated : pathname.slice(0, pathname.lastIndexOf("/")) || "/";
      const expiresAtMs = Date.now() + 1000 * Number(valueOf("max-age")) ||
        Date.parse(valueOf("expires") ?? "");
      const id = JSON.stringify([origin, path, pair.split("=", 1)[0]]);
      this.#cookies.delete(id);
      this.#cookies.set(id, { origin, path, pair, expiresAtMs });
      if (this.#cookies.size > MAX_COOKIES) this.#cookies.delete(this.#cookies.keys().next().value!);
    }
  }

  /** Each is "name=value". */
  pairsFor({ origin, pathname }: URL): string[] {
    return [...this.#cookies.values()]
      .filter((each) =>
        each.origin === origin && isUnder(pathname, each.path) && !(each.expiresAtMs <= Date.now())
      )
      .toSorted((a, b) => b.path.length - a.path.length).map(({ pair }) => pair);
  }
}
