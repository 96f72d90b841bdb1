// HTTP headers as playlists give them. Kodi's form is "URL|Name=value&Name=value".
import type { Channel } from "./channel.ts";

/** "user-agent" is "User-Agent". Players also take "referrer", which HTTP spells with one "r". */
export function headerName(name: string): string {
  return name.toLowerCase().replace(/^referrer$/, "referer").replace(
    /\b[a-z]/g,
    (first) => first.toUpperCase(),
  );
}

function decoded(value: string): string {
  try {
    return decodeURIComponent(value);
  } catch {
    return value;
  }
}

/** The address's own headers take the place of `others` of the same name. */
export function splitHeaders(
  address: string,
  others?: Record<string, string>,
): Pick<Channel, "url" | "headers"> {
  const at = address.search(/\|\s*!?[\w-]+=/);
  const headers = { ...others };
  for (const option of at < 0 ? [] : address.slice(at + 1).split(/[&|](?=\s*!?[\w-]+=)/)) {
    const [name, value] = option.trim().replace(/^!/, "").split(/=(.*)/s);
    headers[headerName(name)] = decoded(value).replace(/\p{Cc}/gu, " ").trim().replace(/^"(.*)"$/, "$1");
  }
  return {
    url: at < 0 ? address : address.slice(0, at).trimEnd(),
    headers: Object.keys(headers).length ? headers : undefined,
  };
}

export function joinHeaders(url: string, headers: Record<string, string>): string {
  const options = Object.entries(headers).map((pair) =>
    pair.map((part) => encodeURIComponent(part.toWellFormed())).join("=")
  );
  return options.length ? `${url}|${options.join("&")}` : url;
}
