// Asks for HDHomeRuns by UDP.
import { createSocket } from "node:dgram";
import { sleep } from "../../base/back_off.ts";
import { decodeDiscoverReply, type DiscoverReply, encodeDiscoverRequest, HDHOMERUN_PORT } from "./packet.ts";

const MAX_DEVICES = 32;
/** A datagram may be lost, above all a broadcast over Wi-Fi. */
const REPEAT_MS = 400;

/** 255.255.255.255 leaves by one interface only, so each subnet is asked by its own address. */
function broadcastAddresses(): string[] {
  const subnets = Deno.networkInterfaces()
    .filter(({ family, address, netmask }) =>
      family === "IPv4" && !address.startsWith("127.") && netmask !== "255.255.255.255"
    )
    .map(({ address, netmask }) => {
      const mask = netmask.split(".");
      return address.split(".").map((byte, index) => Number(byte) | ~Number(mask[index]) & 0xff).join(".");
    });
  return [...new Set([...subnets, "255.255.255.255"])];
}

/**
 * Asks `targets`, each a host with an optional port, or else the local network, until `signal` aborts. `onReply` is
 * called once for each device. It does not throw when there is no network.
 */
export async function askForDevices(
  targets: string[] | undefined,
  signal: AbortSignal,
  onReply: (reply: DiscoverReply, senderIp: string) => void,
): Promise<void> {
  const seen = new Set<string>();
  const socket = createSocket("udp4");
  socket.on("message", (bytes, { address }) => {
    const reply = decodeDiscoverReply(bytes);
    if (!reply || seen.has(reply.deviceId) || seen.size >= MAX_DEVICES) return;
    seen.add(reply.deviceId);
    onReply(reply, address);
  });
  try {
    const isBound = await new Promise((resolve) =>
      socket.on("error", () => resolve(false)).bind(0, () => resolve(true))
    );
    if (!isBound) return;
    socket.setBroadcast(true);
    const request = encodeDiscoverRequest();
    while (!signal.aborted) {
      for (const target of targets ?? broadcastAddresses()) {
        const [host, port = HDHOMERUN_PORT] = target.split(":");
        if (Number(port)) socket.send(request, Number(port), host, () => {});
      }
      await sleep(REPEAT_MS, signal);
    }
  } finally {
    socket.close();
  }
}
