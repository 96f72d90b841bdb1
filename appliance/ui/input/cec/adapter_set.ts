// The machine's CEC adapters, as they come and go.
import { CecAdapter, cecPaths, type CecState } from "../../../../ffi/cec.ts";
import { isPermissionError } from "../../../../pipeline/base/to_yagi_error.ts";

/** Only root can open a new device node until udev has set its permissions. */
const PERMISSION_TIMEOUT_MS = 2000;

export class AdapterSet implements AsyncDisposable {
  readonly open: Map<string, CecAdapter> = new Map();
  #paths: string[] = [];
  readonly #forbiddenSinceMs = new Map<string, number>();

  constructor(private readonly notify: (message: string) => void) {}

  get isEmpty(): boolean {
    return this.#paths.length === 0;
  }

  /** Call when /dev has changed. */
  async rescan(): Promise<void> {
    this.#paths = await cecPaths();
  }

  /** Opens those that are new, and closes those that have gone. */
  async states(): Promise<CecState[]> {
    const states: CecState[] = [];
    for (const path of new Set([...this.#paths, ...this.open.keys()])) {
      const adapter = this.open.get(path) ?? await this.#tryOpen(path);
      const state = await adapter?.state();
      if (state) states.push(state);
      else await this.#close(path);
    }
    return states;
  }

  async #tryOpen(path: string): Promise<CecAdapter | undefined> {
    try {
      this.open.set(path, await CecAdapter.open(path));
      this.#forbiddenSinceMs.delete(path);
    } catch (error) {
      if (!isPermissionError(error)) return;
      const sinceMs = this.#forbiddenSinceMs.get(path) ?? performance.now();
      const isOverdue = performance.now() - sinceMs > PERMISSION_TIMEOUT_MS;
      this.#forbiddenSinceMs.set(path, isOverdue ? Infinity : sinceMs);
      if (isOverdue) this.notify(`Cannot use ${path} for HDMI-CEC: join the group "video"`);
    }
    return this.open.get(path);
  }

  async #close(path: string): Promise<void> {
    await this.open.get(path)?.[Symbol.asyncDispose]();
    this.open.delete(path);
  }

  async closeAll(): Promise<void> {
    for (const path of this.open.keys()) await this.#close(path);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.closeAll();
  }
}
