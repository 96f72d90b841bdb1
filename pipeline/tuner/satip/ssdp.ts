// Finds the descriptions of SAT>IP servers with SSDP (UPnP Device Architecture 1.1, 1.3).
import { createSocket, type Socket } from "node:dgram";
import { sleep } from "../../base/back_off.ts";
import { DEVICE_TYPE } from "./description.ts";

const GROUP = "239.255.255.250";
const PORT = 1900;
/** Datagrams get lost. */
const SEARCHES = 3;
const SEARCH_INTERVAL_MS = 50;
const MAX_SERVERS = 32;
const MAX_ANSWER_BYTES = 4096;
const SEARCH = [
  "M-SEARCH * HTTP/1.1",
  `HOST: ${GROUP}:${PORT}`,
  'MAN: "ssdp:discover"',
  "MX: 1",
  `ST: ${DEVICE_TYPE}`,
  "\r\n",
].join("\r\n");

/** The description's URL, always on the sender: an answer cannot send us to another host. */
export function locationIn(answer: Uint8Array, sender: string): string | null {
  if (answer.length > MAX_ANSWER_BYTES) return null;
  const text = new TextDecoder().decode(answer);
  const header = (name: string): string => new RegExp(`^${name}:(.*)`, "im").exec(text)?.[1].trim() ?? "";
  if (!/^HTTP\/1\.[01] 200/.test(text) || header("ST") !== DEVICE_TYPE) return null;
  const url = URL.parse(header("LOCATION"));
  return url?.protocol === "http:"
    ? `http://${sender}${url.port && `:${url.port}`}${url.pathname}${url.search}`
    : null;
}

/** A multicast leaves by the interface whose address its socket has. */
function routesTo(targets: string[] | undefined): { from: string; to: string; port: number }[] {
  if (!targets) {
    return Deno.networkInterfaces().filter(({ family, address }) =>
      family === "IPv4" && !address.startsWith("127.")
    )
      .map(({ address }) => ({ from: address, to: GROUP, port: PORT }));
  }
  return targets.map((target) => target.split(":")).map(([to, port]) => (
    { from: "0.0.0.0", to, port: Number(port ?? PORT) }
  ));
}

/** Calls `onLocation` once for each server that answers within `waitMs`. */
export async function searchForServers(
  targets: string[] | undefined,
  waitMs: number,
  onLocation: (url: string) => void,
): Promise<void> {
  const seen = new Set<string>();
  const search = async ({ from, to, port }: ReturnType<typeof routesTo>[number]): Promise<void> => {
    const socket: Socket = createSocket("udp4");
    socket.on("message", (answer, { address }) => {
      const location = locationIn(answer, address);
      if (!location || seen.has(location) || seen.size >= MAX_SERVERS) return;
      seen.add(location);
      onLocation(location);
    });
    // An interface that is down has no servers.
    const isBound = await new Promise((resolve) => {
      socket.on("error", () => resolve(false)).bind(0, from, () => resolve(true));
    });
    if (isBound) {
      socket.setBroadcast(true);
      for (let count = 0; count < SEARCHES; count++) {
        socket.send(SEARCH, port, to, () => {});
        await sleep(SEARCH_INTERVAL_MS);
      }
      await sleep(Math.max(0, waitMs - SEARCHES * SEARCH_INTERVAL_MS));
    }
    socket.close();
  };
  await Promise.all(routesTo(targets).map(search));
}
