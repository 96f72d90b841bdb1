// A folder, an M3U or one file of local media, as items for the player.
import { YagiError } from "../../pipeline/base/errors.ts";
import { isRecording } from "../../pipeline/storage/recording_state.ts";
import { unreadable } from "../../pipeline/storage/stored_bytes.ts";
import type { PlayerEvent } from "../../pipeline/types/player_options.ts";
import type { PlaylistItem } from "../../pipeline/types/playlist_item.ts";
import { listsLocalMedia, MAX_MEDIA_M3U_BYTES, parseMediaM3u } from "./media_m3u.ts";

const MEDIA_EXTENSIONS = new Set(
  `m2t m2ts mts tp trp ts mp4 m4v mov mkv webm avi mpg mpeg flv ogv
  jpg jpeg png webp gif bmp tif tiff mp3 m4a aac flac ogg opus wav mka`.split(/\s+/),
);
const MAX_FOLDER_DEPTH = 6;
const HEAD_BYTES = 65536;
/** VDR renames a recording to .del when it is deleted. The others are what Windows and Synology leave on a disk. */
const IGNORED_NAME = /^\.|\.del$|^(\$RECYCLE\.BIN|System Volume Information|@eaDir)$/;
const inNaturalOrder = new Intl.Collator("en", { numeric: true }).compare;

/** The media files and recordings at or under `path`. What cannot be read is passed over. */
async function mediaIn(path: string, depth: number = 0): Promise<string[]> {
  try {
    if (!(await Deno.stat(path)).isDirectory) {
      return depth === 0 || MEDIA_EXTENSIONS.has(/\.(\w+)$/.exec(path)?.[1].toLowerCase() ?? "")
        ? [path]
        : [];
    }
    if (isRecording(path)) return [path];
    const names = (await Array.fromAsync(Deno.readDir(path), ({ name }) => name))
      .filter((name) => depth < MAX_FOLDER_DEPTH && !IGNORED_NAME.test(name)).sort(inNaturalOrder);
    const found: string[][] = [];
    for (const name of names) found.push(await mediaIn(`${path}/${name}`, depth + 1));
    return found.flat();
  } catch {
    return [];
  }
}

async function readHead(path: string, maxBytes: number): Promise<Uint8Array> {
  using file = await Deno.open(path);
  const bytes = new Uint8Array(Math.min(maxBytes, (await file.stat()).size));
  let length = 0;
  for (let count; length < bytes.length && (count = await file.read(bytes.subarray(length)));) {
    length += count;
  }
  return bytes.subarray(0, length);
}

/** Whether `path` is a regular file with an M3U of local media in it. */
export async function isMediaPlaylist(path: string): Promise<boolean> {
  try {
    // Reading a pipe would take its bytes from the player.
    if (!(await Deno.stat(path)).isFile) return false;
    const head = await readHead(path, HEAD_BYTES);
    const isM3u = /\.m3u8?$/i.test(path) ||
      /^\s*#EXTM3U/.test(new TextDecoder().decode(head.subarray(0, 16)));
    return isM3u && listsLocalMedia(head);
  } catch {
    return false;
  }
}

export interface MediaPlaylistOptions {
  /** Go round for ever, and read the folder or the list afresh each time. */
  loops: boolean;
  /** For an image whose entry gives no length. */
  imageSeconds?: number;
  /** Called once for each fault, however many rounds it lasts. */
  warn(message: string): void;
}

export class MediaPlaylist {
  /** Why each item has failed since it was last shown. */
  readonly #failures = new Map<string, YagiError>();
  /** The last warning about each item, and about the list. */
  readonly #warnings = new Map<string, string>();
  #shownPath: string | null = null;

  /** `path` is on this machine: a list from the network must never name local files. */
  constructor(readonly path: string, private readonly options: MediaPlaylistOptions) {}

  /**
   * From the item that was shown last, so that playback goes on where it was stopped.
   *
   * @throws {YagiError} if there is nothing, or a whole round has failed.
   */
  async *items(): AsyncGenerator<PlaylistItem> {
    let round = await this.#read();
    yield* round.slice(Math.max(0, round.findIndex(({ path }) => path === this.#shownPath)));
    while (true) {
      if (round.every(({ path }) => this.#failures.has(path))) throw this.#allFailed(round[0]);
      if (!this.options.loops) return;
      yield* round = await this.#read();
    }
  }

  /** Call with each event of the player that plays `items`. */
  onEvent(event: PlayerEvent): void {
    if (event.type === "item") {
      this.#shownPath = event.item.path;
      this.#failures.delete(event.item.path);
    } else if (event.type === "itemSkipped") {
      const { item: { path }, error } = event;
      this.#failures.set(path, error);
      if (path !== this.path) this.#warnOnce(path, `Skipped ${path}: ${error.message}`);
    }
  }

  #warnOnce(path: string, message: string): void {
    if (this.#warnings.get(path) !== message) this.options.warn(message);
    this.#warnings.set(path, message);
  }

  #allFailed(first: PlaylistItem): YagiError {
    const failure = this.#failures.get(first.path)!;
    if (first.path === this.path) return failure;
    return new YagiError("nothing-to-play", `Nothing in ${this.path} can be played: ${failure.message}`);
  }

  async #read(): Promise<PlaylistItem[]> {
    const entries = await isMediaPlaylist(this.path) ? await this.#readM3u() : [{ path: this.path }];
    const items: PlaylistItem[] = [];
    for (const { path, imageSeconds = this.options.imageSeconds } of entries) {
      const paths = await mediaIn(path);
      // An entry that is missing goes to the player, which says why.
      for (const each of paths.length || path === this.path ? paths : [path]) {
        items.push({ path: each, imageSeconds });
      }
    }
    const present = new Set([this.path, ...items.map(({ path }) => path)]);
    for (const byPath of [this.#failures, this.#warnings]) {
      for (const path of byPath.keys()) if (!present.has(path)) byPath.delete(path);
    }
    if (items.length) return items;
    const remedy = "put videos, images or recordings there, and make them readable";
    throw new YagiError("nothing-to-play", `There is nothing to play in ${this.path}: ${remedy}`);
  }

  async #readM3u(): Promise<PlaylistItem[]> {
    const bytes = await readHead(this.path, MAX_MEDIA_M3U_BYTES + 1).catch((cause) => {
      throw unreadable(this.path, cause);
    });
    const { items, ignoredLines: [first, ...more] } = parseMediaM3u(bytes, this.path);
    if (first) {
      const lines = `line ${first}${more.length ? ` and ${more.length} more` : ""}`;
      this.#warnOnce(
        this.path,
        `Skipped ${lines} of ${this.path}: a list of media may name only local files`,
      );
    }
    return items;
  }
}

/** Null for what plays by itself: a file, a recording, or a folder that has no media. */
export async function playlistAt(path: string, options: MediaPlaylistOptions): Promise<MediaPlaylist | null> {
  const isList = await isMediaPlaylist(path) || (await mediaIn(path)).some((each) => each !== path);
  return isList ? new MediaPlaylist(path, options) : null;
}
