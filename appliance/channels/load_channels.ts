import { YagiError } from "../../pipeline/errors.ts";
import { reasonOf } from "../files.ts";
import type { Channel } from "./channel.ts";
import { parseDvbv5List } from "./dvbv5_list.ts";

const MOST_LIST_BYTES = 64 * 2 ** 20;
const MOST_PROBLEMS_TOLD = 10;

/** By its byte-order mark; else UTF-8 if it is valid, else Latin-1. */
function decode(bytes: Uint8Array): string {
  const mark = bytes[0] << 8 | bytes[1];
  if (mark === 0xfffe || mark === 0xfeff) {
    return new TextDecoder(mark === 0xfffe ? "utf-16le" : "utf-16be").decode(bytes);
  }
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("latin1").decode(bytes);
  }
}

/** @throws {YagiError} if the file cannot be read or has no usable channel. */
export async function loadChannels(path: string, warn: (message: string) => void): Promise<Channel[]> {
  const refusal = (why: string): YagiError =>
    new YagiError(
      "bad-channel-list",
      `Cannot use the channel list ${path} (${why}): name a dvbv5 list with --channels`,
    );
  let bytes: Uint8Array | null;
  try {
    bytes = (await Deno.stat(path)).size > MOST_LIST_BYTES ? null : await Deno.readFile(path);
  } catch (error) {
    throw refusal(reasonOf(error));
  }
  if (!bytes) throw refusal(`it is over ${MOST_LIST_BYTES / 2 ** 20} MiB`);
  const { channels, problems } = parseDvbv5List(decode(bytes));
  if (!channels.length) {
    throw refusal(problems.length ? `line ${problems[0].line}: ${problems[0].cause}` : "it is empty");
  }
  for (const { line, cause } of problems.slice(0, MOST_PROBLEMS_TOLD)) warn(`${path}:${line}: ${cause}`);
  if (problems.length > MOST_PROBLEMS_TOLD) {
    warn(`${path}: ${problems.length - MOST_PROBLEMS_TOLD} more bad lines`);
  }
  return channels;
}
