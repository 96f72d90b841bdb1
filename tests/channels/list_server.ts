// A playlist provider, and a Yagi's lists beside it.
import { LineupService } from "../../appliance/channels/lists/lineup_service.ts";
import { loadSettings } from "../../appliance/settings/load_settings.ts";

export const STREAMS = "http://127.0.0.1:1";

/** Each entry is "NAME|PATH|ATTRIBUTES". The path follows from the name if it is left out. */
export function m3u(entries, { header = "", streams = STREAMS } = {}) {
  const lines = entries.map((entry) => {
    const [name, path, attributes = ""] = entry.split("|");
    return `#EXTINF:-1 ${attributes},${name}\n${streams}/${path || name}\n`;
  });
  return `#EXTM3U ${header}\n${lines.join("")}`;
}

/** `pages` holds each path's text, bytes, or function of the request. It has ETags, and notes each request. */
export function serveLists(pages = {}) {
  const requests = [];
  const server = Deno.serve({
    hostname: "127.0.0.1",
    port: 0,
    onListen() {},
    onError: () => new Response(null, { status: 500 }),
  }, (request) => {
    const path = new URL(request.url).pathname.slice(1);
    const page = pages[path];
    const etag = `"${Buffer.from(typeof page === "function" ? "" : page ?? "").toString("base64")}"`;
    const isSame = request.headers.get("if-none-match") === etag;
    requests.push({ path, isSame, authorization: request.headers.get("authorization") });
    if (typeof page === "function") return page(request);
    if (page === undefined) return new Response(null, { status: 404 });
    return new Response(isSame ? null : page, { status: isSame ? 304 : 200, headers: { etag } });
  });
  return {
    pages,
    requests,
    url: `http://127.0.0.1:${server.addr.port}`,
    [Symbol.asyncDispose]: () => server.shutdown(),
  };
}

/** The channel list is `folder`/channels.conf, if there is one. */
export async function settingsIn(folder, settings = {}) {
  const configuration = await loadSettings({ "config": "/dev/null", "state-dir": folder });
  return { ...configuration, channels: `${folder}/channels.conf`, ...settings };
}

/** As after a start of Yagi. */
export async function startLists(folder, settings) {
  const lists = new LineupService(await settingsIn(folder, settings));
  const warnings = [];
  lists.warn = (warning) => warnings.push(warning);
  await lists.load();
  return Object.assign(lists, { warnings, refreshAll: () => lists.refresh(() => true) });
}

/** Such as "1 One, 2 Two*", where a star marks a favourite. */
export function listed({ lineup }) {
  return [...lineup].map(({ number, name, favourite }) => `${number} ${name}${favourite ? "*" : ""}`).join(
    ", ",
  );
}
