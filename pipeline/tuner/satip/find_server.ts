// From a typed address, or from discovery, to a server's tuners.
import { HttpClient } from "../../network/http_client.ts";
import { RtspClient } from "../../network/rtsp_client.ts";
import { firstAnswer } from "../network/first_answer.ts";
import type { NetworkDevice } from "../network/protocol.ts";
import { MAX_DESCRIPTION_BYTES, parseDescription, SYSTEMS } from "./description.ts";
import { cautiousQuirks, type Quirks, quirksOf } from "./quirks.ts";

const RTSP_PORT = 554;
const DESCRIPTION_TIMEOUT_MS = 2000;
/** A FRITZ!Box; minisatip and Inverto's firmware; two OctopusNets; Tvheadend. */
const USUAL_PLACES: [port: number, path: string][] = [
  [49000, "/satipdesc.xml"],
  [8080, "/desc.xml"],
  [8888, "/octonet.xml"],
  [80, "/octoserve/octonet.xml"],
  [9981, "/satip_server/desc.xml"],
];
/** For a server that does not say. If it has fewer, it refuses. */
const ASSUMED_TUNERS = 8;

export interface SatipServer extends NetworkDevice {
  server: string;
  /** Its tuners correct these by what it refuses. */
  quirks: Quirks;
  /** The transport by which something has come from it. */
  transport?: "udp" | "tcp";
  refusesTcp?: boolean;
  /** Resolves when the sessions that we have ended are out of the way. */
  released?: Promise<unknown>;
}

async function describe(address: string, signal: AbortSignal): Promise<SatipServer | null> {
  const client = new HttpClient({ url: address });
  const { body, header } = await client.get(client.url, signal);
  const decoder = new TextDecoder();
  let xml = "";
  for (let next = await body.next(); !next.done; next = await body.next()) {
    xml += decoder.decode(next.value, { stream: true });
    if (xml.length > MAX_DESCRIPTION_BYTES) return null;
  }
  const description = parseDescription(xml);
  if (!description) return null;
  const { udn, name, model, tuners } = description;
  const port = Number(header("x-satip-rtsp-port"));
  const server = `${client.url.hostname}:${
    Number.isInteger(port) && port > 0 && port < 65536 ? port : RTSP_PORT
  }`;
  return { protocol: "satip", id: udn, name, address, tuners, server, quirks: quirksOf(model) };
}

async function askRtsp(server: string, signal: AbortSignal): Promise<SatipServer | null> {
  const address = `rtsp://${server}/`;
  using client = new RtspClient(new URL(address));
  // Any answer will do: some servers refuse OPTIONS without a session.
  await client.request("OPTIONS", address, { signal });
  const systems = [...new Set([...SYSTEMS.values()].flat()), "ISDBT" as const];
  const tuners = Array.from({ length: ASSUMED_TUNERS }, () => systems);
  return {
    protocol: "satip",
    id: address,
    name: `SAT>IP ${server}`,
    address,
    tuners,
    server,
    quirks: cautiousQuirks(),
  };
}

function firstDescription(urls: string[], signal?: AbortSignal): Promise<SatipServer | null> {
  return firstAnswer(
    urls.map((url) => (over) => describe(url, AbortSignal.any([over, signal ?? over]))),
    DESCRIPTION_TIMEOUT_MS,
  );
}

/** As `NetworkProtocol.probe`. Where only RTSP answers, the server is used with no description. */
export async function probeServer(address: string, signal: AbortSignal): Promise<SatipServer | null> {
  // As HTTP, port 80 would be dropped from what was typed.
  const url = URL.parse(address.includes("://") ? address : `typed://${address}`);
  if (!url?.hostname) return null;
  const { protocol, hostname, port, pathname, search } = url;
  const usual = USUAL_PLACES.map(([port, path]) => `http://${hostname}:${port}${path}`);
  const byRtsp = (over: AbortSignal): Promise<SatipServer | null> =>
    askRtsp(`${hostname}:${port || RTSP_PORT}`, over);
  if (protocol === "rtsp:" || protocol === "satip:" || port === String(RTSP_PORT)) {
    const described = Number(port || RTSP_PORT) === RTSP_PORT ? await firstDescription(usual, signal) : null;
    return described?.server === `${hostname}:${RTSP_PORT}` ? described : await firstAnswer([byRtsp], signal);
  }
  const origin = protocol === "typed:" ? `http://${url.host}` : url.origin;
  if (pathname.length > 1) {
    return await firstAnswer([(over) => describe(origin + pathname + search, over)], signal);
  }
  if (!port) return await firstDescription(usual, signal);
  return await firstDescription(USUAL_PLACES.map(([, path]) => origin + path), signal) ??
    (protocol === "typed:" ? await firstAnswer([byRtsp], signal) : null);
}

/** As `NetworkProtocol.discover`. */
export async function discoverServers(
  targets: string[] | undefined,
  waitMs: number,
  onFound?: (server: SatipServer) => void,
): Promise<SatipServer[]> {
  const { searchForServers } = await import("./ssdp.ts");
  const found = new Map<string, SatipServer>();
  const pending: Promise<void>[] = [];
  const add = (server: SatipServer | null): void => {
    if (!server || found.has(server.id)) return;
    found.set(server.id, server);
    onFound?.(server);
  };
  await searchForServers(targets, waitMs, (url) => pending.push(firstDescription([url]).then(add)));
  await Promise.all(pending);
  return [...found.values()];
}
