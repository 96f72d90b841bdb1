import { reasonOf } from "../base/files.ts";
import { isDatabaseBusy, isDatabaseDamaged } from "../base/sqlite_errors.ts";
import { guidePath } from "./guide_path.ts";
import { GuideStore } from "./guide_store.ts";

/** Opens the guide's database. A damaged file is replaced by a new one, and an unusable one by a database in memory. */
export class GuideFile implements Disposable {
  readonly path: string;
  #store: GuideStore | undefined;
  #wasSetAside = false;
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
      this.#replaceStore(error);
    }
  }

  #setAside(): boolean {
    this.#wasSetAside = true;
    try {
      // SQLite discards the old log when it finds it beside an empty file.
      Deno.renameSync(this.path, `${this.path}.damaged`);
      return true;
    } catch {
      return false;
    }
  }

  #replaceStore(error: unknown): void {
    this[Symbol.dispose]();
    if (isDatabaseDamaged(error) && !this.#wasSetAside && this.#setAside()) {
      this.notify(`The guide was damaged, and begins again: the old one is ${this.path}.damaged`);
      return this.#open();
    }
    this.trouble = reasonOf(error);
    this.#store = new GuideStore(":memory:");
    this.notify(
      `Cannot keep the guide in ${this.path} (${this.trouble}), so it stays in memory: use another --state-dir`,
    );
  }

  /** If the store fails, `work` runs again on its replacement. Returns `otherwise` while it is locked, and once closed. */
  use<T>(work: (store: GuideStore) => T, otherwise: T): T {
    while (this.#store) {
      try {
        return work(this.#store);
      } catch (error) {
        if (isDatabaseBusy(error)) break;
        if (this.trouble !== null || (error as { code?: string }).code !== "ERR_SQLITE_ERROR") throw error;
        this.#replaceStore(error);
      }
    }
    return otherwise;
  }

  [Symbol.dispose](): void {
    this.#store?.[Symbol.dispose]();
    this.#store = undefined;
  }
}
