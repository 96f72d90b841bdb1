// Finds a timer's channel again after a scan has renumbered, renamed or moved it.
import type { Channel } from "../channels/channel.ts";

export interface ChannelReference
  extends Pick<Channel, "name" | "number" | "url" | "serviceId" | "networkId" | "transportStreamId"> {
  frequencyHz?: number;
}

export function referenceTo(
  { name, number, url, serviceId, networkId, transportStreamId, tuning }: Channel,
): ChannelReference {
  return { name, number, url, serviceId, networkId, transportStreamId, frequencyHz: tuning?.frequencyHz };
}

/** 0 for a channel that cannot be it. A number alone proves nothing. */
function likeness(mark: ChannelReference, other: ChannelReference): number {
  const same = (field: keyof ChannelReference): boolean =>
    mark[field] !== undefined && mark[field] === other[field];
  const sameStream = same("transportStreamId") && mark.networkId === other.networkId;
  const sameService = same("url") || (same("serviceId") && (sameStream || same("frequencyHz")));
  if (!sameService && !same("name")) return 0;
  return [sameService, same("name"), same("serviceId"), same("frequencyHz"), same("number")]
    .reduce((score, holds) => 2 * score + Number(holds), 0);
}

export function findReferenced(mark: ChannelReference, channels: Channel[]): Channel | undefined {
  let best: Channel | undefined;
  let bestLikeness = 0;
  for (const channel of channels) {
    const score = likeness(mark, referenceTo(channel));
    if (score > bestLikeness) [best, bestLikeness] = [channel, score];
  }
  return best;
}
