// The channels of all lists as one. It may have a million, so it is asked for a few at a time, and never copied.
import { foldName } from "../../pipeline/transport/text.ts";
import type { UrlSource } from "../../pipeline/types/source.ts";
import { forEachIndex, runNow, type Steps } from "../base/steps.ts";
import { type Channel, LIST_CREDENTIALS } from "./channel.ts";
import { ChannelTable } from "./table/channel_table.ts";
import { FLAGS, keyOf, type LookupKey } from "./table/columns.ts";
import { allocate, hashOf, release } from "./table/hash_index.ts";

/** A lookup gives no more than this, however many channels share a name. */
const MAX_FOUND = 2000;
/** A filter by text reads this many channels. Of the rest it finds only the whole name, or the number. */
const MAX_NAMES_READ = 50_000;
const READS_PER_STEP = 128;
const MAX_GROUPS = 2000;
const RADIX_BITS = 11;

export interface LineupPart {
  table: ChannelTable;
  /** The list's. Without one, its channels have no ids and are given as they are. */
  id?: string;
  credentials?: UrlSource["credentials"];
}

/** By the channels' ids. The sets are read at each call, so a change shows at once. */
export interface ChannelMarks {
  readonly favourites: ReadonlySet<string>;
  readonly hidden: ReadonlySet<string>;
}

export interface ChannelFilter {
  group?: string;
  favourites?: boolean;
  /** True for the hidden ones only, and false for the others only. */
  hidden?: boolean;
  /** A part of the name, or the number. */
  text?: string;
}

/** The positions of `numbers` in ascending order. A radix sort, since it can be paused. */
function* sortedPositions(numbers: Uint32Array): Steps<Uint32Array> {
  const { length } = numbers;
  let order = allocate(length);
  let isSorted = true;
  yield* forEachIndex(length, (at) => {
    order[at] = at;
    if (numbers[at] < numbers[at && at - 1]) isSorted = false;
  });
  for (let shift = 0; !isSorted && shift < 32; shift += RADIX_BITS) {
    const digitOf = (position: number): number => numbers[position] >>> shift & 2 ** RADIX_BITS - 1;
    const starts = allocate(2 ** RADIX_BITS + 1);
    yield* forEachIndex(length, (at) => starts[digitOf(at) + 1]++);
    for (let digit = 1; digit < starts.length; digit++) starts[digit] += starts[digit - 1];
    const [from, to] = [order, allocate(length)];
    yield* forEachIndex(length, (at) => to[starts[digitOf(from[at])]++] = from[at]);
    release(from);
    order = to;
  }
  return order;
}

/** Where the channel with an id is, counting through the parts' rows. */
export function positionOfId(parts: readonly LineupPart[], id: string): number | undefined {
  const [listId, ownId = ""] = id.split(":");
  let start = 0;
  for (const part of parts) {
    const row = part.id === listId ? part.table.rowOf(ownId) : undefined;
    if (row !== undefined) return start + row;
    start += part.table.length;
  }
  return undefined;
}

/**
 * An "index" counts in the order of the numbers, and a "position" in the order of the lists and their entries.
 * Each call gives new objects: compare channels by number or id. A refresh makes a new line-up, and the old one
 * can still be read.
 */
export class Lineup implements Iterable<Channel> {
  private constructor(
    private readonly parts: readonly LineupPart[],
    /** By position. */
    private readonly numbers: Uint32Array,
    /** The positions, by index. */
    private readonly order: Uint32Array,
    private readonly marks?: ChannelMarks,
  ) {}

  static *build(parts: readonly LineupPart[], numbers: Uint32Array, marks?: ChannelMarks): Steps<Lineup> {
    return new Lineup(parts, numbers, yield* sortedPositions(numbers), marks);
  }

  get length(): number {
    return this.order.length;
  }

  #locate(position: number): [LineupPart, number] {
    let [at, row] = [0, position];
    while (row >= this.parts[at].table.length) row -= this.parts[at++].table.length;
    return [this.parts[at], row];
  }

  #read(position: number): Channel {
    const [{ table, id: listId, credentials }, row] = this.#locate(position);
    const channel = table.read(row);
    if (credentials) channel[LIST_CREDENTIALS] = credentials;
    if (!listId) return channel;
    channel.number = this.numbers[position];
    channel.id = `${listId}:${table.idOf(row)}`;
    if (this.marks?.favourites.has(channel.id)) channel.favourite = true;
    if (this.marks?.hidden.has(channel.id)) channel.hidden = true;
    return channel;
  }

  at(index: number): Channel | undefined {
    return index >= 0 && index < this.length ? this.#read(this.order[index]) : undefined;
  }

  /** Up to `count` channels, from an index on. */
  page(start: number, count: number): Channel[] {
    return Array.from(this.order.subarray(start, start + count), (position) => this.#read(position));
  }

  #positionsOf(ids: ReadonlySet<string> | undefined): Set<number | undefined> {
    return new Set(ids?.values().map((id) => positionOfId(this.parts, id)));
  }

  #cell(column: "group" | "looseName", position: number): number {
    const [{ table }, row] = this.#locate(position);
    return table.columns[column][row];
  }

  /** Up to `count` of the channels that pass, from the `start`th on, and how many pass. */
  *select(
    { group, favourites, hidden, text = "" }: ChannelFilter,
    start: number,
    count: number,
  ): Steps<{ total: number; channels: Channel[] }> {
    const folded = foldName(text);
    const byHidden = hidden || (hidden === false && Boolean(this.marks?.hidden.size));
    if (group === undefined && !favourites && !byHidden && !folded) {
      return { total: this.length, channels: this.page(start, count) };
    }
    const favourite = this.#positionsOf(favourites ? this.marks?.favourites : undefined);
    const concealed = this.#positionsOf(byHidden ? this.marks?.hidden : undefined);
    const [groupKey, nameKey, number] = [hashOf(group), keyOf("looseName", text), Number(folded)];
    const channels: Channel[] = [];
    let [total, reads] = [0, 0];
    for (let index = 0; index < this.length; index++) {
      if (index % READS_PER_STEP === 0) yield;
      const position = this.order[index];
      if ((favourites && !favourite.has(position)) || (byHidden && concealed.has(position) !== hidden)) {
        continue;
      }
      if (group !== undefined && this.#cell("group", position) !== groupKey) continue;
      if (folded && this.numbers[position] !== number) {
        if (reads++ >= MAX_NAMES_READ && this.#cell("looseName", position) !== nameKey) continue;
        if (!foldName(this.#read(position).name).includes(folded)) continue;
      }
      if (total++ >= start && channels.length < count) channels.push(this.#read(position));
    }
    return { total, channels };
  }

  /** In the order of their first channels. */
  *groups(): Steps<{ name: string; channels: number }[]> {
    const groups = new Map<number, { name: string; channels: number }>();
    yield* forEachIndex(this.length, (index) => {
      const position = this.order[index];
      const key = this.#cell("group", position);
      const known = groups.get(key);
      if (known) known.channels++;
      else if (key && groups.size < MAX_GROUPS) {
        groups.set(key, { name: this.#read(position).group!, channels: 1 });
      }
    });
    return [...groups.values()];
  }

  /** The index of the first channel whose number is not lower. */
  #indexFrom(number: number): number {
    let [low, high] = [0, this.length];
    while (low < high) {
      const middle = low + high >>> 1;
      if (this.numbers[this.order[middle]] < number) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** By its number. -1 if there is none. */
  indexOf(channel: Pick<Channel, "number"> | undefined): number {
    if (!channel) return -1;
    const index = this.#indexFrom(channel.number);
    return this.numbers[this.order[index]] === channel.number ? index : -1;
  }

  byNumber(number: number): Channel | undefined {
    return this.at(this.indexOf({ number }));
  }

  byId(id: string | undefined): Channel | undefined {
    const position = id === undefined ? undefined : positionOfId(this.parts, id);
    return position === undefined ? undefined : this.#read(position);
  }

  *#positionsWith(key: LookupKey, text: string | number | undefined): Generator<number> {
    const hash = typeof text === "number" ? text : keyOf(key, text);
    let start = 0;
    for (const { table } of hash ? this.parts : []) {
      for (const row of table.rowsWith(key, hash)) yield start + row;
      start += table.length;
    }
  }

  /**
   * The channels that have `text` as their `key`, whatever its case and accents, in the order of the lists. It goes
   * by a hash, so check what it gives. A number is that hash, from `keyOf`.
   */
  lookUp(key: LookupKey, text: string | number | undefined): IteratorObject<Channel, undefined> {
    return this.#positionsWith(key, text).take(MAX_FOUND).map((position) => this.#read(position));
  }

  /** Makes the first `lookUp` of these keys as quick as the later ones. */
  *prepare(keys: readonly LookupKey[]): Steps {
    for (const { table } of this.parts) for (const key of keys) yield* table.index(key);
  }

  /** The next channel up or down that is neither scrambled nor hidden, wrapping at the ends. */
  neighbourOf({ number }: Pick<Channel, "number">, step: 1 | -1): Channel | undefined {
    const { length } = this;
    const start = step > 0 ? this.#indexFrom(number + 1) : this.#indexFrom(number) - 1;
    for (let passed = 0; passed < length; passed++) {
      const position = this.order[(start + step * passed + length) % length];
      const [{ table, id }, row] = this.#locate(position);
      if (table.columns.flags[row] & FLAGS.scrambled) continue;
      if (!this.marks?.hidden.has(`${id}:${table.idOf(row)}`)) return this.#read(position);
    }
    return undefined;
  }

  /** Those that have a tuning, in the order of the lists. */
  *tuned(): Generator<Channel> {
    let start = 0;
    for (const { table: { length, columns: { flags } } } of this.parts) {
      for (let row = 0; row < length; row++) if (flags[row] & FLAGS.tuned) yield this.#read(start + row);
      start += length;
    }
  }

  *inListOrder(): Generator<Channel> {
    for (let position = 0; position < this.length; position++) yield this.#read(position);
  }

  /** Reads every channel, which takes seconds for a million. */
  *[Symbol.iterator](): Generator<Channel> {
    for (const position of this.order) yield this.#read(position);
  }
}

/** What a function takes that works as well on a few chosen channels as on the line-up. */
export type Channels = Lineup | readonly Channel[];

export function lineupOf(channels: Channels): Lineup {
  if (channels instanceof Lineup) return channels;
  const table = ChannelTable.of(channels);
  return runNow(Lineup.build([{ table }], table.columns.number));
}
