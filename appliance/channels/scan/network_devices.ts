import { locateDevice } from "../../../pipeline/tuner/network/network_tuners.ts";
import type { NetworkDevice } from "../../../pipeline/tuner/network/protocol.ts";
import { discoverDevices } from "../../../pipeline/tuner/network/protocols.ts";
import type { Configuration } from "../../settings/load_settings.ts";
import { discoveryTargets } from "../../settings/network_tuners.ts";

/** The configured devices that answer, then those that discovery finds. `onFound` gets each once, as it answers. */
export async function findNetworkDevices(
  configuration: Configuration,
  onFound?: (device: NetworkDevice) => void,
): Promise<NetworkDevice[]> {
  const targets = discoveryTargets(configuration);
  const seen = new Set<string>();
  const note = (device: NetworkDevice | null): NetworkDevice[] => {
    if (device && !seen.has(device.id)) onFound?.(device);
    if (device) seen.add(device.id);
    return device ? [device] : [];
  };
  const found = await Promise.all([
    ...(configuration.networkTuners ?? []).map((named) => locateDevice(named, targets).then(note)),
    discoverDevices(targets, { onFound: note }),
  ]);
  return found.flat().filter(({ id }, index, all) => all.findIndex((device) => device.id === id) === index);
}
