import { reasonOf } from "../base/files.ts";
import { guidePath } from "./guide_path.ts";
import { GuideStore } from "./guide_store.ts";

function isBusy(error: unknown): boolean {
  return /is locked/.test(reasonOf(error));
}

function isDamage(error: unknown): boolean {
  return /malformed|not a database|no such (table|column)|file format/.test(reasonOf(error));
}

/** Always has a store to offer: the file's, a new file's in place of a damaged one, or one in memory. */
export class GuideFile implements Disposable {
  readonly path: string;
  #store: GuideStore | undefined;
  #hasBegunAgain = false;
  /** Why the guide is in memory, if it is. */
  trouble: string | null = null;

  constructor(private readonly folder: string, private readonly notify: (message: string) => void) {
    this.path = guidePath(folder);
    this.#open();
  }

  #open(): void {
    try {
      Deno.mkdirSync(this.folder, { recursive: true });
      this.#store = new GuideStore(this.path);
    } catch (error) {
      this.#giveUp(error);
    }
  }

  #setAside(): boolean {
    this.#hasBegunAgain = true;
    try {
      // SQLite discards the old log when it finds it beside an empty file.
      Deno.renameSync(this.path, `${this.path}.damaged`);
      return true;
    } catch {
      return false;
    }
  }

  #giveUp(error: unknown): void {
    this[Symbol.dispose]();
    if (isDamage(error) && !this.#hasBegunAgain && this.#setAside()) {
      this.notify(`The guide was damaged, and begins again: the old one is ${this.path}.damaged`);
      return this.#open();
    }
    this.trouble = reasonOf(error);
    this.#store = new GuideStore(":memory:");
    this.notify(
      `Cannot keep the guide in ${this.path} (${this.trouble}), so it stays in memory: use another --state-dir`,
    );
  }

  /** If the store fails, `work` is done again on the next. Gives `otherwise` while it is locked, and once closed. */
  use<T>(work: (store: GuideStore) => T, otherwise: T): T {
    while (this.#store) {
      try {
        return work(this.#store);
      } catch (error) {
        if (isBusy(error)) break;
        if (this.trouble !== null || (error as { code?: string }).code !== "ERR_SQLITE_ERROR") throw error;
        this.#giveUp(error);
      }
    }
    return otherwise;
  }

  [Symbol.dispose](): void {
    this.#store?.[Symbol.dispose]();
    this.#store = undefined;
  }
}
