// Makes one line-up of the channel list and the playlists, and carries out what the user asks of it.
import { YagiError } from "../../../pipeline/base/errors.ts";
import { SerialQueue } from "../../../pipeline/base/serial_queue.ts";
import { isHttpUrl } from "../../base/files.ts";
import { runInSlices } from "../../base/steps.ts";
import { say } from "../../base/terminal.ts";
import type { Configuration } from "../../settings/load_settings.ts";
import type { Channel } from "../channel.ts";
import { type ChannelMarks, Lineup, lineupOf, NO_MARKS } from "../lineup.ts";
import { FLAGS } from "../table/columns.ts";
import type { StoredList } from "../table/list_file.ts";
import { type FetchOptions, fullLocation, ListSource } from "./list_source.ts";
import { type NumberedList, numberLists } from "./numbering.ts";
import { nameOfUrl } from "./remote_document.ts";
import { emptyUserData, type UserData, UserStore } from "./user_store.ts";

const MAX_PLAYLISTS = 100;
/** The number of each is stored. */
const MAX_SHIFTED = 2000;
/** The channel list in its usual places, between which a scan may move it. */
const USUAL_LIST_ID = "main";

export type ListOrigin = "channels" | "settings" | "added" | "source";

export interface ListReport {
  id: string;
  /** A path, or only the server of a URL. */
  name: string;
  origin: ListOrigin;
  channels: number;
  /** ISO 8601, in UTC. Null for a file. */
  refreshedAt: string | null;
  /** Why the last attempt to read it failed. Its last good copy is still in use. */
  error: string | null;
}

interface Member {
  source: ListSource;
  origin: ListOrigin;
  /** A download takes long, so each list has a queue of its own. */
  queue: SerialQueue;
}

const services = new WeakMap<Configuration, LineupService>();

export class LineupService {
  /** Takes warnings about the lists. */
  warn: (message: string) => void = say;
  readonly #store: UserStore;
  /** Changes of `#members`, `#user` and `#lineup` run in here. */
  readonly #queue = new SerialQueue();
  readonly #listeners = new Set<() => void>();
  readonly #markListeners = new Set<() => void>();
  #marks = NO_MARKS;
  #members: Member[] = [];
  #includesAll = false;
  #user = emptyUserData();
  #lineup = lineupOf([]);
  /** What `#lineup` was made of. */
  #madeOf: { lists: (StoredList | null)[]; moves: string } = { lists: [], moves: "" };

  constructor(private readonly configuration: Configuration) {
    this.#store = new UserStore(configuration.state_dir, (message) => this.warn(message));
  }

  /** The one of these settings, so that what the command line has read is not read again by Core. */
  static of(configuration: Configuration): LineupService {
    if (!services.has(configuration)) services.set(configuration, new LineupService(configuration));
    return services.get(configuration)!;
  }

  /** The same object until a list or a number changes. Empty before `load`. */
  get lineup(): Lineup {
    return this.#lineup;
  }

  get sources(): ListSource[] {
    return this.#members.map(({ source }) => source);
  }

  /** `listener` is called when there is a new line-up. */
  listen(listener: () => void): Disposable {
    this.#listeners.add(listener);
    return { [Symbol.dispose]: () => this.#listeners.delete(listener) };
  }

  /** `listener` is called when a mark or a group has changed, which makes no new line-up. */
  listenToMarks(listener: () => void): Disposable {
    this.#markListeners.add(listener);
    return { [Symbol.dispose]: () => this.#markListeners.delete(listener) };
  }

  #memberAt(location: string, origin: ListOrigin): Member {
    const { state_dir: stateFolder, channelsNamed } = this.configuration;
    const id = origin === "channels" && !channelsNamed ? USUAL_LIST_ID : undefined;
    const known = this.#members.find(({ source }) =>
      fullLocation(source.location) === fullLocation(location)
    );
    const warn = (message: string): void => this.warn(message);
    return known
      ? { ...known, origin }
      : { source: new ListSource(location, { stateFolder, warn, id }), origin, queue: new SerialQueue() };
  }

  #setUser(user: UserData): void {
    const [before, after] = [this.#user, user].map(({ favourites, hidden, fresh, groups }) =>
      JSON.stringify([favourites, hidden, fresh, groups])
    );
    this.#user = user;
    this.#marks = before === after ? { ...this.#marks, chosenGroup: user.chosenGroup } : {
      favourites: new Set(user.favourites),
      hidden: new Set(user.hidden),
      fresh: new Set(user.fresh),
      groups: new Map(user.groups.map(({ name, channels }) => [name, new Set(channels)])),
      chosenGroup: user.chosenGroup,
    };
  }

  async #findMembers(): Promise<void> {
    const { channels, channelsNamed, sourceList, playlists = [] } = this.configuration;
    const hasList = channelsNamed ||
      await Deno.stat(channels).then(() => true, (error) => error instanceof Deno.errors.PermissionDenied);
    const named: [string[], ListOrigin][] = sourceList && !this.#includesAll
      ? []
      : [[hasList ? [channels] : [], "channels"], [playlists, "settings"], [this.#user.playlists, "added"]];
    if (sourceList) named.push([[sourceList], "source"]);
    const members = new Map<string, Member>();
    for (const [locations, origin] of named) {
      for (const location of locations) {
        const key = fullLocation(location);
        if (!members.has(key)) members.set(key, this.#memberAt(location, origin));
      }
    }
    this.#members = [...members.values()];
  }

  /** Makes a new line-up, if anything has changed. Call it only in the queue. */
  async #rebuild(): Promise<void> {
    const members = this.#members;
    const lists = members.map(({ source }) => source.list);
    const moves = JSON.stringify(this.#user.numbers);
    const before = this.#madeOf;
    const isSame = lists.length === before.lists.length &&
      lists.every((list, at) => list === before.lists[at]);
    if (isSame && moves === before.moves) return;
    const precedenceOf = ({ source, origin }: Member): NumberedList["precedence"] => {
      if (members.length === 1 && (origin === "channels" || origin === "source")) return "always";
      // A list on a server grows by itself, and must then move no playlist's channels.
      return origin !== "channels" ? undefined : source.remote ? "new" : "always";
    };
    const numbered = members.map((member, at): NumberedList => ({
      id: member.source.id,
      table: lists[at]?.table,
      precedence: precedenceOf(member),
    }));
    const { blocks } = this.#user;
    const blocksBefore = JSON.stringify(blocks);
    const numbers = await runInSlices(numberLists(numbered, this.#user));
    if (JSON.stringify(blocks) !== blocksBefore) {
      await this.#store.change((user) => user.blocks = blocks).catch((error) => this.warn(error.message));
    }
    const parts = members.flatMap(({ source: { id, credentials } }, at) =>
      lists[at] ? [{ id, credentials, table: lists[at].table }] : []
    );
    const lineup = await runInSlices(Lineup.build(parts, numbers, (): ChannelMarks => this.#marks));
    await runInSlices(lineup.prepare(["name"]));
    this.#lineup = lineup;
    this.#madeOf = { lists, moves };
    for (const listener of this.#listeners) listener();
  }

  /** Runs `work` on a list, and logs a failure that is new. */
  #attempt({ source, queue }: Member, work: () => Promise<void>, { quiet = false } = {}): Promise<void> {
    return queue.run(async () => {
      const known = source.failure?.message;
      await work();
      const { failure, list } = source;
      if (!failure || failure.message === known || (quiet && !list)) return;
      this.warn(list ? `Using the last good copy of the channel list. ${failure.message}` : failure.message);
    });
  }

  /** Reads the files as they are now, and the kept copies of URLs. Never uses the network. */
  async loadKept(signal?: AbortSignal): Promise<void> {
    await this.#queue.run(async () => {
      this.#setUser(await this.#store.read());
      await this.#findMembers();
    });
    const members = this.#members;
    for (const member of members) {
      const { source } = member;
      // Its queue may be busy with a download.
      if (source.remote && source.list) continue;
      await this.#attempt(member, () => source.load(signal), { quiet: members.length === 1 });
    }
    await this.#queue.run(() => this.#rebuild());
  }

  /**
   * As `loadKept`, and waits for a server only if there are no channels without it.
   *
   * @throws {YagiError} if there are lists, and none can be read.
   */
  async load(options?: FetchOptions): Promise<Lineup> {
    await this.loadKept(options?.signal);
    if (!this.#lineup.length) await this.refresh(({ remote, list }) => remote !== null && !list, options);
    const failure = this.sources.find(({ failure }) => failure)?.failure;
    if (!this.#lineup.length && failure) throw failure;
    return this.#lineup;
  }

  /** Whether a list should be downloaded now, or is a file that could not be read so far. */
  isDue({ remote, list }: ListSource, nowMs: number): boolean {
    return remote ? remote.isDue(nowMs, this.configuration.playlist_refresh_minutes) : !list;
  }

  /** Downloads or reads the chosen lists again, one at a time. Failures are logged, and show in `reports`. */
  async refresh(isChosen: (source: ListSource) => boolean, options?: FetchOptions): Promise<void> {
    const members = this.#members;
    for (const member of members.filter(({ source }) => isChosen(source))) {
      const { source } = member;
      // Another call may have done it while this one waited.
      const work = async (): Promise<void> => isChosen(source) ? await source.refresh(options) : undefined;
      await this.#attempt(member, work, { quiet: members.length === 1 });
      await this.#queue.run(() => this.#rebuild());
    }
  }

  /** From the next load on, a playlist that was given as the source no longer hides the other lists. */
  includeAll(): void {
    this.#includesAll = true;
  }

  /** Stores the lists that are files, so that their channels are recognised after an edit or a scan. */
  async keep(): Promise<void> {
    for (const { source, queue } of this.#members) {
      // A box that cannot write still plays.
      if (!source.remote) await queue.run(() => source.keep()).catch(() => {});
    }
  }

  reports(): ListReport[] {
    return this.#members.map(({ source: { id, name, list, remote, failure }, origin }) => ({
      id,
      name,
      origin,
      channels: list?.table.length ?? 0,
      refreshedAt: remote?.refreshedAt ?? null,
      error: failure?.message ?? remote?.state.error ?? null,
    }));
  }

  /** By its id, path or URL. @throws {YagiError} */
  find(wanted: string): ListSource {
    const found = this.sources.find(({ id, location }) =>
      id === wanted || fullLocation(location) === fullLocation(wanted)
    );
    if (found) return found;
    const name = isHttpUrl(wanted) ? nameOfUrl(wanted) : wanted;
    throw new YagiError("bad-channel-list", `There is no playlist ${name}: "yagi playlists" gives their ids`);
  }

  #change(edit: (user: UserData) => void): Promise<void> {
    return this.#queue.run(async () => {
      this.#setUser(await this.#store.change(edit));
      await this.#findMembers();
      await this.#rebuild();
    });
  }

  async #fetch(location: string, origin: ListOrigin, options?: FetchOptions): Promise<Member> {
    const member = this.#memberAt(location, origin);
    await member.queue.run(() => member.source.refresh(options));
    if (member.source.failure) throw member.source.failure;
    return member;
  }

  /** Reads the list, and then remembers it. @throws {YagiError} if it is no list, and then nothing has changed. */
  async add(typed: string, options?: FetchOptions): Promise<ListSource> {
    if (this.#user.playlists.length >= MAX_PLAYLISTS) {
      throw new YagiError("unsupported", `There are ${MAX_PLAYLISTS} playlists already: remove one`);
    }
    const location = fullLocation(typed);
    if (!isHttpUrl(location) && await Deno.stat(location).then(({ isFile }) => !isFile, () => false)) {
      throw new YagiError("bad-channel-list", `${location} is not a file: name a playlist`);
    }
    const member = await this.#fetch(location, "added", options);
    const { source } = member;
    await this.#queue.run(async () => {
      const origin = this.#members.find((each) => each.source === source)?.origin;
      if (origin === undefined || origin === "source") {
        this.#setUser(
          await this.#store.change((user) => user.playlists = [...new Set([...user.playlists, location])]),
        );
        this.#members = [...this.#members, member];
      }
    });
    this.includeAll();
    await this.loadKept(options?.signal);
    await this.keep();
    return this.find(location);
  }

  /** Forgets a list that was added, with its numbers and favourites. @throws {YagiError} */
  async remove(source: ListSource): Promise<void> {
    const member = this.#members.find((each) => each.source === source);
    if (member?.origin !== "added") {
      throw new YagiError(
        "unsupported",
        `${source.name} was not added by a command: take it out of the settings`,
      );
    }
    const isOthers = (id: string): boolean => !id.startsWith(`${source.id}:`);
    await this.#change((user) => {
      user.playlists = user.playlists.filter((location) => location !== source.location);
      user.favourites = user.favourites.filter(isOthers);
      user.hidden = user.hidden.filter(isOthers);
      for (const group of user.groups) group.channels = group.channels.filter(isOthers);
      user.numbers = Object.fromEntries(Object.entries(user.numbers).filter(([id]) => isOthers(id)));
      delete user.blocks[source.id];
    });
    await member.queue.run(() => source.forget());
  }

  /** The first channel of a list that can be watched. */
  firstOf({ id, list }: ListSource): Channel | undefined {
    const row = Math.max(
      0,
      list!.table.columns.flags.subarray(0, list!.table.length).findIndex((flags) =>
        !(flags & FLAGS.scrambled)
      ),
    );
    return this.#lineup.byId(`${id}:${list!.table.idOf(row)}`);
  }

  /** For a change of marks or groups. @throws {YagiError} if it cannot be stored. */
  async changeMarks(edit: (user: UserData) => void): Promise<void> {
    await this.keep();
    await this.#change(edit);
    for (const listener of this.#markListeners) listener();
  }

  /** @throws {YagiError} if it cannot be stored. */
  mark(id: string, mark: "favourites" | "hidden", isOn: boolean): Promise<void> {
    return this.changeMarks((user) =>
      user[mark] = [...user[mark].filter((each) => each !== id), ...isOn ? [id] : []]
    );
  }

  /** As `move`, but the channels between its old place and its new one each move up or down one. @throws {YagiError} */
  async shift(id: string, number: number): Promise<void> {
    const lineup = this.#lineup;
    const [from, to] = [lineup.indexOf(lineup.byId(id)), lineup.indexOf({ number })];
    if (from < 0 || to < 0) return this.move(id, number);
    if (Math.abs(to - from) > MAX_SHIFTED) {
      throw new YagiError(
        "unsupported",
        `That would renumber over ${MAX_SHIFTED} channels: swap the two instead`,
      );
    }
    const span = lineup.page(Math.min(from, to), Math.abs(to - from) + 1);
    const order = from < to ? [...span.slice(1), span[0]] : [span.at(-1)!, ...span.slice(0, -1)];
    const taken = new Set(span.map((each) => each.number));
    await this.keep();
    await this.#change((user) => {
      if (this.#lineup !== lineup) throw new YagiError("busy", "The line-up has just changed: try again");
      user.numbers = Object.fromEntries(Object.entries(user.numbers).filter(([, each]) => !taken.has(each)));
      order.forEach((channel, at) => user.numbers[channel.id!] = span[at].number);
    });
  }

  /** Gives a channel a number. One that has that number takes the first one's. @throws {YagiError} */
  async move(id: string, number: number): Promise<void> {
    await this.keep();
    await this.#change((user) => {
      const [channel, other] = [this.#lineup.byId(id), this.#lineup.byNumber(number)];
      // A channel that has left its list may still have a claim on the number.
      user.numbers = Object.fromEntries(Object.entries(user.numbers).filter(([, each]) => each !== number));
      if (channel && other) user.numbers[other.id!] = channel.number;
      user.numbers[id] = number;
    });
  }
}
