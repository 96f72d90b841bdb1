// What the readers of all formats share: lines in, entries out, and the numbering of those entries.
import type { Channel, ChannelList } from "./channel.ts";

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

export class BadEntry {
  constructor(readonly cause: string, readonly line?: number) {}
}

function limitOf(text: string): number {
  return /^\s*#\s*EXT(INF|M3U)/i.test(text) ? MAX_DIRECTIVE_CHARACTERS : MAX_LINE_CHARACTERS;
}

export function* linesOf(content: string): Generator<Line> {
  let line = 0;
  // A file converted to CRLF several times ends its lines in several CRs. The bound keeps the match linear.
  for (const [raw] of content.matchAll(/[^\r\n]*(?:\r{0,4}\n|\r|$)/g)) {
    line++;
    // One character over the limit is kept, for `checkLength` to see.
    const text = raw.trim().slice(0, limitOf(raw) + 1);
    if (text) yield { line, text };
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

export function withoutUndefined<T extends object>(record: T): T {
  const kept = {} as T;
  for (const key in record) if (record[key] !== undefined) kept[key] = record[key];
  return kept;
}

/**
 * The first entry that gives a number keeps it. Others get their position in the list or, if that is taken, one after
 * all the rest. Bad entries take part, so that mending one moves no other.
 */
export function numberEntries(entries: Entry[]): ChannelList {
  const owners = new Map<number, Entry>();
  let highest = 0;
  for (const entry of entries) if (!entry.stray) highest++;
  for (const entry of entries) {
    if (!entry.number || owners.has(entry.number)) continue;
    owners.set(entry.number, entry);
    highest = Math.max(highest, entry.number);
  }
  const list: ChannelList = { channels: [], problems: [] };
  let place = 0;
  for (const entry of entries) {
    if (entry.problem) list.problems.push({ line: entry.line, cause: entry.problem });
    if (entry.header) list.header = { ...list.header, ...entry.header };
    if (entry.stray) continue;
    place++;
    let number = place;
    if (entry.number && owners.get(entry.number) === entry) number = entry.number;
    else if (owners.has(place)) number = ++highest;
    if (entry.channel) list.channels.push(withoutUndefined({ number, ...entry.channel }));
  }
  list.problems.sort((a, b) => a.line - b.line);
  return list;
}
