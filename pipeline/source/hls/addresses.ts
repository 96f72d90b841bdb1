// Where each variant's and rendition's playlist is now. Addresses expire, and then the original one gives new ones.
import { YagiError } from "../../base/errors.ts";
import type { HttpClient } from "../../network/http_client.ts";
import type { Downloader } from "./downloader.ts";
import { MAX_NESTING } from "./limits.ts";
import {
  type MediaPlaylist,
  parsePlaylist,
  type Playlist,
  type Rendition,
  type Variant,
} from "./playlist.ts";
import { pastLimit } from "./playlist_tags.ts";

/** A playlist's text, and where it was found after redirects. */
export interface FetchedPlaylist {
  text: string;
  url: URL;
}

/** One of the first playlist's entries, or null if that was a media playlist itself. */
export type Entry = Variant | Rendition | null;

function identityOf(entry: Variant | Rendition): string {
  return JSON.stringify(
    "kind" in entry
      ? [entry.kind, entry.group, entry.name, entry.language]
      : [entry.bitsPerSecond, entry.size],
  );
}

function entriesLike(entry: Variant | Rendition, playlist: Playlist): (Variant | Rendition)[] {
  if (playlist.kind === "media") return [];
  return "kind" in entry ? playlist.renditions : playlist.variants;
}

export class Addresses {
  #current: Playlist;
  /** Where each playlist was last found. A redirect often begins a session, which reloading must stay in. */
  readonly #found = new Map<Entry, URL>();
  #renewing: Promise<void> | null = null;
  /** Counts the renewals. */
  epoch = 0;

  constructor(
    readonly first: Playlist,
    private readonly client: HttpClient,
    private readonly downloader: Downloader,
    private readonly reopen: () => Promise<FetchedPlaylist>,
  ) {
    this.#current = first;
  }

  /** @throws {YagiError} */
  async load(entry: Entry): Promise<MediaPlaylist> {
    const { name } = this.client;
    const { epoch } = this;
    let url = this.#found.get(entry) ?? this.#listedUrl(entry);
    let variables = this.#current.kind === "multivariant" ? this.#current.variables : undefined;
    for (let depth = 0; depth < MAX_NESTING; depth++) {
      const playlist = parsePlaylist(await this.downloader.playlist(url), name, variables);
      if (playlist.kind === "media") {
        if (epoch === this.epoch) this.#found.set(entry, playlist.url);
        return playlist;
      }
      url = this.client.resolve(playlist.variants[0].uri, playlist.url);
      variables = playlist.variables;
    }
    throw pastLimit(name, `playlists nested over ${MAX_NESTING} deep`);
  }

  /**
   * Asks the original address again, unless that has been done since `epoch`. If it fails the old addresses stay,
   * since the original may have been good for one use only.
   */
  async renew(epoch: number): Promise<void> {
    if (epoch !== this.epoch) return;
    await (this.#renewing ??= this.#renew().catch(() => {}).finally(() => this.#renewing = null));
  }

  async #renew(): Promise<void> {
    this.#current = parsePlaylist(await this.reopen(), this.client.name);
    this.#found.clear();
    this.epoch++;
  }

  #listedUrl(entry: Entry): URL {
    const current = this.#current;
    if (!entry || (current.kind === "media" && !("kind" in entry))) return current.url;
    const [before, now] = [this.first, current].map((playlist) => entriesLike(entry, playlist));
    const isAlike = (other: Variant | Rendition): boolean => identityOf(other) === identityOf(entry);
    // A server that states the measured rate lists the same variants differently each time.
    const match = now.filter(isAlike)[before.filter(isAlike).indexOf(entry)] ?? now[before.indexOf(entry)];
    if (match?.uri) return this.client.resolve(match.uri, current.url);
    throw new YagiError(
      "network",
      `${this.client.name} no longer lists a stream that was playing: check the server`,
    );
  }
}
