// Opens a player's sources. Tuners go through the pretune cache.
import { subscribeSource } from "../source/subscribe_source.ts";
import type { TunerManager } from "../tuner/tuner_manager.ts";
import type { Source, TunerSource } from "../types/source.ts";
import type { SubscribeOptions, Subscription } from "../types/subscription.ts";
import type { PretuneCache } from "./pretune_cache.ts";

export class PlayerSources implements AsyncDisposable {
  /** Loaded with the first tuner. */
  #multiplexes: Promise<PretuneCache> | null = null;

  constructor(private readonly tuners: TunerManager) {}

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
