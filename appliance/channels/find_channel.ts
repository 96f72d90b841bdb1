import { foldName } from "../../pipeline/transport/text.ts";
import type { Channel } from "./channel.ts";

/** By number, or else by name whatever its case and accents. */
export function findChannel(channels: Channel[], wanted: string): Channel | undefined {
  const name = foldName(wanted);
  return channels.find(({ number }) => String(number) === name) ??
    channels.find((channel) => channel.name === wanted) ??
    channels.find((channel) => foldName(channel.name) === name);
}
