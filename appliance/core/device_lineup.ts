// Adds an HDHomeRun's own channels to the line-up, as a list beside the others. Loaded only when it is asked for.
import { YagiError } from "../../pipeline/base/errors.ts";
import type { LineupOptions } from "../../pipeline/tuner/hdhomerun/lineup.ts";
import { locateDevice } from "../../pipeline/tuner/network/network_tuners.ts";
import { lineupChannels } from "../channels/scan/device_lineup.ts";
import type { Configuration } from "../settings/load_settings.ts";
import { discoveryTargets } from "../settings/network_tuners.ts";
import { adoptScan, type ScanChanges } from "./adopt_scan.ts";

/** Doing it again brings that list up to date. @throws {YagiError} */
export async function addDeviceLineup(
  configuration: Configuration,
  deviceId: string,
  options: LineupOptions,
): Promise<{ channels: number; firstChannel: number; changes?: ScanChanges }> {
  const named = configuration.networkTuners?.find(({ id }) => id === deviceId);
  if (!named) {
    throw new YagiError("no-device", `There is no network tuner ${deviceId}: add it with "tuner ADDRESS"`);
  }
  const device = await locateDevice(named, discoveryTargets(configuration));
  if (!device) {
    throw new YagiError("network", `The network tuner ${deviceId} does not answer: check that it is on`);
  }
  const channels = await lineupChannels(device, options);
  const path = `${configuration.state_dir}/hdhomerun-${device.id}.conf`;
  const { firstChannel, changes } = await adoptScan(configuration, { path, isBeside: true }, {
    channels,
    complete: true,
  }, "dvbv5");
  return { channels: channels.length, firstChannel: firstChannel!, ...changes && { changes } };
}
