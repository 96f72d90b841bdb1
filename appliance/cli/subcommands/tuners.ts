import type { FrontendInfo } from "../../../pipeline/tuner/backend.ts";
import { listFrontends } from "../../../pipeline/tuner/dvb/list_frontends.ts";
import { frontendsOf, locateDevice } from "../../../pipeline/tuner/network/network_tuners.ts";
import type { NetworkDevice } from "../../../pipeline/tuner/network/protocol.ts";
import { discoverDevices } from "../../../pipeline/tuner/network/protocols.ts";
import type { Options } from "../../base/options.ts";
import { printJson, printLines, say } from "../../base/terminal.ts";
import { UsageError } from "../../base/usage_error.ts";
import { loadSettings } from "../../settings/load_settings.ts";
import { discoveryTargets } from "../../settings/network_tuners.ts";

const KIND_NAMES = { local: "local", satip: "SAT>IP", hdhomerun: "HDHomeRun" };

interface Row {
  /** Null for a device that was discovered and is not in use. */
  adapter: number | null;
  kind: keyof typeof KIND_NAMES;
  name: string;
  systems: string[];
  id: string | null;
  address: string;
}

function localRow({ adapter, frontend, name, systems }: FrontendInfo): Row {
  return {
    adapter,
    kind: "local",
    name,
    systems,
    id: null,
    address: `/dev/dvb/adapter${adapter}/frontend${frontend}`,
  };
}

/** `index` is its place among the configured devices. */
function networkRows(device: NetworkDevice, index?: number): Row[] {
  const { protocol: kind, name, id, address } = device;
  return frontendsOf(device, index ?? 0).map(({ adapter, systems }) => (
    { adapter: index === undefined ? null : adapter, kind, name, systems, id, address }
  ));
}

export async function tunersCommand(words: string[], options: Options): Promise<void> {
  if (words.length) throw new UsageError(`"tuners" takes no arguments: name an address with --network-tuner`);
  const configuration = await loadSettings(options);
  const { networkTuners = [] } = configuration;
  const targets = discoveryTargets(configuration);
  const [local, configured, discovered] = await Promise.all([
    listFrontends().catch((error) => (say(error.message), [])),
    Promise.all(networkTuners.map((named) => locateDevice(named, targets))),
    discoverDevices(targets),
  ]);
  const indexOf = ({ id }: NetworkDevice): number => configured.findIndex((device) => device?.id === id);
  const unused = discovered.filter((device) => indexOf(device) < 0);
  const rows = [
    ...local.map(localRow),
    ...configured.flatMap((device, index) =>
      device && indexOf(device) === index ? networkRows(device, index) : []
    ),
    ...unused.flatMap((device) => networkRows(device)),
  ];
  networkTuners.forEach(({ address }, index) =>
    configured[index] || say(`No network tuner answers at ${address}`)
  );
  if (options.json) return printJson(rows);
  printLines(
    rows.map(({ adapter, kind, name, systems, address }) =>
      `${String(adapter ?? "-").padStart(3)}  ${KIND_NAMES[kind].padEnd(9)}  ${name}  ${
        systems.join(" ")
      }  ${address}`
    ),
  );
  if (!rows.length) say("There is no tuner: plug one in, or name one on the network with --network-tuner");
  if (unused.length) {
    say("To use a tuner that has no number, put its address in network_tuners in the settings");
  }
}
