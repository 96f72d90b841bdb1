// Keeps other web sites from using a paired browser: by DNS rebinding, a form or a script.
import { HttpError } from "./errors.ts";

/** No one can register a name under these, so no web site can point one at this machine. */
const LOCAL_DOMAINS = ["", ".local", ".lan", ".home", ".home.arpa", ".internal"];

export interface Site {
  /** The host that was given to --listen. */
  listenHost: string;
  /** The origin of a proxy in front. */
  publicUrl?: string;
}

function isOwnName(name: string, { listenHost }: Site): boolean {
  const isAddress = /^(\d+\.){3}\d+$/.test(name) || name.startsWith("[");
  if (isAddress || name === "localhost" || name === listenHost) return true;
  const hostname = Deno.hostname().toLowerCase();
  return name === hostname || LOCAL_DOMAINS.some((domain) => name === hostname.split(".")[0] + domain);
}

/**
 * The origin by which the client knows this server.
 *
 * @throws {HttpError} for a Host or an Origin that is someone else's.
 */
export function checkedOrigin({ url, headers }: Request, site: Site): string {
  const { hostname, port, origin: direct } = new URL(url);
  const proxy = site.publicUrl ? new URL(site.publicUrl) : null;
  const isOwn = isOwnName(hostname, site);
  // A proxy may pass the name on without its port.
  const isProxied = hostname === proxy?.hostname && (!isOwn || !port || port === proxy.port);
  if (!isProxied && !isOwn) {
    throw new HttpError(
      403,
      "wrong-host",
      "Yagi does not go by that name: use its address, or set public_url",
    );
  }
  const origin = isProxied ? proxy.origin : direct;
  if ((headers.get("origin") ?? origin) === origin) return origin;
  throw new HttpError(403, "wrong-origin", "Another site cannot use Yagi. Behind a proxy, set public_url");
}

function isJson({ headers }: Request): boolean {
  return /^application\/json\s*(;|$)/i.test(headers.get("content-type") ?? "");
}

/**
 * A browser adds the cookie by itself, so a request that rests on it must show that Yagi's own page made it.
 * Call it after `checkedOrigin`, which has refused any Origin but our own.
 *
 * @throws {HttpError}
 */
export function checkCookieUse(request: Request): void {
  const { method, headers } = request;
  const site = headers.get("sec-fetch-site");
  const isOurs = method === "POST"
    ? (headers.has("origin") || site === "same-origin") && isJson(request)
    : !site?.endsWith("-site") || headers.get("sec-fetch-dest") === "document";
  if (!isOurs) throw new HttpError(403, "wrong-origin", "Only Yagi's own pages can use its cookie");
}
