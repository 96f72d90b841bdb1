import { toYagiError } from "../base/to_yagi_error.ts";
import type { YagiError } from "../base/errors.ts";
import type { PlayerEvent } from "../types/player_options.ts";
import type { PlaylistItem } from "../types/playlist_item.ts";

export type Items = Iterable<PlaylistItem | string> | AsyncIterable<PlaylistItem | string>;

/** Each is a new object, as a list may hold the same one twice. */
async function* copiesOf(items: Items): AsyncGenerator<PlaylistItem> {
  for await (const item of items) yield typeof item === "string" ? { path: item } : { ...item };
}

/** The items of a playlist that have been asked for, and have neither reached the screen nor been skipped. */
export class ItemQueue implements Disposable {
  readonly #waiting: PlaylistItem[] = [];
  readonly #rest: AsyncGenerator<PlaylistItem>;
  #pulling: PromiseWithResolvers<void> | null = null;
  #isExhausted = false;
  #listFailure: YagiError | null = null;
  #lastSkip: YagiError | null = null;
  #lastShown: PlaylistItem | null = null;
  isClosed = false;

  constructor(items: Items, private readonly notify: (event: PlayerEvent) => void) {
    this.#rest = copiesOf(items);
  }

  /** What the list itself threw or, if nothing in it could be played, why the last item could not. */
  get failure(): YagiError | null {
    return this.#listFailure ?? (this.#lastShown ? null : this.#lastSkip);
  }

  /** Null past the end of the list, and once closed. */
  async at(index: number): Promise<PlaylistItem | null> {
    while (index >= this.#waiting.length && !this.#isExhausted && !this.isClosed) await this.#pull();
    return this.isClosed ? null : this.#waiting[index] ?? null;
  }

  #pull(): Promise<void> {
    if (this.#pulling) return this.#pulling.promise;
    const pulling = this.#pulling = Promise.withResolvers<void>();
    this.#rest.next().then(({ done, value }) => {
      if (done) this.#isExhausted = true;
      else this.#waiting.push(value);
    }, (error) => {
      this.#isExhausted = true;
      this.#listFailure = toYagiError(error);
    }).then(() => {
      this.#pulling = null;
      pulling.resolve();
    });
    return pulling.promise;
  }

  onShown(item: PlaylistItem): void {
    this.drop(item);
    this.#lastShown = item;
    this.notify({ type: "item", item });
  }

  onSkipped(item: PlaylistItem, error: YagiError): void {
    this.drop(item);
    this.#lastSkip = error;
    this.notify({ type: "itemSkipped", item, error });
  }

  /** The item that playback has come to, when it began at `first`. */
  onScreenSince(first: PlaylistItem): PlaylistItem {
    return this.#waiting[0] === first ? first : this.#lastShown ?? first;
  }

  drop(item: PlaylistItem): void {
    const index = this.#waiting.indexOf(item);
    if (index >= 0) this.#waiting.splice(index, 1);
  }

  [Symbol.dispose](): void {
    this.isClosed = true;
    this.#pulling?.resolve();
    this.#rest.return(undefined).catch(() => {});
  }
}
