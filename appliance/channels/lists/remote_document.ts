// A list or a guide on a server: its download, and when the next is due.
import { YagiError } from "../../../pipeline/base/errors.ts";
import { toYagiError } from "../../../pipeline/base/to_yagi_error.ts";
import type { ListAnswer } from "../../../pipeline/types/list_answer.ts";
import type { UrlSource } from "../../../pipeline/types/source.ts";
import { PRIVATE_FILE, replaceAtomically } from "../../base/files.ts";
import { readTextFile } from "../../base/text_file.ts";
import { ByteStore, makePrivateFolder } from "../table/byte_store.ts";
import { hashOf } from "../table/hash_index.ts";

const FORMAT_VERSION = 1;
const MAX_STATE_BYTES = 2 ** 20;
const DEFAULT_REFRESH_MINUTES = 12 * 60;
const FIRST_RETRY_MS = 60_000;
const MAX_DOWNLOAD_MS = 30 * 60_000;
/** Providers make a long list when it is asked for. */
const SILENCE_MS = 60_000;
const NOT_MODIFIED = 304;

/** Stands for a path or a URL in file names, ids and messages. */
export function idOfLocation(location: string): string {
  return [hashOf(location), hashOf(location, 1)].map((hash) => hash.toString(36).padStart(7, "0")).join("")
    .slice(4);
}

/** Only the server: a password or a token may be in any other part. */
export function nameOfUrl(url: string): string {
  return URL.parse(url)?.origin ?? "an address that is no URL";
}

export function listsFolder(stateFolder: string): string {
  return `${stateFolder}/lists`;
}

export interface RefreshState {
  attemptedAtMs?: number;
  refreshedAtMs?: number;
  /** In a row. */
  failures?: number;
  error?: string;
  etag?: string;
  lastModified?: string;
  /** Of a guide: the line-up for which it was last imported. */
  importedFor?: string;
}

export interface DownloadOptions {
  maxBytes: number;
  /** There is a copy, so the server may say that nothing has changed. */
  hasCopy: boolean;
  nowMs(): number;
  signal?: AbortSignal;
  silenceMs?: number;
  /** A request for `url` that has been made already. */
  begun?: { url: string; answer: ListAnswer };
}

export class RemoteDocument {
  readonly id: string;
  readonly name: string;
  state: RefreshState = {};

  /** Without `folder`, nothing is stored. */
  constructor(private readonly target: Omit<UrlSource, "kind">, private readonly folder?: string) {
    this.id = idOfLocation(target.url);
    this.name = nameOfUrl(target.url);
  }

  get #statePath(): string {
    return `${this.folder}/${this.id}.json`;
  }

  /** ISO 8601, in UTC. */
  get refreshedAt(): string | null {
    return new Date(this.state.refreshedAtMs ?? NaN).toJSON();
  }

  /** Deletes its state, and the copy that its owner has kept. */
  async forget(copyPath: string): Promise<void> {
    for (const path of [this.#statePath, copyPath]) await Deno.remove(path).catch(() => {});
  }

  async loadState(): Promise<void> {
    if (!this.folder) return;
    const stored = await readTextFile(this.#statePath, MAX_STATE_BYTES).then(JSON.parse).catch(() => null);
    if (stored?.version === FORMAT_VERSION) this.state = stored;
  }

  /** Without it, the next start only downloads sooner. */
  async saveState(): Promise<void> {
    if (!this.folder) return;
    const text = `${JSON.stringify({ version: FORMAT_VERSION, ...this.state })}\n`;
    await makePrivateFolder(this.folder).then(() => replaceAtomically(this.#statePath, text, PRIVATE_FILE))
      .catch(() => {});
  }

  /** After a failure the pause doubles from a minute up to the interval. A last attempt in the future does not count. */
  isDue(nowMs: number, intervalMinutes: number = DEFAULT_REFRESH_MINUTES): boolean {
    const { attemptedAtMs = NaN, refreshedAtMs, failures = 0 } = this.state;
    // An interval of 0 means that it is downloaded once.
    if (!intervalMinutes && refreshedAtMs !== undefined) return false;
    const intervalMs = (intervalMinutes || DEFAULT_REFRESH_MINUTES) * 60_000;
    const pauseMs = failures ? Math.min(intervalMs, FIRST_RETRY_MS * 2 ** (failures - 1)) : intervalMs;
    return !(nowMs > attemptedAtMs - FIRST_RETRY_MS && nowMs < attemptedAtMs + pauseMs);
  }

  /**
   * Downloads it, unless it is unchanged. `accept` throws for what will not do, and returns whether it has kept a copy.
   *
   * @throws {YagiError} or the reason of `signal`.
   */
  async refresh(options: DownloadOptions, accept: (bytes: ByteStore) => Promise<boolean>): Promise<void> {
    try {
      using bytes = new ByteStore(this.folder);
      const validators = await this.#download(bytes, options);
      const isKept = !validators || await accept(bytes);
      const nowMs = options.nowMs();
      const outcome = { attemptedAtMs: nowMs, refreshedAtMs: nowMs, failures: 0, error: undefined };
      this.state = { ...this.state, ...validators, ...outcome };
      if (isKept) await this.saveState();
      // The stored state must go on describing the stored copy.
      else this.state.etag = this.state.lastModified = undefined;
    } catch (thrown) {
      options.signal?.throwIfAborted();
      const error = toYagiError(thrown);
      const failures = (this.state.failures ?? 0) + 1;
      this.state = { ...this.state, attemptedAtMs: options.nowMs(), failures, error: error.message };
      if (options.hasCopy) await this.saveState();
      throw error;
    }
  }

  /** Null if it has not changed. */
  async #download(
    bytes: ByteStore,
    { maxBytes, hasCopy, signal, begun, silenceMs = SILENCE_MS }: DownloadOptions,
  ): Promise<Pick<RefreshState, "etag" | "lastModified"> | null> {
    const { HttpClient, HttpStatusError } = await import("../../../pipeline/network/http_client.ts");
    const { etag, lastModified } = hasCopy ? this.state : {} as RefreshState;
    const conditions = {
      ...etag && { "If-None-Match": etag },
      ...lastModified && { "If-Modified-Since": lastModified },
    };
    const client = new HttpClient(this.target);
    const failure = (what: string): YagiError => new YagiError("network", `${this.name} ${what}`);
    const tooLarge = failure(`is over the limit of ${maxBytes / 2 ** 20} MiB: check the URL`);
    const over = new AbortController();
    const endMs = performance.now() + MAX_DOWNLOAD_MS;
    let timer = setTimeout(() => over.abort(), silenceMs);
    try {
      const stop = signal ? AbortSignal.any([over.signal, signal]) : over.signal;
      const { body, header } = begun?.url === this.target.url
        ? begun.answer
        : await client.get(client.url, stop, conditions);
      if (Number(header("content-length")) > maxBytes) throw tooLarge;
      for (let next = await body.next(); !next.done; next = await body.next()) {
        if (bytes.size + next.value.length > maxBytes) throw tooLarge;
        bytes.append(next.value);
        clearTimeout(timer);
        timer = setTimeout(() => over.abort(), silenceMs);
        if (performance.now() > endMs) over.abort();
        stop.throwIfAborted();
      }
      stop.throwIfAborted();
      return { etag: header("etag"), lastModified: header("last-modified") };
    } catch (error) {
      if (error instanceof HttpStatusError && error.status === NOT_MODIFIED && hasCopy) return null;
      if (error instanceof YagiError) {
        // The client's messages have the path, which may hold a token.
        throw new YagiError(error.code, error.message.replaceAll(client.name, () => this.name));
      }
      throw failure(
        `${over.signal.aborted ? "did not come in time" : "broke off"}: check the network and the server`,
      );
    } finally {
      clearTimeout(timer);
      over.abort();
    }
  }
}
