// Where a request carries its token, and what happens to those that keep getting it wrong.
import { BROWSER_SYSTEMS, browserName } from "../../base/browser_names.ts";
import type { Limits } from "./limits.ts";

const PATH_TOKEN = /^\/t\/([^/]*)/;
/** Browsers allow no more. Each visit renews it. */
const COOKIE_SECONDS = 400 * 86_400;
const MAX_ADDRESSES = 1024;
const MAX_NAME_CHARACTERS = 40;

export interface Credential {
  token: string;
  place: "path" | "header" | "cookie";
}

/** The token alone is the HDHomeRun URL, which says what it is. */
export function pathWithoutToken({ url }: Request): string {
  return new URL(url).pathname.replace(PATH_TOKEN, "") || "/discover.json";
}

/** Cookies ignore ports, so two Yagis on one machine need two names. */
function cookieName(origin: string): string {
  return `yagi${new URL(origin).port}`;
}

export function cookieFor(token: string, origin: string): string {
  const secure = origin.startsWith("https:") ? "; Secure" : "";
  return `${
    cookieName(origin)
  }=${token}; Path=/; Max-Age=${COOKIE_SECONDS}; HttpOnly; SameSite=Strict${secure}`;
}

/** Only the most explicit one counts. */
export function credentialOf({ url, headers }: Request, origin: string): Credential | null {
  const inPath = PATH_TOKEN.exec(new URL(url).pathname);
  if (inPath) return { token: inPath[1], place: "path" };
  const bearer = /^Bearer +(.*)$/i.exec(headers.get("authorization") ?? "");
  if (bearer) return { token: bearer[1], place: "header" };
  const cookie = new RegExp(`(?:^|; *)${cookieName(origin)}=([^;]*)`).exec(headers.get("cookie") ?? "");
  return cookie && { token: cookie[1], place: "cookie" };
}

/** Such as "Android browser" or "VLC", for a token that was given no name. */
export function clientNameOf({ headers }: Request): string | null {
  const agent = headers.get("user-agent") ?? "";
  const system = agent.startsWith("Mozilla/") && BROWSER_SYSTEMS.find((each) => agent.includes(each));
  return system ? browserName(system) : /^[\w.-]+/.exec(agent)?.[0].slice(0, MAX_NAME_CHARACTERS) ?? null;
}

export class FailedAttempts {
  readonly #byAddress = new Map<string, { count: number; sinceMs: number }>();

  constructor(private readonly limits: Limits, private readonly nowMs: () => number = Date.now) {}

  /** Counts a failure. Gives the seconds that the address should now wait, or 0 while it is within the limit. */
  count(address: string): number {
    const { failures, failureWindowMs } = this.limits;
    const nowMs = this.nowMs();
    let entry = this.#byAddress.get(address);
    if (!entry || nowMs - entry.sinceMs >= failureWindowMs) {
      this.#byAddress.delete(address);
      if (this.#byAddress.size >= MAX_ADDRESSES) this.#byAddress.delete(this.#byAddress.keys().next().value!);
      this.#byAddress.set(address, entry = { count: 0, sinceMs: nowMs });
    }
    return ++entry.count > failures ? Math.ceil((entry.sinceMs + failureWindowMs - nowMs) / 1000) : 0;
  }
}
