// Which channels the viewer will probably want next.
import type { Channel } from "../channels/channel.ts";

/** The next clear channel up or down the list, wrapping at its ends. `channels` are in the order of their numbers. */
export function neighbourOf(channels: Channel[], { number }: Channel, step: 1 | -1): Channel | undefined {
  const isClear = ({ scrambled }: Channel): boolean => !scrambled;
  return step > 0
    ? channels.find((each) => each.number > number && isClear(each)) ?? channels.find(isClear)
    : channels.findLast((each) => each.number < number && isClear(each)) ?? channels.findLast(isClear);
}

/** The likeliest first: a viewer who steps through the list keeps the direction, and one who has jumped goes back. */
export function likelyChannels(channels: Channel[], current: Channel, last: Channel | undefined): Channel[] {
  const up = neighbourOf(channels, current, 1);
  const down = neighbourOf(channels, current, -1);
  let order = [last, up, down];
  if (last?.number === down?.number) order = [up, down];
  else if (last?.number === up?.number) order = [down, up];
  return order.filter((channel) => channel !== undefined);
}
