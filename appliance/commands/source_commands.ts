// The commands with which a first start finds out where television can come from.
import type { NetworkDevice } from "../../pipeline/tuner/network/protocol.ts";
import type { Core } from "../core/core.ts";
import { rememberNetworkTuners } from "../settings/network_tuners.ts";
import { type Command, command, type RunOptions } from "./registry.ts";
import { CommandError, type DeviceReport, type SourcesResult } from "./results.ts";

function reportOf({ id, protocol, name, address, tuners }: NetworkDevice): DeviceReport {
  return { id, protocol, name, address, tuners: tuners.length, systems: [...new Set(tuners.flat())] };
}

async function findSources(core: Core, network: boolean, { onEvent }: RunOptions): Promise<SourcesResult> {
  const findDevices = async (): Promise<NetworkDevice[]> =>
    (await import("../channels/scan/network_devices.ts")).findNetworkDevices(
      core.configuration,
      (device) => onEvent?.({ code: "device-found", device: reportOf(device) }),
    );
  const [frontends, files, devices] = await Promise.all([
    (await import("../../pipeline/tuner/dvb/list_frontends.ts")).findFrontends(core.configuration.adapter),
    (await import("../channels/playlist_files.ts")).findPlaylistFiles(),
    network ? findDevices() : [],
  ]);
  return {
    localTuners: new Set(frontends.map(({ adapter }) => adapter)).size,
    devices: devices.map(reportOf),
    files,
  };
}

async function addTuner(core: Core, address: string): Promise<{ device: DeviceReport }> {
  const device = await (await import("../../pipeline/tuner/network/protocols.ts")).probeDevice(address);
  if (!device) {
    throw new CommandError(
      "network",
      "No SAT>IP server or HDHomeRun answers at that address: check it, and the network",
    );
  }
  await rememberNetworkTuners(core.configuration, [device]);
  return { device: reportOf(device) };
}

export function sourceCommands(core: Core): Command[] {
  return [
    command(
      "sources",
      "core",
      "look for tuners, here and on the network, and for playlist files",
      ({ network = true }, options) => findSources(core, network, options),
    ),
    command(
      "tuner",
      "core",
      "use the network tuner at an address from now on",
      ({ address }) => addTuner(core, address),
    ),
  ];
}
