import type { Channel } from "./channel.ts";

function folded(name: string): string {
  return name.normalize("NFKD").replace(/\p{M}/gu, "").replace(/\s+/g, " ").trim().toLowerCase();
}

/** By number, or else by name whatever its case and accents. */
export function findChannel(channels: Channel[], wanted: string): Channel | undefined {
  const name = folded(wanted);
  return channels.find(({ number }) => String(number) === name) ??
    channels.find((channel) => channel.name === wanted) ??
    channels.find((channel) => folded(channel.name) === name);
}
