// Recognises a list by its content and reads it.
import type { ChannelList } from "./channel.ts";
import { type Entry, isComment, type Line, linesOf, numberEntries } from "./entries.ts";
import { readM3u } from "./read_m3u.ts";
import { readDvbv5 } from "./read_dvbv5.ts";
import { colonFields, readVdr } from "./read_vdr.ts";
import { readTuningTable, readZap } from "./read_zap.ts";

export const MAX_ENTRIES = 1_000_000;
export const TOO_MANY_ENTRIES = `it is over the limit of ${MAX_ENTRIES} entries`;
const LINES_THAT_VOTE = 200;
const MAX_LINES_SEARCHED = 100_000;

export const READERS = {
  dvbv5: readDvbv5,
  vdr: readVdr,
  zap: readZap,
  m3u: readM3u,
  table: readTuningTable,
} satisfies Record<string, (lines: Iterable<Line>) => Iterable<Entry>>;
export type Format = keyof typeof READERS;

function formatOfLine(text: string): Format | undefined {
  if (/^(#\s*EXT(M3U|INF)|[a-z]+:\/\/)/i.test(text)) return "m3u";
  if (isComment(text)) return undefined;
  if (/^[ACST][12]?\s+\d{4,}\s[^:]*(#|$)/i.test(text)) return "table";
  const fields = colonFields(text);
  if (fields.length >= 5 && /^\d/.test(fields[1])) {
    return fields.length >= 10 && !/^(INVERSION|BANDWIDTH)/i.test(fields[2]) && !/^BANDWIDTH/i.test(fields[3])
      ? "vdr"
      : "zap";
  }
  return /^(\[.*\]|\w+\s*=)/.test(text) ? "dvbv5" : undefined;
}

/** The format that most of the first lines look like, so that one bad line does not decide. */
export function recognise(lines: () => Iterable<Line>): { format: Format } | { problem: string } {
  const votes: Format[] = [];
  let isOnlyComments = true;
  for (const { line, text } of lines()) {
    const format = formatOfLine(text);
    if (format) votes.push(format);
    isOnlyComments &&= isComment(text);
    if (votes.length === LINES_THAT_VOTE || line > MAX_LINES_SEARCHED) break;
  }
  const tallies = [...Map.groupBy(votes, (format) => format).values()];
  const [winner] = tallies.sort((a, b) => b.length - a.length);
  if (winner) return { format: winner[0] };
  return {
    problem: isOnlyComments
      ? "it has no channels"
      : "it is not a dvbv5, VDR, zap or M3U list, nor a tuning table",
  };
}

/** For a text that is in memory already. Returns the list, or the reason why the text is not one. */
export function parseChannels(content: string): ChannelList | string {
  const recognised = recognise(() => linesOf(content));
  if ("problem" in recognised) return recognised.problem;
  const entries = Iterator.from(READERS[recognised.format](linesOf(content))).take(MAX_ENTRIES + 1).toArray();
  return entries.length > MAX_ENTRIES ? TOO_MANY_ENTRIES : numberEntries(entries);
}
