// Apart from the client, so that start-up need not load node:http.
import type { UrlSource } from "../types/source.ts";

/** Unlike `decodeURIComponent`, it lets a lone % stand. */
function percentDecode(text: string): string {
  return new URLSearchParams(`v=${text.replaceAll("+", "%2B").replaceAll("&", "%26")}`).get("v")!;
}

/** The user and password in a URL, if it has them. */
export function credentialsOf(url: URL): UrlSource["credentials"] {
  if (!url.username && !url.password) return undefined;
  return { origin: url.origin, user: percentDecode(url.username), password: percentDecode(url.password) };
}
