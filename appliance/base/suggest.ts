import { distance } from "fastest-levenshtein";
import { foldName } from "../../pipeline/transport/text.ts";

/** The candidate that `wanted` is likeliest to be a typo or an abbreviation of, if any is near. */
export function suggest(wanted: string, candidates: Iterable<string>): string | undefined {
  const folded = foldName(wanted);
  let best: string | undefined;
  // Up to two edits are allowed, or a third of a long word.
  let bestCost = Math.max(2, folded.length / 3) + 0.5;
  for (const candidate of candidates) {
    const other = foldName(candidate);
    const begins = folded.length >= 3 && other.startsWith(folded);
    // A prefix costs one edit, and the shortest candidate wins a tie.
    const cost = begins ? 1 + other.length / 1000 : distance(folded, other);
    if (cost < bestCost && cost < Math.max(folded.length, other.length)) {
      best = candidate;
      bestCost = cost;
    }
  }
  return best;
}
