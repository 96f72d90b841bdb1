// One channel list, from a file or a server, and the copy of it that is kept in the state folder.
import { resolve } from "node:path";
import { YagiError } from "../../../pipeline/base/errors.ts";
import { credentialsOf } from "../../../pipeline/network/url_credentials.ts";
import type { UrlSource } from "../../../pipeline/types/source.ts";
import { isHttpUrl, reasonOf } from "../../base/files.ts";
import { throwAsMisplaced } from "../../base/misplaced_file.ts";
import { runInSlices } from "../../base/steps.ts";
import { ByteStore } from "../table/byte_store.ts";
import { openList, type StoredList } from "../table/list_file.ts";
import { MAX_LIST_BYTES, readList, refusal, TOO_LARGE } from "../table/read_list.ts";
import { type DownloadOptions, idOfLocation, listsFolder, RemoteDocument } from "./remote_document.ts";

/** A smaller file is read at each start, which is quick, and cannot miss an edit. */
const MIN_CACHED_BYTES = 2 ** 20;

export interface ListSourceOptions {
  /** Without one, nothing is kept. */
  stateFolder?: string;
  warn(message: string): void;
  /** By default it follows from the location. */
  id?: string;
}

export type FetchOptions = Partial<Pick<DownloadOptions, "nowMs" | "signal" | "silenceMs" | "begun">>;

/** A path becomes absolute. */
export function fullLocation(location: string): string {
  return isHttpUrl(location) ? location : resolve(location);
}

/** A pipe can be read only once, and only from its start. */
async function readPipe(path: string): Promise<ByteStore> {
  using owned = new DisposableStack();
  const bytes = owned.use(new ByteStore());
  for await (const chunk of (await Deno.open(path)).readable) {
    if (bytes.size + chunk.length > MAX_LIST_BYTES) throw new Error(TOO_LARGE);
    bytes.append(chunk);
    bytes.forgetPath();
  }
  owned.move();
  return bytes;
}

/** Its calls must not overlap. */
export class ListSource {
  readonly id: string;
  /** For messages. It holds no secret. */
  readonly name: string;
  readonly remote: RemoteDocument | null;
  /** A server's list leaves out the password that its streams and guides want. */
  readonly credentials: UrlSource["credentials"];
  /** The last good edition. */
  list: StoredList | null = null;
  /** Why the last attempt to read it failed. */
  failure: YagiError | null = null;
  readonly #folder: string | undefined;
  #isSaved = false;
  #isPipe = false;

  constructor(readonly location: string, private readonly options: ListSourceOptions) {
    this.#folder = options.stateFolder && listsFolder(options.stateFolder);
    this.id = options.id ?? idOfLocation(fullLocation(location));
    this.remote = isHttpUrl(location) ? new RemoteDocument({ url: location }, this.#folder) : null;
    this.name = this.remote?.name ?? location;
    const url = this.remote && URL.parse(location);
    this.credentials = url ? credentialsOf(url) : undefined;
  }

  /** Whether a copy has been kept. */
  hasCopy(): Promise<boolean> {
    return Deno.stat(this.#copyPath).then(() => true, () => false);
  }

  get #copyPath(): string {
    return `${this.#folder}/${this.id}.list`;
  }

  async #openCopy(): Promise<StoredList | null> {
    const bytes = this.#folder && await ByteStore.open(this.#copyPath, { whole: true }).catch(() => null);
    if (!bytes) return null;
    const list = await runInSlices(openList(bytes));
    if (!list) bytes[Symbol.dispose]();
    this.#isSaved = list !== null;
    return list;
  }

  /** Reads the file as it is now, or the kept copy of a URL, if there is one. Never uses the network. */
  async load(signal?: AbortSignal): Promise<void> {
    if (this.list && (this.remote || this.#isPipe)) return;
    if (this.remote) {
      this.list = await this.#openCopy();
      if (this.list) await this.remote.loadState();
      return;
    }
    try {
      await this.#readFile(signal);
      this.failure = null;
    } catch (error) {
      signal?.throwIfAborted();
      const known = error instanceof YagiError ? error : refusal(this.name, reasonOf(error));
      this.failure = await throwAsMisplaced(known, this.location, "channels").catch((failure) => failure);
    }
  }

  async #readFile(signal?: AbortSignal): Promise<void> {
    const { location, name } = this;
    const { isFile, size, mtime, ctime, ino } = await Deno.stat(location);
    this.#isPipe = !isFile;
    const stamp = size < MIN_CACHED_BYTES ? undefined : [size, Number(mtime), Number(ctime), ino].join();
    const previous = this.list ?? await this.#openCopy();
    if (stamp && previous?.facts.stamp === stamp) return this.#use(previous);
    using bytes = isFile ? await ByteStore.open(location) : await readPipe(location);
    const options = { name, isFetched: false, previous: previous?.table, folder: this.#folder, stamp };
    const list = await runInSlices(readList(bytes, options), signal);
    if (JSON.stringify(list.facts) === JSON.stringify(previous?.facts)) {
      list.bytes[Symbol.dispose]();
      return this.#use(previous!);
    }
    const hadCopy = this.#isSaved;
    this.#isSaved = false;
    this.#use(list);
    // A short list is not stored merely for being looked at.
    if (hadCopy || stamp) await this.keep().catch(() => {});
    list.bytes.forgetPath();
  }

  #use(list: StoredList): void {
    if (list !== this.list) list.facts.warnings.forEach((warning) => this.options.warn(warning));
    this.list = list;
  }

  /** Stores it, so that its channels are recognised in its next edition. */
  async keep(): Promise<void> {
    if (this.#isSaved || !this.list || !this.#folder || this.#isPipe) return;
    await this.list.bytes.saveAs(this.#copyPath);
    this.#isSaved = true;
  }

  /** Downloads it, or reads the file again. After a failure, which is left in `failure`, `list` is as it was. */
  async refresh({ nowMs = Date.now, ...options }: FetchOptions = {}): Promise<void> {
    await this.load(options.signal);
    try {
      await this.remote?.refresh(
        { ...options, nowMs, maxBytes: MAX_LIST_BYTES, hasCopy: this.list !== null },
        (bytes) => this.#accept(bytes, options.signal),
      );
      if (this.remote) this.failure = null;
    } catch (error) {
      options.signal?.throwIfAborted();
      this.failure = error as YagiError;
    }
  }

  async #accept(bytes: ByteStore, signal?: AbortSignal): Promise<boolean> {
    const { name, list: previous } = this;
    bytes.forgetPath();
    const options = { name, isFetched: true, previous: previous?.table, folder: this.#folder };
    const list = await runInSlices(readList(bytes, options), signal);
    // A server that states no length, or that has itself been cut off, ends its answer as if all were well.
    const isCut = previous?.facts.endsCleanly && !list.facts.endsCleanly &&
      list.table.length < previous.table.length;
    if (isCut || list.facts.digest === previous?.facts.digest) {
      list.bytes[Symbol.dispose]();
      if (isCut) throw new YagiError("network", `${name} sent a list that is cut short: check the server`);
      return this.#isSaved;
    }
    this.#isSaved = false;
    this.#use(list);
    await this.keep().catch((error) =>
      this.options.warn(`Cannot keep a copy of ${name}: ${reasonOf(error)}`)
    );
    list.bytes.forgetPath();
    return this.#isSaved;
  }

  /** Deletes what is kept of it. */
  async forget(): Promise<void> {
    await (this.remote?.forget(this.#copyPath) ?? Deno.remove(this.#copyPath).catch(() => {}));
  }
}
