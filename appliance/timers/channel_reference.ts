// Finds a timer's channel again after a scan has renumbered, renamed or moved it.
import type { Channel } from "../channels/channel.ts";
import { type Channels, lineupOf } from "../channels/lineup.ts";
import { splitHeaders } from "../channels/url_headers.ts";

export interface ChannelReference extends
  Pick<
    Channel,
    "id" | "name" | "number" | "url" | "tvgId" | "serviceId" | "networkId" | "transportStreamId"
  > {
  frequencyHz?: number;
}

export function referenceTo(
  { id, name, number, url, tvgId, serviceId, networkId, transportStreamId, tuning }: Channel,
): ChannelReference {
  const frequencyHz = tuning?.frequencyHz;
  return {
    name,
    number,
    url,
    ...tvgId && { tvgId },
    serviceId,
    networkId,
    transportStreamId,
    frequencyHz,
    ...id && { id },
  };
}

/** Higher is a better match, and 0 is none. The service or the name must match: the number only breaks ties. */
function likeness(reference: ChannelReference, other: ChannelReference): number {
  const same = (field: keyof ChannelReference): boolean =>
    reference[field] !== undefined && reference[field] === other[field];
  const sameStream = same("transportStreamId") && reference.networkId === other.networkId;
  const sameService = same("url") || (same("serviceId") && (sameStream || same("frequencyHz")));
  if (!sameService && !same("name")) return 0;
  // One bit each, the most significant first.
  return [sameService, same("name"), same("tvgId"), same("serviceId"), same("frequencyHz"), same("number")]
    .reduce((score, holds) => 2 * score + Number(holds), 0);
}

export function findReferenced(stored: ChannelReference, channels: Channels): Channel | undefined {
  const lineup = lineupOf(channels);
  const same = stored.id &&
    (Array.isArray(channels) ? channels.find(({ id }) => id === stored.id) : lineup.byId(stored.id));
  if (same) return same;
  // Yagi 0.1 took an address's headers for a part of it.
  const reference = { ...stored, url: stored.url && splitHeaders(stored.url).url };
  let best: Channel | undefined;
  let bestLikeness = 0;
  const candidates = [
    ...lineup.lookUp("name", reference.name),
    ...lineup.lookUp("address", reference.url),
    ...lineup.lookUp("serviceId", reference.serviceId?.toString()),
  ];
  for (const channel of candidates.sort((a, b) => a.number - b.number)) {
    const score = likeness(reference, referenceTo(channel));
    if (score <= bestLikeness) continue;
    best = channel;
    bestLikeness = score;
  }
  return best;
}
