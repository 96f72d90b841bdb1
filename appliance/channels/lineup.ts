// The channels of all lists as one. It may have a million, so it is asked for a few at a time, and never copied.
import { foldName } from "../../pipeline/transport/text.ts";
import type { UrlSource } from "../../pipeline/types/source.ts";
import { forEachIndex, runNow, type Steps } from "../base/steps.ts";
import { type Channel, LIST_CREDENTIALS } from "./channel.ts";
import { BUILT_IN_GROUPS, type CountedGroup, groupOf, splitGroups } from "./groups.ts";
import { ChannelTable } from "./table/channel_table.ts";
import { FLAGS, keyOf, type LookupKey } from "./table/columns.ts";
import { allocate, release } from "./table/hash_index.ts";

/** A lookup gives no more than this, however many channels share a name. */
const MAX_FOUND = 2000;
/** A filter by text reads this many channels. Of the rest it finds only the whole name, or the number. */
const MAX_NAMES_READ = 50_000;
const READS_PER_STEP = 128;
const MAX_GROUPS = 2000;
/** Of different group titles, each of which may name several groups. */
const MAX_GROUP_TITLES = 20_000;
const KEPT_VIEWS = 4;
const RADIX_BITS = 11;

export interface LineupPart {
  table: ChannelTable;
  /** The list's. Without one, its channels have no ids and are given as they are. */
  id?: string;
  credentials?: UrlSource["credentials"];
}

/** By the channels' ids. They are asked for at each call, so a change shows at once. A change of any set makes `groups` a new map. */
export interface ChannelMarks {
  readonly favourites: ReadonlySet<string>;
  readonly hidden: ReadonlySet<string>;
  /** Those that the last scan added. */
  readonly fresh: ReadonlySet<string>;
  /** The user's own, by name. */
  readonly groups: ReadonlyMap<string, ReadonlySet<string>>;
  readonly chosenGroup: string;
}

export const NO_MARKS: ChannelMarks = {
  favourites: new Set(),
  hidden: new Set(),
  fresh: new Set(),
  groups: new Map(),
  chosenGroup: "all",
};

/** Some of the line-up's channels, in the order of their numbers. */
export type ChannelView = Pick<Lineup, "length" | "at" | "page" | "indexOf" | "indexFrom">;

export interface ChannelFilter {
  /** A group's id. Hidden and scrambled channels are left out, unless the group is meant to have them. */
  in?: string;
  /** The name of one of the lists' groups, with all its channels. */
  group?: string;
  favourites?: boolean;
  /** True for the hidden ones only, and false for the others only. */
  hidden?: boolean;
  /** Likewise. */
  scrambled?: boolean;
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
  readonly #groupNames = new Map<number, string[]>();
  /** By position, as far as a filter has read them. */
  readonly #foldedNames = new Map<number, string>();
  /** What has been worked out since the marks last changed. */
  readonly #derived = new WeakMap<
    ChannelMarks["groups"],
    { views: Map<string, Lineup>; groups?: CountedGroup[] }
  >();

  private constructor(
    private readonly parts: readonly LineupPart[],
    /** By position. */
    private readonly numbers: Uint32Array,
    /** The positions, by index. */
    private readonly order: Uint32Array,
    private readonly marks: () => ChannelMarks = () => NO_MARKS,
  ) {}

  static *build(
    parts: readonly LineupPart[],
    numbers: Uint32Array,
    marks?: () => ChannelMarks,
  ): Steps<Lineup> {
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
    if (this.marks().favourites.has(channel.id)) channel.favourite = true;
    if (this.marks().hidden.has(channel.id)) channel.hidden = true;
    return channel;
  }

  at(index: number): Channel | undefined {
    return index >= 0 && index < this.length ? this.#read(this.order[index]) : undefined;
  }

  /** Up to `count` channels, from an index on. */
  page(start: number, count: number): Channel[] {
    return Array.from(this.order.subarray(start, start + count), (position) => this.#read(position));
  }

  #positionsOf(ids: ReadonlySet<string> | undefined): Set<number> {
    const positions = ids?.values().map((id) => positionOfId(this.parts, id));
    return new Set(positions?.filter((position) => position !== undefined));
  }

  #cell(column: "group" | "looseName" | "flags", position: number): number {
    let row = position;
    for (const { table } of this.parts) {
      if (row < table.length) return table.columns[column][row];
      row -= table.length;
    }
    return 0;
  }

  #listGroupsAt(position: number): string[] {
    const key = this.#cell("group", position);
    if (key && !this.#groupNames.has(key) && this.#groupNames.size < MAX_GROUP_TITLES) {
      this.#groupNames.set(key, splitGroups(this.#read(position).group));
    }
    return this.#groupNames.get(key) ?? [];
  }

  /** The positions in a group that is a set of channels, in order. Null for a group that is a rule. */
  #pickedIn(id: string): number[] | null {
    const { favourites, hidden, fresh, groups } = this.marks();
    const { kind, name } = groupOf(id);
    const ids = kind === "own"
      ? groups.get(name) ?? new Set<string>()
      : new Map([["favourites", favourites], ["hidden", hidden], ["new", fresh]]).get(id);
    if (!ids) return null;
    return [...this.#positionsOf(id === "hidden" ? ids : ids.difference(hidden))]
      .sort((a, b) => this.numbers[a] - this.numbers[b]);
  }

  /** For a group that is a rule. */
  #ruleOf(id: string): (position: number) => boolean {
    const hidden = this.#positionsOf(this.marks().hidden);
    const { kind, name } = groupOf(id);
    const mask = FLAGS.scrambled | (id === "radio" || id === "television" ? FLAGS.radio : 0);
    const wanted = id === "scrambled" ? FLAGS.scrambled : id === "radio" ? FLAGS.radio : 0;
    return (position) =>
      (this.#cell("flags", position) & mask) === wanted && !hidden.has(position) &&
      (kind !== "list" || this.#listGroupsAt(position).includes(name));
  }

  #nameHas(position: number, folded: string): boolean {
    const name = this.#foldedNames.get(position) ?? foldName(this.#read(position).name);
    if (this.#foldedNames.size < MAX_NAMES_READ) this.#foldedNames.set(position, name);
    return name.includes(folded);
  }

  get #cache(): { views: Map<string, Lineup>; groups?: CountedGroup[] } {
    const { groups } = this.marks();
    if (!this.#derived.has(groups)) this.#derived.set(groups, { views: new Map() });
    return this.#derived.get(groups)!;
  }

  /** The channels that pass. The last few views are kept, so that paging through one costs nothing. */
  *view({ in: id, group, favourites, hidden, scrambled, text = "" }: ChannelFilter): Steps<ChannelView> {
    const marks = this.marks();
    const folded = foldName(text);
    const byHidden = hidden || (hidden === false && marks.hidden.size > 0);
    if (
      id === undefined && group === undefined && scrambled === undefined && !favourites && !byHidden &&
      !folded
    ) return this;
    const { views } = this.#cache;
    const key = JSON.stringify([id, group, favourites, hidden, scrambled, folded]);
    if (views.has(key)) return views.get(key)!;

    const picked = id === undefined ? null : this.#pickedIn(id);
    const rule = id === undefined || picked ? null : this.#ruleOf(id);
    const favourite = this.#positionsOf(favourites ? marks.favourites : undefined);
    const concealed = this.#positionsOf(byHidden ? marks.hidden : undefined);
    const [nameKey, number] = [keyOf("looseName", text), Number(folded)];
    const candidates = picked ?? this.order;
    const passed = allocate(candidates.length);
    let [total, reads] = [0, 0];
    for (let index = 0; index < candidates.length; index++) {
      if (index % READS_PER_STEP === 0) yield;
      const position = candidates[index];
      if (rule?.(position) === false || (favourites && !favourite.has(position))) continue;
      if (byHidden && concealed.has(position) !== hidden) continue;
      if (scrambled === !(this.#cell("flags", position) & FLAGS.scrambled)) continue;
      if (group !== undefined && !this.#listGroupsAt(position).includes(group)) continue;
      if (folded && this.numbers[position] !== number) {
        if (reads++ >= MAX_NAMES_READ && this.#cell("looseName", position) !== nameKey) continue;
        if (!this.#nameHas(position, folded)) continue;
      }
      passed[total++] = position;
    }
    const view = total === this.length
      ? this
      : new Lineup(this.parts, this.numbers, passed.slice(0, total), this.marks);
    release(passed);
    if (views.size >= KEPT_VIEWS) views.delete(views.keys().next().value!);
    views.set(key, view);
    return view;
  }

  /** Up to `count` of the channels that pass, from the `start`th on, and how many pass. */
  *select(
    filter: ChannelFilter,
    start: number,
    count: number,
  ): Steps<{ total: number; channels: Channel[] }> {
    const view = yield* this.view(filter);
    return { total: view.length, channels: view.page(start, count) };
  }

  /** The group that up and down stay in, and its channels. It is "all" while the one that was chosen is empty. */
  *chosen(): Steps<{ id: string; channels: ChannelView }> {
    const id = this.marks().chosenGroup;
    const channels = yield* this.view({ in: id });
    return channels.length ? { id, channels } : { id: "all", channels: yield* this.view({ in: "all" }) };
  }

  /** The ids of the user's own groups that have this channel. */
  ownGroupsOf({ id = "" }: Channel): string[] {
    return [...this.marks().groups].filter(([, ids]) => ids.has(id)).map(([name]) => `own:${name}`);
  }

  /** All and the favourites, the user's own, the other built-in ones, and the lists' in the order of their first channels. */
  *groups(): Steps<CountedGroup[]> {
    const [cache, marks] = [this.#cache, this.marks()];
    if (cache.groups) return cache.groups;
    const hidden = this.#positionsOf(marks.hidden);
    const ofLists = new Map<string, number>();
    const counts: Record<string, number> = { television: 0, radio: 0, scrambled: 0 };
    yield* forEachIndex(this.length, (index) => {
      const position = this.order[index];
      const flags = this.#cell("flags", position);
      if (hidden.has(position)) return;
      counts[flags & FLAGS.scrambled ? "scrambled" : flags & FLAGS.radio ? "radio" : "television"]++;
      for (const name of flags & FLAGS.scrambled ? [] : this.#listGroupsAt(position)) {
        if (ofLists.has(name) || ofLists.size < MAX_GROUPS) ofLists.set(name, (ofLists.get(name) ?? 0) + 1);
      }
    });
    counts.all = counts.television + counts.radio;
    const own = [...marks.groups.keys()].map((name) => `own:${name}`);
    return cache.groups = [
      ...BUILT_IN_GROUPS.flatMap((id) => id === "favourites" ? [id, ...own] : [id])
        .map((id) => ({ ...groupOf(id), channels: counts[id] ?? this.#pickedIn(id)!.length })),
      ...[...ofLists].map(([name, channels]) => ({ ...groupOf(`list:${name}`), channels })),
    ];
  }

  /** The index of the first channel whose number is not lower. */
  indexFrom(number: number): number {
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
    const index = this.indexFrom(channel.number);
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

  #neighbourIn(id: string, number: number, step: 1 | -1): Channel | undefined {
    const picked = this.#pickedIn(id);
    const among = picked ? new Lineup(this.parts, this.numbers, Uint32Array.from(picked), this.marks) : this;
    const rule = picked ? null : this.#ruleOf(id);
    const { length } = among;
    const start = step > 0 ? among.indexFrom(number + 1) : among.indexFrom(number) - 1;
    for (let passed = 0; passed < length; passed++) {
      const position = among.order[(start + step * passed + length) % length];
      if (rule?.(position) !== false) return this.#read(position);
    }
    return undefined;
  }

  /** The next channel up or down in the chosen group, wrapping at the ends. */
  neighbourOf({ number }: Pick<Channel, "number">, step: 1 | -1): Channel | undefined {
    return this.#neighbourIn(this.marks().chosenGroup, number, step) ??
      this.#neighbourIn("all", number, step);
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
