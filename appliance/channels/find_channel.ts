import { foldName } from "../../pipeline/transport/text.ts";
import { suggest } from "../base/suggest.ts";
import type { Channel } from "./channel.ts";
import { type Channels, lineupOf } from "./lineup.ts";

/** How many names a typo is compared with. */
const MAX_COMPARED = 10_000;

/** By number, by virtual channel ("13.1" or "13-1"), or else by name whatever its case and accents. */
export function findChannel(channels: Channels, wanted: string): Channel | undefined {
  const lineup = lineupOf(channels);
  const folded = foldName(wanted);
  if (!folded) return undefined;
  const virtual = folded.replace("-", ".");
  return (/^\d+$/.test(folded) ? lineup.byNumber(Number(folded)) : undefined) ??
    lineup.lookUp("virtualChannel", virtual).find(({ virtualChannel }) => virtualChannel === virtual) ??
    lineup.lookUp("name", wanted).find(({ name }) => name === wanted) ??
    lineup.lookUp("name", wanted).find(({ name }) => foldName(name) === folded) ??
    lineup.lookUp("shortName", wanted).find(({ shortName }) => shortName && foldName(shortName) === folded);
}

/** The channel whose name `wanted` is likeliest to be a typo of. */
export function suggestChannel(channels: Channels, wanted: string): Channel | undefined {
  const lineup = lineupOf(channels);
  const compared = [...lineup.inListOrder().take(MAX_COMPARED), ...lineup.lookUp("looseName", wanted)];
  const nearest = suggest(wanted, compared.map(({ name }) => name));
  return compared.find(({ name }) => name === nearest);
}
