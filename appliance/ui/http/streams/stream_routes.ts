// What other players and servers ask for. Each handler is loaded when it is first needed.
import type { Route, RouteContext } from "../route.ts";

function watch(method: Route["method"], path: string, handle: (c: RouteContext) => Promise<Response>): Route {
  return { method, path, access: "watch", handle };
}

const channels = (): Promise<typeof import("./channel_stream.ts")> => import("./channel_stream.ts");
const hdhomerun = (): Promise<typeof import("./hdhomerun.ts")> => import("./hdhomerun.ts");

export const STREAM_ROUTES: Route[] = [
  watch("GET", "/channel/:file", async (c) => (await channels()).streamChannel(c, /^(\d+)\.ts$/)),
  watch("GET", "/recording/:file", async (c) => (await import("./recording_stream.ts")).streamRecording(c)),
  watch("GET", "/playlist.m3u", async (c) => (await import("./playlist.ts")).playlist(c)),
  watch("GET", "/logo/:id", async (c) => (await import("./logo.ts")).logo(c)),
  watch("GET", "/xmltv.xml", async (c) => (await import("./xmltv.ts")).xmltv(c)),
  watch("GET", "/auto/:file", async (c) => (await channels()).streamChannel(c, /^v(\d+)$/)),
  watch("GET", "/discover.json", async (c) => (await hdhomerun()).discover(c)),
  watch("GET", "/lineup.json", async (c) => (await hdhomerun()).lineup(c)),
  watch("GET", "/lineup_status.json", async () => (await hdhomerun()).lineupStatus()),
  watch("POST", "/lineup.post", () => Promise.resolve(new Response(null))),
  watch("GET", "/device.xml", async (c) => (await hdhomerun()).deviceXml(c)),
  watch("GET", "/tuners.html", async (c) => (await hdhomerun()).tunersPage(c)),
];
