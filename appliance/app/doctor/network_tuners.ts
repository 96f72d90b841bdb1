// The configured network tuners are asked for their descriptions. None is tuned.
import { frontendsOf, locateDevice } from "../../../pipeline/tuner/network/network_tuners.ts";
import type { DeliverySystem } from "../../../pipeline/types/tuning.ts";
import type { Configuration } from "../../settings/load_settings.ts";
import { discoveryTargets } from "../../settings/network_tuners.ts";
import type { Finding } from "./finding.ts";
import { counted } from "./report.ts";

/** Adds what they receive to `received`. */
export function examineNetworkTuners(
  configuration: Configuration,
  received: Set<DeliverySystem>,
): Promise<Finding[]> {
  return Promise.all((configuration.networkTuners ?? []).map(async (named, index): Promise<Finding> => {
    const host = URL.parse(named.address)?.host || named.address;
    const subject = `network tuner ${host}`;
    const device = await locateDevice(named, discoveryTargets(configuration));
    if (!device) {
      const remedy = 'check that it is on, or look for it with "yagi tuners"';
      const kind = { code: "network-tuner", host, tuners: null } as const;
      return { status: "fault", subject, summary: "does not answer", remedy, kind };
    }
    const { name, protocol, tuners } = device;
    const systems = [...new Set(tuners.flat())];
    for (const system of systems) received.add(system);
    const adapters = frontendsOf(device, index).map(({ adapter }) => adapter);
    return {
      status: "ok",
      subject,
      summary: counted(tuners.length, "tuner"),
      details: [`${name}: ${systems.join(" ")}`],
      facts: { name, protocol, systems, adapters },
      kind: { code: "network-tuner", host, tuners: tuners.length },
    };
  }));
}
