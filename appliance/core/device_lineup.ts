// Adds an HDHomeRun's own channels to the line-up, as a list beside the others. Loaded only when it is asked for.
import { YagiError } from "../../pipeline/base/errors.ts";
import type { LineupOptions } from "../../pipeline/tuner/hdhomerun/lineup.ts";
import { locateDevice } from "../../pipeline/tuner/network/network_tuners.ts";
import { replaceAtomically } from "../base/files.ts";
import { LineupService } from "../channels/lists/lineup_service.ts";
import { lineupChannels } from "../channels/scan/device_lineup.ts";
import { formatChannels } from "../channels/write_channels.ts";
import type { Configuration } from "../settings/load_settings.ts";
import { discoveryTargets } from "../settings/network_tuners.ts";

/** Doing it again brings that list up to date. @throws {YagiError} */
export async function addDeviceLineup(
  configuration: Configuration,
  deviceId: string,
  options: LineupOptions,
): Promise<{ channels: number; firstChannel: number }> {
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
  await replaceAtomically(path, formatChannels(channels, "dvbv5").text);
  const lists = LineupService.of(configuration);
  await lists.loadKept(options.signal);
  return { channels: channels.length, firstChannel: lists.firstOf(await lists.add(path))!.number };
}
