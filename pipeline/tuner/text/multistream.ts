// Stream ids and physical-layer scrambling (PLS), as lists give them.
import type { DeliverySystem, Tuning } from "../../types/tuning.ts";
import { BadEntry } from "./bad_entry.ts";
import { badValue, wholeNumber } from "./tuning_values.ts";

export const NO_STREAM_FILTER = 2 ** 32 - 1;
const SEQUENCE_LENGTH = 2 ** 18 - 1;
export const HIGHEST_GOLD_CODE = SEQUENCE_LENGTH - 1;
let goldByRoot: Uint32Array | undefined;

/** A root code is the state of the x register of EN 302 307 §5.5.4 after as many steps as the gold code says. */
function goldOfRoot(root: number): number {
  if (!goldByRoot) {
    goldByRoot = new Uint32Array(SEQUENCE_LENGTH + 1);
    for (let gold = 0, x = 1; gold < SEQUENCE_LENGTH; gold++) {
      goldByRoot[x] = gold;
      x = x >> 1 | ((x ^ x >> 7) & 1) << 17;
    }
  }
  return goldByRoot[root];
}

/** The gold code. With no mode, a code is a root code, as in Tvheadend. */
export function goldCodeOf(code: string, mode = "root"): number {
  if (/^(0|root)$/i.test(mode)) return goldOfRoot(wholeNumber("the PLS code", code, SEQUENCE_LENGTH));
  if (/^(1|gold)$/i.test(mode)) return wholeNumber("the PLS code", code, HIGHEST_GOLD_CODE);
  throw badValue("the PLS mode", mode, "root (0) or gold (1)");
}

/** Tvheadend and some drivers pack a PLS code into bits 8 to 25 of a DVB-S2 stream id, and its mode above. */
export function streamOf(
  text: string | undefined,
  system: DeliverySystem,
): Pick<Tuning, "streamId" | "scramblingIndex"> {
  const id = !text || text === "-1" ? NO_STREAM_FILTER : wholeNumber("the stream id", text);
  if (id === NO_STREAM_FILTER) return {};
  if (system !== "DVBS2" || id < 256) return { streamId: id };
  if (id >= 2 ** 28) {
    throw new BadEntry(`the stream id ${id} is neither an ISI nor one packed with a PLS code`);
  }
  const gold = goldCodeOf(String(id >> 8 & SEQUENCE_LENGTH), String(id >> 26));
  return { streamId: id & 0xff, scramblingIndex: gold || undefined };
}
