// Which channels the viewer will probably want next.
import type { TunerSource } from "../../pipeline/types/source.ts";
import type { Channel } from "../channels/channel.ts";
import type { Lineup } from "../channels/lineup.ts";
import { sourceOfChannel } from "../channels/resolve_source.ts";
import type { Configuration } from "../settings/load_settings.ts";

/** The likeliest first: a viewer who steps through the list keeps the direction, and one who has jumped goes back. */
export function likelyChannels(channels: Lineup, current: Channel, last: Channel | undefined): Channel[] {
  const up = channels.neighbourOf(current, 1);
  const down = channels.neighbourOf(current, -1);
  let order = [last, up, down];
  if (last?.number === down?.number) order = [up, down];
  else if (last?.number === up?.number) order = [down, up];
  return order.filter((channel) => channel !== undefined);
}

/** The multiplexes of those channels to which a spare tuner can tune without moving a dish. */
export async function likelySources(
  channels: Lineup,
  current: Channel,
  previous: Channel | undefined,
  configuration: Configuration,
): Promise<TunerSource[]> {
  const { mayTurnRotor } = await import("../../pipeline/tuner/dvb/satellite/dish_plan.ts");
  return likelyChannels(channels, current, previous)
    .map((each) => sourceOfChannel(each, configuration).source)
    .filter((each) => each.kind === "tuner").filter((each) => !mayTurnRotor(each));
}
