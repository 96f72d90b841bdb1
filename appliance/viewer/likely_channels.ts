// Which channels the viewer will probably want next.
import type { Channel } from "../channels/channel.ts";
import type { Lineup } from "../channels/lineup.ts";

/** The likeliest first: a viewer who steps through the list keeps the direction, and one who has jumped goes back. */
export function likelyChannels(channels: Lineup, current: Channel, last: Channel | undefined): Channel[] {
  const up = channels.neighbourOf(current, 1);
  const down = channels.neighbourOf(current, -1);
  let order = [last, up, down];
  if (last?.number === down?.number) order = [up, down];
  else if (last?.number === up?.number) order = [down, up];
  return order.filter((channel) => channel !== undefined);
}
