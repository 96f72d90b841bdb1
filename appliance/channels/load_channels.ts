import { YagiError } from "../../pipeline/base/errors.ts";
import { isHttpUrl, reasonOf } from "../base/files.ts";
import { throwAsMisplaced } from "../base/misplaced_file.ts";
import { decodeText, isUnicode, looksMisread, looksNonWestern, readBytes } from "../base/text_file.ts";
import type { Channel, ChannelList } from "./channel.ts";
import { parseChannels } from "./parse_channels.ts";

export const MAX_LIST_BYTES = 64 * 2 ** 20;
const MAX_PROBLEMS_REPORTED = 10;
/** A few names come garbled from the air, which is no fault of the file. */
const ORDINARY_GARBLED_SHARE = 0.01;

function refusal(name: string, why: string): YagiError {
  return new YagiError(
    "bad-channel-list",
    `Cannot use the channel list ${name} (${why}): name another, or make one with yagi scan`,
  );
}

/** A server may not send us to a file of the box's, or to one of its devices. */
function withoutLocalAddresses(
  list: ChannelList,
  name: string,
  warn: (message: string) => void,
): ChannelList {
  const isLocal = ({ url }: Channel): boolean =>
    url !== undefined && !/^(?!file:)[a-z][\w+.-]*:\/\//i.test(url);
  const local = list.channels.find(isLocal);
  if (local) warn(`${name}: channels that name a local file are left out, such as channel ${local.number}`);
  return { ...list, channels: list.channels.filter((channel) => !isLocal(channel)) };
}

/** `name` is for messages. */
function readList(
  bytes: Uint8Array,
  name: string,
  isFetched: boolean,
  warn: (message: string) => void,
): ChannelList {
  const parsed = parseChannels(decodeText(bytes));
  if (typeof parsed === "string") throw refusal(name, parsed);
  const list = isFetched ? withoutLocalAddresses(parsed, name, warn) : parsed;
  const { channels, problems } = list;
  if (!channels.length) {
    throw refusal(
      name,
      problems.length ? `line ${problems[0].line}: ${problems[0].cause}` : "it has no channels",
    );
  }
  for (const { line, cause } of problems.slice(0, MAX_PROBLEMS_REPORTED)) warn(`${name}:${line}: ${cause}`);
  if (problems.length > MAX_PROBLEMS_REPORTED) {
    warn(`${name}: ${problems.length - MAX_PROBLEMS_REPORTED} more bad lines`);
  }
  const isGuessed = !isUnicode(bytes);
  const misread = channels.filter(({ name }) => looksMisread(name) || (isGuessed && looksNonWestern(name)));
  if (misread.length > channels.length * ORDINARY_GARBLED_SHARE) {
    warn(`${name}: the name of channel ${misread[0].number} looks misread: save the list as UTF-8`);
  }
  return list;
}

/**
 * Reads a channel list or an initial tuning table, in any format, from a path or an HTTP URL. Bad lines are passed to
 * `warn`. With `stateFolder`, a URL's last good list stands in when the server gives none.
 *
 * @throws {YagiError} if the list cannot be read or has no usable channel.
 */
export async function loadChannelList(
  location: string,
  warn: (message: string) => void,
  stateFolder?: string,
): Promise<ChannelList> {
  if (isHttpUrl(location)) {
    const { fetchList } = await import("./fetch_list.ts");
    const options = { maxBytes: MAX_LIST_BYTES, stateFolder, warn };
    return fetchList(location, options, (bytes, name) => readList(bytes, name, true, warn));
  }
  try {
    const bytes = await readBytes(location, MAX_LIST_BYTES).catch((error) => {
      throw refusal(location, reasonOf(error));
    });
    return readList(bytes, location, false, warn);
  } catch (error) {
    return throwAsMisplaced(error, location, "channels");
  }
}

/** The channels of `loadChannelList`. */
export async function loadChannels(...args: Parameters<typeof loadChannelList>): Promise<Channel[]> {
  return (await loadChannelList(...args)).channels;
}
