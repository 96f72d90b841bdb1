import type { Channel } from "../channels/channel.ts";
import type { GuideEvent } from "./programme_guide.ts";

/** A channel's part of a listing. Its events are fetched only as they are printed, as there may be very many. */
export interface Schedule {
  channel: Omit<Channel, "number">;
  events(): Iterable<GuideEvent>;
}

/** Maps `items` anew each time that the result is read, so that a million of them are never held. */
export function schedulesOf<T>(
  items: Iterable<T>,
  scheduleOf: (item: T) => Schedule | null,
): Iterable<Schedule> {
  return {
    *[Symbol.iterator](): Generator<Schedule> {
      for (const item of items) {
        const schedule = scheduleOf(item);
        if (schedule) yield schedule;
      }
    },
  };
}
