// Reads one list, apart from the line-up.
import { runNow } from "../base/steps.ts";
import type { Channel } from "./channel.ts";
import { Lineup } from "./lineup.ts";
import { ListSource } from "./lists/list_source.ts";

/** Shorter than usual, for a command that can do without the answer. */
export const SILENCE_WITH_COPY_MS = 20_000;

export interface OpenedList {
  lineup: Lineup;
  /** The attributes of #EXTM3U. */
  header?: Record<string, string>;
}

/**
 * Reads a channel list or an initial tuning table, in any format, from a path or an HTTP URL. Bad lines are passed to
 * `warn`. With `stateFolder`, a URL's last good list stands in when the server gives none.
 *
 * @throws {YagiError} if the list cannot be read or has no usable channel.
 */
export async function openChannelList(
  location: string,
  warn: (message: string) => void,
  stateFolder?: string,
): Promise<OpenedList> {
  const source = new ListSource(location, { stateFolder, warn });
  await source.load();
  if (source.remote) await source.refresh({ silenceMs: source.list ? SILENCE_WITH_COPY_MS : undefined });
  const { list, failure, credentials } = source;
  if (!list) throw failure;
  if (failure) warn(`Using the last good copy of the channel list. ${failure.message}`);
  const { table, facts: { header } } = list;
  return {
    lineup: runNow(Lineup.build([{ table, credentials }], table.columns.number.subarray(0, table.length))),
    header,
  };
}

/** All the channels of `openChannelList` at once, in the order of the list. */
export async function loadChannels(...args: Parameters<typeof openChannelList>): Promise<Channel[]> {
  return [...(await openChannelList(...args)).lineup.inListOrder()];
}
