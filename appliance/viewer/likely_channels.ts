// Which channels the viewer will probably want next.
import type { Channel } from "../channels/channel.ts";

/** The next clear channel up or down the list, which goes round. `channels` are in the order of their numbers. */
export function neighbourOf(channels: Channel[], { number }: Channel, step: 1 | -1): Channel | undefined {
  const isClear = ({ scrambled }: Channel): boolean => !scrambled;
  return step > 0
    ? channels.find((each) => each.number > number && isClear(each)) ?? channels.find(isClear)
    : channels.findLast((each) => each.number < number && isClear(each)) ?? channels.findLast(isClear);
}

/** The likeliest first: whoever steps through the list goes on, and whoever has jumped goes back. */
export function likelyChannels(channels: Channel[], current: Channel, last: Channel | undefined): Channel[] {
  const [up, down] = [neighbourOf(channels, current, 1), neighbourOf(channels, current, -1)];
  const order = last?.number === down?.number
    ? [up, down]
    : last?.number === up?.number
    ? [down, up]
    : [last, up, down];
  return order.filter((channel) => channel !== undefined);
}
