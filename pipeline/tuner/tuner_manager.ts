// The one place that decides who gets a tuner or a network connection. It belongs to the main thread.
import type { GuideSection } from "../transport/guide/section_tap.ts";
import type { TunerSource, UrlSource } from "../types/source.ts";
import type { Priority, SubscribeOptions, Subscription } from "../types/subscription.ts";
import { type EarlyPreferences, EarlySubscription } from "./early_subscription.ts";
import type { NetworkDevice } from "./network/protocol.ts";
import type {
  Claim,
  FrontendInfo,
  LockOptions,
  NetworkBackend,
  TunerBackend,
  TunerStream,
  TunerUser,
} from "./backend.ts";
import type { TunerPool } from "./tuner_pool.ts";

export interface TunerSubscribeOptions extends SubscribeOptions, LockOptions, Pick<Claim, "order"> {}

export interface TunerSubscription extends TunerStream {
  readonly adapter: number;
  readonly info: FrontendInfo;
  readonly isLocked: boolean;
  /** Replaces the `priority` and the `order` that it was subscribed with. */
  setPriority(priority: Priority, order?: number): void;
  /** For another service of the same multiplex: a tuner with a PID filter is to pass that one. */
  setExpected(expected: TunerUser["expected"]): void;
}

/** Who is using what: one for each subscription, so a shared multiplex has several. */
export interface ActiveSubscription {
  readonly source: TunerSource | UrlSource;
  readonly priority: Priority;
  /** Another subscriber would take nothing from it, nor need a second tuner or connection. */
  readonly isShareable: boolean;
}

export interface TunerManagerOptions {
  /** Called once, when a tuner is first needed. */
  loadBackend: () => Promise<TunerBackend>;
  /** Subscribes to a URL. Subscribers to one live HTTP stream share its connection. */
  openUrl: (source: UrlSource, options: SubscribeOptions) => Promise<Subscription>;
}

function namesNetwork({ setup, server }: Pick<TunerSource, "setup" | "server">): boolean {
  return server !== undefined || Boolean(setup?.networkTuners?.length);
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
  #early: { source: UrlSource; subscription: EarlySubscription } | undefined;
  #pool: Promise<TunerPool> | undefined;
  #network: Promise<NetworkBackend> | undefined;
  /** The process has no screen, so its main thread has time to remultiplex. */
  isHeadless: boolean = false;
  /** Called when a remembered network device has been found at another address. */
  onDeviceMoved: ((device: NetworkDevice) => void) | undefined;
  /** Called when a recording begins to read a source. The guide's sections are passed to the result. */
  openSectionSink: ((source: TunerSource | UrlSource) => (sections: GuideSection[]) => void) | undefined;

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
   * @throws {YagiError} "no-device", "no-firmware", "busy", "permission", "unsupported", "no-signal" or "network".
   */
  subscribe(source: TunerSource, options?: TunerSubscribeOptions): Promise<TunerSubscription>;
  subscribe(source: TunerSource | UrlSource, options?: SubscribeOptions): Promise<Subscription>;
  subscribe(source: TunerSource | UrlSource, options: TunerSubscribeOptions = {}): Promise<Subscription> {
    return source.kind === "url"
      ? this.#subscribeUrl(source, options)
      : this.#subscribeTuner(source, options);
  }

  /** Connects now, for the player that will subscribe to this very `source`. Disposing ends it if none has. */
  openEarly(source: UrlSource, preferences: EarlyPreferences): AsyncDisposable {
    const subscription = new EarlySubscription(
      (options) => this.#options.openUrl(source, options),
      preferences,
    );
    this.#early = { source, subscription };
    return subscription;
  }

  get isOpeningEarly(): boolean {
    return this.#early?.subscription.isWaiting ?? false;
  }

  /**
   * Closes the tuners that nobody watches or records from, and leaves them to other programs for a while.
   * Returns how many.
   */
  async yieldIdleTuners(): Promise<number> {
    return (await this.#loadPool()).yieldIdle();
  }

  /** The tuners of the network devices that `wanted` names and that answer. */
  async networkFrontends(wanted: Pick<TunerSource, "setup" | "adapter" | "server">): Promise<FrontendInfo[]> {
    if (!namesNetwork(wanted)) return [];
    const network = await this.#loadNetwork();
    await network.locate(wanted, false);
    return network.known(wanted).filter(({ adapter }) =>
      wanted.server !== undefined || adapter === (wanted.adapter ?? adapter)
    );
  }

  /** Tells the servers that their tuners are free. Call it before the process exits. */
  async closeNetworkTuners(): Promise<void> {
    if (this.#network) await (await this.#loadPool()).closeNetworkTuners();
  }

  #loadNetwork(): Promise<NetworkBackend> {
    return this.#network ??= Promise.all([import("./network/network_tuners.ts"), this.#loadPool()])
      .then(([{ NetworkTuners }, pool]) =>
        pool.network = new NetworkTuners((device) => this.onDeviceMoved?.(device))
      );
  }

  /** Lazily, so that playing a file loads no tuner code. */
  #loadPool(): Promise<TunerPool> {
    this.#pool ??= Promise.all([import("./tuner_pool.ts"), this.#options.loadBackend()])
      .then(([{ TunerPool }, backend]) => new TunerPool(backend));
    return this.#pool;
  }

  async #subscribeTuner(source: TunerSource, options: TunerSubscribeOptions): Promise<TunerSubscription> {
    const { priority = "watching", order, signal, onNotice, onLost } = options;
    const user: TunerUser = { priority, order, onNotice, expected: source.expected };
    const [pool, { acquireStream }] = await Promise.all([this.#loadPool(), import("./acquire_stream.ts")]);
    const network = namesNetwork(source) ? await this.#loadNetwork() : undefined;
    const { tuner, stream } = await acquireStream(pool, network, source, user, options);
    await using onFailure = new AsyncDisposableStack();
    onFailure.defer(() => pool.release(tuner, user));
    onFailure.use(stream);
    signal?.throwIfAborted();
    if (user.evicted) throw user.evicted;
    onFailure.move();

    const entry = { source, priority, isShareable: true };
    this.#add(entry);
    user.onChange = (): void => {
      const failure = user.evicted ?? tuner.failure;
      if (!failure) return;
      user.onChange = undefined;
      this.#remove(entry);
      onLost?.(failure);
    };
    return {
      streamHandle: stream.streamHandle,
      adapter: tuner.info.adapter,
      info: tuner.info,
      get isLocked(): boolean {
        return tuner.isLocked;
      },
      signal: () => stream.signal(),
      detectedTuning: () => stream.detectedTuning(),
      setExpected: (expected) => {
        user.expected = expected;
        tuner.onExpectedChanged?.();
      },
      setPriority: (priority, order) => {
        if (priority !== entry.priority && this.#active.has(entry)) this.#notify();
        entry.priority = priority;
        Object.assign(user, { priority, order });
      },
      [Symbol.asyncDispose]: () => {
        this.#remove(entry);
        pool.release(tuner, user);
        return stream[Symbol.asyncDispose]();
      },
    };
  }

  async #subscribeUrl(source: UrlSource, options: SubscribeOptions): Promise<Subscription> {
    const early = this.#early?.source === source ? this.#early.subscription.take(options) : null;
    const connection = await (early ?? this.#options.openUrl(source, options));
    const { endless = false, multicast = false } = connection.streamHandle;
    const entry = { source, priority: options.priority ?? "watching", isShareable: endless || multicast };
    this.#add(entry);
    return {
      streamHandle: connection.streamHandle,
      [Symbol.asyncDispose]: () => {
        this.#remove(entry);
        return connection[Symbol.asyncDispose]();
      },
    };
  }

  #add(entry: ActiveSubscription): void {
    this.#active.add(entry);
    this.#notify();
  }

  #remove(entry: ActiveSubscription): void {
    if (this.#active.delete(entry)) this.#notify();
  }

  #notify(): void {
    // Deferred, so that a listener may subscribe or dispose without re-entering an eviction.
    queueMicrotask(() => this.#listeners.forEach((listener) => listener()));
  }
}
