import { foldName } from "../../pipeline/transport/text.ts";
import { suggest } from "../base/suggest.ts";
import type { Channel } from "./channel.ts";

/** By number, by virtual channel ("13.1" or "13-1"), or else by name whatever its case and accents. */
export function findChannel(channels: Channel[], wanted: string): Channel | undefined {
  const folded = foldName(wanted);
  if (!folded) return undefined;
  const number = /^\d+$/.test(folded) ? Number(folded) : undefined;
  const virtual = folded.replace("-", ".");
  return channels.find((channel) => channel.number === number) ??
    channels.find(({ virtualChannel }) => virtualChannel === virtual) ??
    channels.find(({ name }) => name === wanted) ??
    channels.find(({ name }) => foldName(name) === folded) ??
    channels.find(({ shortName }) => shortName && foldName(shortName) === folded);
}

/** The channel whose name `wanted` is likeliest to be a typo of. */
export function suggestChannel(channels: Channel[], wanted: string): Channel | undefined {
  const nearest = suggest(wanted, channels.map(({ name }) => name));
  return channels.find(({ name }) => name === nearest);
}
