// What the readers of all formats share: lines in, entries out, and the numbering of those entries.
import { withoutUndefined } from "../../pipeline/base/without_undefined.ts";
import { BadEntry } from "../../pipeline/tuner/text/bad_entry.ts";
import { forEachIndex, runNow, type Steps } from "../base/steps.ts";
import type { Channel, ChannelList } from "./channel.ts";
import { allocate, HashIndex } from "./table/hash_index.ts";

export const MAX_LINE_CHARACTERS = 8192;
/** An #EXTINF line may hold a whole logo. */
export const MAX_DIRECTIVE_CHARACTERS = 2 ** 20;
export const HIGHEST_NUMBER = 999_999_999;

export interface Line {
  /** From 1. */
  line: number;
  /** Trimmed, and never empty. */
  text: string;
}

export type Unnumbered = Omit<Channel, "number">;

/** A channel, or the place of one that could not be read. */
export interface Entry {
  line: number;
  /** The number that the list gives it, if any. */
  number?: number;
  channel?: Unnumbered;
  problem?: string;
  /** A bad line that was not meant as a channel, and so takes no number. */
  stray?: boolean;
  /** Of a stray entry: what an #EXTM3U line says of the whole list. */
  header?: Record<string, string>;
}

function limitOf(text: string): number {
  return /^\s*#\s*EXT(INF|M3U)/i.test(text) ? MAX_DIRECTIVE_CHARACTERS : MAX_LINE_CHARACTERS;
}

/** `content` may come in pieces of whole lines. */
export function* linesOf(content: string | Iterable<string>): Generator<Line> {
  let line = 0;
  for (const piece of typeof content === "string" ? [content] : content) {
    // A file converted to CRLF several times ends its lines in several CRs. The bound keeps the match linear.
    for (const [raw] of piece.matchAll(/[^\r\n]*(?:\r{0,4}\n|\r|$)/g)) {
      if (raw) line++;
      const text = raw.trim();
      // One character over the limit is kept, for `checkLength` to see.
      if (text) {
        yield { line, text: text.length > MAX_LINE_CHARACTERS ? text.slice(0, limitOf(text) + 1) : text };
      }
    }
  }
}

export function checkLength({ line, text }: Line): void {
  if (text.length <= limitOf(text)) return;
  throw new BadEntry(`the line is over ${limitOf(text)} characters long`, line);
}

/** A line that starts with "#" is a comment, unless it is a channel with a name such as "#0 HD". */
export function isComment(text: string): boolean {
  return /^(#(?!\d[^:]*:\s*\d+\s*:)|;|\/\/)/.test(text);
}

/** Keeps a `BadEntry` that `read` throws as the entry's problem. */
export function attempt(entry: Entry, read: () => Unnumbered): Entry {
  try {
    entry.channel = read();
  } catch (error) {
    if (!(error instanceof BadEntry)) throw error;
    entry.problem = error.cause;
    entry.line = error.line ?? entry.line;
  }
  return entry;
}

/**
 * The first entry that gives a number keeps it. Others get their position in the list or, if that is taken, one after
 * all the rest. Bad entries take part, so that mending one moves no other.
 */
export function* numbersFor(given: Uint32Array): Steps<Uint32Array<ArrayBuffer>> {
  using owners = yield* HashIndex.of(given);
  const numbers = allocate(given.length);
  let highest = given.length;
  yield* forEachIndex(given.length, (at) => highest = Math.max(highest, given[at]));
  yield* forEachIndex(given.length, (at) => {
    if (owners.first(given[at]) === at) numbers[at] = given[at];
    else numbers[at] = owners.first(at + 1) < 0 ? at + 1 : ++highest;
  });
  return numbers;
}

export function numberEntries(entries: Entry[]): ChannelList {
  const placed = entries.filter(({ stray }) => !stray);
  const numbers = runNow(numbersFor(Uint32Array.from(placed, ({ number }) => number ?? 0)));
  const list: ChannelList = {
    channels: placed.flatMap(({ channel }, at) =>
      channel ? withoutUndefined({ number: numbers[at], ...channel }) : []
    ),
    problems: [],
  };
  for (const entry of entries) {
    if (entry.problem) list.problems.push({ line: entry.line, cause: entry.problem });
    if (entry.header) list.header = { ...list.header, ...entry.header };
  }
  list.problems.sort((a, b) => a.line - b.line);
  return list;
}
