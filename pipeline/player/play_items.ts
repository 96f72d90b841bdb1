import type { ErrorCode } from "../base/errors.ts";
import { toYagiError } from "../base/to_yagi_error.ts";
import type { PlaylistItem } from "../types/playlist_item.ts";
import type { ItemQueue } from "./item_queue.ts";

/** The display or the sound card has failed, and would for every item. */
const OUTPUT_FAILURES: readonly ErrorCode[] = ["no-device", "busy"];

export interface ItemPlayer {
  /** Plays from `first` for as long as items can be chained: to the end, or to a failure or fast-forward past an item. */
  playFrom(first: PlaylistItem): Promise<"ended" | "stopped">;
  /** Whether the player can still be used after a failure. */
  isUsable(): boolean;
}

/** Plays all of a queue, and starts again with its next item wherever the chain breaks. */
export async function playItems(queue: ItemQueue, player: ItemPlayer): Promise<"ended" | "stopped"> {
  for (let first; (first = await queue.at(0)) && !queue.isClosed;) {
    try {
      if (await player.playFrom(first) === "stopped") return "stopped";
      queue.drop(first);
    } catch (cause) {
      const error = toYagiError(cause);
      if (!player.isUsable() || OUTPUT_FAILURES.includes(error.code)) throw error;
      queue.onSkipped(queue.onScreenSince(first), error);
    }
  }
  if (queue.isClosed) return "stopped";
  if (queue.failure) throw queue.failure;
  return "ended";
}
