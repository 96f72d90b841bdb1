// Keeps the lists and the guides up to date for as long as Yagi runs.
import { sleep } from "../../pipeline/base/back_off.ts";
import { SerialQueue } from "../../pipeline/base/serial_queue.ts";
import { toYagiError } from "../../pipeline/base/to_yagi_error.ts";
import type { ListSource } from "../channels/lists/list_source.ts";
import type { LineupService } from "../channels/lists/lineup_service.ts";
import type { Guide } from "../guide/guide.ts";
import type { GuideFeeds, GuideReport } from "../guide/xmltv/guide_feeds.ts";
import type { Configuration } from "../settings/load_settings.ts";

export interface RefreshTimes {
  /** The delay before the first check, which keeps downloads out of start-up. */
  firstMs: number;
  /** Between two checks of what is due. It never sleeps until then, as the clock may jump. */
  lookMs: number;
  nowMs(): number;
}

const REFRESH_TIMES: RefreshTimes = { firstMs: 2000, lookMs: 30_000, nowMs: Date.now };

export class Refresher implements AsyncDisposable {
  readonly #stop = new AbortController();
  /** Imports run in here. */
  readonly #queue = new SerialQueue();
  #guide: Guide | null = null;
  #feeds: GuideFeeds | null = null;
  #running: Promise<void> | null = null;

  constructor(
    private readonly configuration: Configuration,
    private readonly lists: LineupService,
    private readonly log: (message: string) => void,
    private readonly times: RefreshTimes = REFRESH_TIMES,
  ) {}

  /** Aborts when it is disposed of. */
  get signal(): AbortSignal {
    return this.#stop.signal;
  }

  /** The guides that have been looked at so far. */
  get guides(): GuideReport[] {
    return this.#feeds?.reports() ?? [];
  }

  importInto(guide: Guide): void {
    this.#guide = guide;
  }

  /** Begins to refresh what is due. */
  start(): void {
    this.#running = this.#run();
  }

  #report(error: unknown): void {
    if (!this.signal.aborted) this.log(toYagiError(error).message);
  }

  async #run(): Promise<void> {
    const { lists, signal, times: { firstMs, lookMs, nowMs } } = this;
    await sleep(firstMs, signal);
    if (!signal.aborted && !lists.sources.length) {
      await lists.loadKept(signal).catch((error) => this.#report(error));
    }
    if (!signal.aborted) await lists.keep();
    while (!signal.aborted) {
      await lists.refresh((source) => lists.isDue(source, nowMs()), { signal, nowMs })
        .catch((error) => this.#report(error));
      await this.updateGuides();
      await sleep(lookMs, signal);
    }
  }

  /** Imports the guides that are due or new, or all of them. Never rejects. */
  updateGuides({ all = false }: { all?: boolean } = {}): Promise<void> {
    const { configuration, lists, signal, times: { nowMs } } = this;
    return this.#queue.run(async () => {
      const hasGuides = configuration.guides?.length || lists.sources.some(({ list }) => list?.facts.header);
      if (!this.#guide || !hasGuides || !lists.lineup.length || signal.aborted) return;
      const { GuideFeeds } = await import("../guide/xmltv/guide_feeds.ts");
      this.#feeds ??= new GuideFeeds(this.#guide, configuration, this.log);
      await this.#feeds.update(lists, { all, signal, nowMs });
    }).catch((error) => this.#report(error));
  }

  /** Refreshes one list or all, whether they are due or not. The guides follow in the background. */
  async refreshNow(only?: ListSource): Promise<void> {
    const { signal, times: { nowMs } } = this;
    await this.lists.refresh((source) => !only || source === only, { signal, nowMs });
    this.updateGuides({ all: !only });
  }

  /** Resolves when the imports that have been asked for are done. */
  idle(): Promise<unknown> {
    return this.#queue.idle();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#stop.abort();
    await Promise.all([this.#running, this.idle()]);
  }
}
