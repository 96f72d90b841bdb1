// Turns an HDHomeRun's own line-up into a channel list.
import { YagiError } from "../../../pipeline/base/errors.ts";
import type { LineupEntry } from "../../../pipeline/tuner/hdhomerun/answers.ts";
import type { HdHomeRun } from "../../../pipeline/tuner/hdhomerun/device.ts";
import { findLineup, type LineupOptions } from "../../../pipeline/tuner/hdhomerun/lineup.ts";
import type { NetworkDevice } from "../../../pipeline/tuner/network/protocol.ts";
import type { Channel } from "../channel.ts";
import { hdhomerunUrl } from "../hdhomerun_url.ts";

/** One whose frequency is known is tuned like any other, and so shares its multiplex and has the broadcast guide. */
function channelOf({ id, tuners }: NetworkDevice, entry: LineupEntry, number: number): Channel {
  const { name, tuning, serviceId, transportStreamId, networkId } = entry;
  const isTunable = tuning && serviceId && tuners[0].includes(tuning.system);
  return {
    number,
    name,
    ...isTunable
      ? { tuning, serviceId, transportStreamId, networkId }
      : { url: hdhomerunUrl(id, entry.number) },
    ...entry.number !== String(number) && /\D/.test(entry.number) &&
      { virtualChannel: entry.number.replace("-", ".") },
    ...entry.isRadio && { radio: true },
  };
}

/** Whole numbers are kept. Those such as 5.1, and repeated ones, follow the highest. DRM channels are left out. */
export function channelsOfLineup(device: NetworkDevice, entries: LineupEntry[]): Channel[] {
  const numbered = new Map<number, LineupEntry>();
  const left = entries.filter(({ isProtected }) => !isProtected).filter((entry) => {
    const number = /^\d+$/.test(entry.number) ? Number(entry.number) : 0;
    if (!number || numbered.has(number)) return true;
    numbered.set(number, entry);
  });
  let highest = Math.max(0, ...numbered.keys());
  for (const entry of left) numbered.set(++highest, entry);
  return [...numbered].sort(([a], [b]) => a - b).map(([number, entry]) => channelOf(device, entry, number));
}

/** @throws {YagiError} also if it has no channel that can be played. */
export async function lineupChannels(device: NetworkDevice, options: LineupOptions = {}): Promise<Channel[]> {
  if (device.protocol !== "hdhomerun") {
    throw new YagiError(
      "unsupported",
      `${device.name} has no line-up of its own: scan a country or a table with it`,
    );
  }
  const entries = await findLineup(device as HdHomeRun, options);
  const channels = channelsOfLineup(device, entries);
  if (channels.length) return channels;
  throw entries.length
    ? new YagiError("scrambled", `All channels of ${device.name} need DRM, which Yagi cannot play`)
    : new YagiError("no-signal", `${device.name} has found no channels: check its aerial or cable`);
}
