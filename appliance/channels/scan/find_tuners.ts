import { findFrontends } from "../../../pipeline/tuner/dvb/list_frontends.ts";
import type { NetworkDevice } from "../../../pipeline/tuner/network/protocol.ts";
import type { Tuning } from "../../../pipeline/types/tuning.ts";
import type { Configuration } from "../../settings/load_settings.ts";
import { discoveryTargets } from "../../settings/network_tuners.ts";

/** The network devices that receive some of `tunings`. None is looked for if there is a tuner already. */
export async function discoverIfNoTuner(
  configuration: Configuration,
  tunings: Tuning[],
): Promise<NetworkDevice[]> {
  if (configuration.networkTuners?.length || (await findFrontends()).length) return [];
  const { discoverDevices } = await import("../../../pipeline/tuner/network/protocols.ts");
  const systems = new Set(tunings.map(({ system }) => system));
  const found = await discoverDevices(discoveryTargets(configuration));
  return found.filter(({ tuners }) => tuners.flat().some((system) => systems.has(system)));
}
