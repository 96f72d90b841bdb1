// The one place that decides who gets a tuner or a network connection. It belongs to the main thread.
import type { TunerSource, UrlSource } from "../types/source.ts";
import type { Priority, SubscribeOptions, Subscription } from "../types/subscription.ts";
import type { TunerSubscribeOptions, TunerSubscription } from "./subscribe_tuner.ts";

/** Who is using what: one for each subscription, so a shared multiplex has several. */
export interface ActiveSubscription {
  readonly source: TunerSource | UrlSource;
  readonly priority: Priority;
}

export interface TunerManagerOptions {
  /** Opens a connection of its own to a URL. */
  openUrl: (url: string, options: SubscribeOptions) => Promise<Subscription>;
}

/**
 * Hands out tuners and network connections. `createTunerManager` makes one for the real devices.
 *
 * @internal
 */
export class TunerManager {
  readonly #options: TunerManagerOptions;
  readonly #active = new Set<ActiveSubscription>();
  readonly #listeners = new Set<() => void>();

  constructor(options: TunerManagerOptions) {
    this.#options = options;
  }

  /** Those that have been granted, and neither disposed of nor lost. Oldest first. */
  get subscriptions(): ActiveSubscription[] {
    return [...this.#active];
  }

  /** Calls `listener` whenever `subscriptions`, or the priority of one, has changed. */
  onChange(listener: () => void): Disposable {
    this.#listeners.add(listener);
    return { [Symbol.dispose]: () => this.#listeners.delete(listener) };
  }

  /**
   * Finds a tuner for a multiplex, or shares the one that has it, and resolves at lock. From then on the tuner
   * is retuned whenever it needs it. For a URL it resolves when the stream has begun.
   *
   * @throws {YagiError} "no-device", "busy", "permission", "unsupported", "no-signal" or "network".
   */
  subscribe(source: TunerSource, options?: TunerSubscribeOptions): Promise<TunerSubscription>;
  subscribe(source: TunerSource | UrlSource, options?: SubscribeOptions): Promise<Subscription>;
  async subscribe(
    source: TunerSource | UrlSource,
    options: TunerSubscribeOptions = {},
  ): Promise<Subscription> {
    const entry = { source, priority: options.priority ?? "watching" };
    const unlist = (): void => {
      if (this.#active.delete(entry)) this.#notify();
    };
    const onLost: SubscribeOptions["onLost"] = (failure) => {
      unlist();
      options.onLost?.(failure);
    };

    let subscription: Subscription;
    if (source.kind === "url") {
      subscription = await this.#connect(source, { ...options, onLost });
    } else {
      const { subscribeTuner } = await import("./subscribe_tuner.ts");
      subscription = await subscribeTuner(source, { ...options, onLost }, (priority) => {
        entry.priority = priority;
        if (this.#active.has(entry)) this.#notify();
      });
    }
    const dispose = subscription[Symbol.asyncDispose].bind(subscription);
    subscription[Symbol.asyncDispose] = (): PromiseLike<void> => {
      const disposing = dispose();
      unlist();
      return disposing;
    };
    this.#active.add(entry);
    this.#notify();
    return subscription;
  }

  /**
   * Closes the tuners that nobody watches or records from, and leaves them to other programs for a while.
   * Returns how many.
   */
  async yieldIdleTuners(): Promise<number> {
    return (await import("./tuner_claims.ts")).yieldIdleTuners();
  }

  /** Each subscriber to a URL has a connection of its own. Sharing or limiting them belongs here. */
  #connect({ url }: UrlSource, options: SubscribeOptions): Promise<Subscription> {
    return this.#options.openUrl(url, options);
  }

  #notify(): void {
    // Deferred, so that a listener may subscribe or dispose without re-entering an eviction.
    queueMicrotask(() => this.#listeners.forEach((listener) => listener()));
  }
}
