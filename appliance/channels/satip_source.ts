// A channel with a SAT>IP address, as a tuner source.
import type { ServiceSelection } from "../../pipeline/transport/service.ts";
import { type SatipAddress, sourceOfAddress } from "../../pipeline/tuner/satip/address_source.ts";
import type { TunerSource } from "../../pipeline/types/source.ts";
import { type Configuration, tunerSetupOf } from "../settings/load_settings.ts";

/** The source, with the service that its address asks for. */
export function withSelection(
  source: TunerSource,
  { character_set: characterSet }: Configuration,
): { source: TunerSource; selection: ServiceSelection } {
  return {
    source,
    selection: { service: source.expected?.serviceId, pids: source.expected?.pids, characterSet },
  };
}

/**
 * Undefined for a URL of another scheme. A box whose tuners are all its own uses those, as a published list is
 * then only a source of tunings, and names somebody else's server.
 */
export function satipSource(
  address: SatipAddress,
  configuration: Configuration,
  hasLocalTuners: () => boolean,
): ReturnType<typeof withSelection> | undefined {
  const setup = tunerSetupOf(configuration);
  const isLocal = !setup.networkTuners?.length && hasLocalTuners();
  const source = sourceOfAddress(address, { adapter: configuration.adapter, setup }, isLocal);
  return source && withSelection(source, configuration);
}
