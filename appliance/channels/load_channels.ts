import { YagiError } from "../../pipeline/base/errors.ts";
import { reasonOf } from "../base/files.ts";
import { decodeText, isUnicode, looksMisread, looksNonWestern, readBytes } from "../base/text_file.ts";
import type { Channel, ChannelList } from "./channel.ts";
import { parseChannels } from "./parse_channels.ts";

export const MAX_LIST_BYTES = 64 * 2 ** 20;
const MAX_PROBLEMS_REPORTED = 10;
/** A few names come garbled from the air, which is no fault of the file. */
const ORDINARY_GARBLED_SHARE = 0.01;

/**
 * Reads a channel list or an initial tuning table, in any format. Bad lines are passed to `warn`.
 * @throws {YagiError} if the file cannot be read or has no usable channel.
 */
export async function loadChannelList(path: string, warn: (message: string) => void): Promise<ChannelList> {
  const refusal = (why: string): YagiError =>
    new YagiError(
      "bad-channel-list",
      `Cannot use the channel list ${path} (${why}): name another, or make one with yagi scan`,
    );
  const bytes = await readBytes(path, MAX_LIST_BYTES).catch((error) => {
    throw refusal(reasonOf(error));
  });
  const list = parseChannels(decodeText(bytes));
  if (typeof list === "string") throw refusal(list);
  const { channels, problems } = list;
  if (!channels.length) {
    throw refusal(problems.length ? `line ${problems[0].line}: ${problems[0].cause}` : "it has no channels");
  }
  for (const { line, cause } of problems.slice(0, MAX_PROBLEMS_REPORTED)) warn(`${path}:${line}: ${cause}`);
  if (problems.length > MAX_PROBLEMS_REPORTED) {
    warn(`${path}: ${problems.length - MAX_PROBLEMS_REPORTED} more bad lines`);
  }
  const isGuessed = !isUnicode(bytes);
  const misread = channels.filter(({ name }) => looksMisread(name) || (isGuessed && looksNonWestern(name)));
  if (misread.length > channels.length * ORDINARY_GARBLED_SHARE) {
    warn(`${path}: the name of channel ${misread[0].number} looks misread: save the list as UTF-8`);
  }
  return list;
}

/** The channels of `loadChannelList`. */
export async function loadChannels(path: string, warn: (message: string) => void): Promise<Channel[]> {
  return (await loadChannelList(path, warn)).channels;
}
