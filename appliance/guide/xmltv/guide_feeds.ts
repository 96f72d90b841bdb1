// The XMLTV guides that the settings and the lists name: downloaded when due, kept, and imported.
import { fileURLToPath, pathToFileURL } from "node:url";
import { toYagiError } from "../../../pipeline/base/to_yagi_error.ts";
import { isHttpUrl } from "../../base/files.ts";
import type { Lineup } from "../../channels/lineup.ts";
import type { LineupService } from "../../channels/lists/lineup_service.ts";
import type { ListSource } from "../../channels/lists/list_source.ts";
import { listsFolder, RemoteDocument } from "../../channels/lists/remote_document.ts";
import { ByteStore } from "../../channels/table/byte_store.ts";
import { YagiError } from "../../../pipeline/base/errors.ts";
import type { Configuration } from "../../settings/load_settings.ts";
import type { Guide } from "../guide.ts";
import { type ImportResult, importXmltv } from "./import_xmltv.ts";

/** Some lists name a guide for every country. */
const MAX_GUIDES_PER_LIST = 16;
const MAX_GUIDE_BYTES = 2 ** 28;
const CHUNK_BYTES = 2 ** 16;

export interface GuideReport {
  /** A path, or only the server of a URL. */
  name: string;
  /** ISO 8601, in UTC. Null for a file. */
  refreshedAt: string | null;
  error: string | null;
}

interface Feed {
  location: string;
  remote: RemoteDocument | null;
  /** Of a file: its size and time, and the line-up, at its last import. */
  importedFor?: string;
  error?: string;
}

interface Round {
  lineup: Lineup;
  /** Changes when channels come, go or are renamed, so that a guide must be matched to them again. */
  lineupDigest: string;
  all: boolean;
  signal: AbortSignal;
  nowMs(): number;
}

/** The guides that a list's #EXTM3U line names. Only a list that is a file may name files. */
export function guidesOf(
  { location, list, remote }: Pick<ListSource, "location" | "list" | "remote">,
): string[] {
  const header = list?.facts.header ?? {};
  const addresses = [header["url-tvg"], header["x-tvg-url"], header["tvg-url"]].flatMap((text) =>
    // A comma may also be a part of a query.
    text?.split(/[,;\s]+(?=[a-z]+:\/\/|\/)|,\s*$/i) ?? []
  ).map((address) => address.trim()).filter(Boolean);
  const locations = addresses.flatMap((address) => {
    const url = URL.parse(address, remote ? location : pathToFileURL(location));
    if (url && isHttpUrl(url.href)) return url.href;
    return url?.protocol === "file:" && !url.host && !remote ? fileURLToPath(url) : [];
  });
  return [...new Set(locations)];
}

/** The chunks are copies, as the importer holds on to some. */
export function chunksOf(bytes: ByteStore): AsyncIterable<Uint8Array> {
  return ReadableStream.from(bytes.chunks(CHUNK_BYTES).map((chunk) => chunk.slice()));
}

/** Its calls must not overlap. */
export class GuideFeeds {
  #feeds = new Map<string, Feed>();
  readonly #folder: string;
  readonly #reportedLists = new Set<string>();

  constructor(
    private readonly guide: Guide,
    private readonly configuration: Configuration,
    private readonly log: (message: string) => void,
  ) {
    this.#folder = listsFolder(configuration.state_dir);
  }

  reports(): GuideReport[] {
    return [...this.#feeds.values()].map(({ location, remote, error }) => ({
      name: remote?.name ?? location,
      refreshedAt: remote?.refreshedAt ?? null,
      error: error ?? remote?.state.error ?? null,
    }));
  }

  #copyPath({ id }: RemoteDocument): string {
    return `${this.#folder}/${id}.guide`;
  }

  async #findFeeds(sources: ListSource[]): Promise<void> {
    const named = new Map<string, ListSource["credentials"]>(
      this.configuration.guides?.map((each) => [each, undefined]),
    );
    for (const source of sources) {
      const guides = guidesOf(source);
      for (const each of guides.slice(0, MAX_GUIDES_PER_LIST)) {
        named.set(each, named.get(each) ?? source.credentials);
      }
      if (guides.length <= MAX_GUIDES_PER_LIST || this.#reportedLists.has(source.id)) continue;
      this.#reportedLists.add(source.id);
      this.log(
        `${source.name} names ${guides.length} guides, of which the first ${MAX_GUIDES_PER_LIST} are used: put others in the setting "guides"`,
      );
    }
    const feeds = new Map<string, Feed>();
    for (const [url, credentials] of named) {
      const known = this.#feeds.get(url);
      const remote = isHttpUrl(url) ? new RemoteDocument({ url, credentials }, this.#folder) : null;
      if (!known) await remote?.loadState();
      feeds.set(url, known ?? { location: url, remote });
    }
    // A guide whose address has a token gets a new address with each refresh of its list.
    for (const [location, { remote }] of this.#feeds) {
      if (remote && !feeds.has(location)) await remote.forget(this.#copyPath(remote));
    }
    this.#feeds = feeds;
  }

  /** Failures are logged, each once. @throws the reason of `signal`. */
  async update(lists: LineupService, options: Pick<Round, "all" | "signal" | "nowMs">): Promise<void> {
    const { lineup, sources } = lists;
    const lineupDigest = sources.map(({ list }) => list?.facts.namesDigest).join();
    await this.#findFeeds(sources);
    const round = { ...options, lineup, lineupDigest };
    for (const feed of this.#feeds.values()) {
      try {
        await (feed.remote ? this.#updateRemote(feed, feed.remote, round) : this.#updateFile(feed, round));
      } catch (error) {
        options.signal.throwIfAborted();
        const { message } = toYagiError(error);
        if (message !== feed.error) this.log(`The guide is not brought up to date. ${message}`);
        feed.error = message;
      }
    }
  }

  #import(bytes: ByteStore, name: string, { lineup, signal }: Round): Promise<ImportResult> {
    const preview = { sizeBytes: bytes.size, chunks: chunksOf(bytes) };
    const file = { name, chunks: chunksOf(bytes), preview, signal };
    return importXmltv(this.guide, lineup, file, this.configuration.languages);
  }

  async #updateFile(feed: Feed, round: Round): Promise<void> {
    const { isFile, size, mtime } = await Deno.stat(feed.location);
    if (!isFile) {
      throw new YagiError("unreadable-source", `${feed.location} is not a file: name an XMLTV file`);
    }
    const importedFor = [size, Number(mtime), round.lineupDigest].join();
    if (importedFor === feed.importedFor && !round.all) return;
    feed.importedFor = importedFor;
    using bytes = await ByteStore.open(feed.location);
    await this.#import(bytes, feed.location, round);
    feed.error = undefined;
  }

  async #updateRemote(feed: Feed, remote: RemoteDocument, round: Round): Promise<void> {
    const { all, signal, nowMs, lineupDigest } = round;
    const path = this.#copyPath(remote);
    const hasCopy = await Deno.stat(path).then(() => true, () => false);
    if (all || remote.isDue(nowMs(), this.configuration.guide_refresh_minutes)) {
      await remote.refresh({ maxBytes: MAX_GUIDE_BYTES, hasCopy, nowMs, signal }, async (bytes) => {
        const { events, skipped, redundant } = await this.#import(bytes, remote.name, round);
        if (!events && !redundant && !Object.values(skipped).some(Boolean)) {
          throw new YagiError(
            "unreadable-source",
            `${remote.name} sent a guide with no programmes: check the URL`,
          );
        }
        remote.state.importedFor = lineupDigest;
        return bytes.saveAs(path).then(() => true, () => false);
      });
      feed.error = undefined;
    }
    if (!hasCopy || remote.state.importedFor === lineupDigest) return;
    // A copy that cannot be imported is not tried again at each look.
    remote.state.importedFor = lineupDigest;
    using bytes = await ByteStore.open(path);
    await this.#import(bytes, remote.name, round);
    await remote.saveState();
  }
}
