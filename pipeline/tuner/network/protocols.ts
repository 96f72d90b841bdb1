// The table of network protocols, and the two ways to find a device by any of them.
import type { ProtocolName } from "../backend.ts";
import { firstAnswer } from "./first_answer.ts";
import type { NetworkDevice, NetworkProtocol } from "./protocol.ts";

/** SSDP lets a server wait a second before it answers. */
const DISCOVERY_MS = 1500;
const PROBE_TIMEOUT_MS = 4000;

export const PROTOCOLS: Partial<Record<ProtocolName, () => Promise<NetworkProtocol>>> = {
  hdhomerun: async () => (await import("../hdhomerun/hdhomerun.ts")).hdhomerun,
  satip: async () => (await import("../satip/satip_protocol.ts")).satipProtocol,
};

/** Null if no tuner answers at a typed address. */
export async function probeDevice(
  address: string,
  timeoutMs = PROBE_TIMEOUT_MS,
): Promise<NetworkDevice | null> {
  const protocols = await Promise.all(Object.values(PROTOCOLS).map((load) => load()));
  return await firstAnswer(
    protocols.map((protocol) => (signal) => protocol.probe(address, signal)),
    timeoutMs,
  );
}

/** Sorted by name. `targets` is `TunerSetup.discovery`: if it is empty, nothing is sent. */
export async function discoverDevices(
  targets?: string[],
  { waitMs = DISCOVERY_MS, onFound }: { waitMs?: number; onFound?: (device: NetworkDevice) => void } = {},
): Promise<NetworkDevice[]> {
  if (targets?.length === 0) return [];
  const found = await Promise.all(
    Object.values(PROTOCOLS).map(async (load) => (await load()).discover(targets, waitMs, onFound)),
  );
  const byId = new Map(found.flat().map((device) => [device.id, device]));
  return [...byId.values()].sort((a, b) => a.name.localeCompare(b.name) || a.id.localeCompare(b.id));
}
