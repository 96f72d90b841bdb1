// Opens a player's sources. Tuners go through the pretune cache.
import { mayBeSatipUrl, satipSourceOf } from "../source/satip_url.ts";
import { subscribeSource } from "../source/subscribe_source.ts";
import type { TunerManager } from "../tuner/tuner_manager.ts";
import type { PlayOptions } from "../types/player_options.ts";
import type { Source, TunerSource } from "../types/source.ts";
import type { SubscribeOptions, Subscription } from "../types/subscription.ts";
import type { PretuneCache } from "./pretune_cache.ts";

/** The PIDs in a SAT>IP address choose the service. A bad address is reported when it is opened. */
export async function withAddressedService(source: Source, options: PlayOptions): Promise<PlayOptions> {
  if (source.kind !== "url" || !mayBeSatipUrl(source.url)) return options;
  const tuned = await satipSourceOf(source.url).catch(() => undefined);
  return { pids: tuned?.expected?.pids, ...options };
}

export class PlayerSources implements AsyncDisposable {
  /** Loaded with the first tuner. */
  #multiplexes: Promise<PretuneCache> | null = null;

  constructor(private readonly tuners: TunerManager) {}

  get isOpeningEarly(): boolean {
    return this.tuners.isOpeningEarly;
  }

  async subscribe(source: Source, options: SubscribeOptions): Promise<Subscription> {
    if (source.kind !== "tuner") return subscribeSource(source, { ...options, tuners: this.tuners });
    this.#multiplexes ??= import("./pretune_cache.ts").then((module) => new module.PretuneCache(this.tuners));
    return (await this.#multiplexes).borrow(source, options);
  }

  pretune(sources: TunerSource[], isClosed: () => boolean): void {
    this.#multiplexes?.then((cache) => isClosed() || cache.pretune(sources));
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await (await this.#multiplexes)?.[Symbol.asyncDispose]();
  }
}
