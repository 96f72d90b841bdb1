// Holds on to the multiplexes that the viewer may want next, each with its last seconds, so that a change is instant.
import { BackOff } from "../base/back_off.ts";
import { YagiError } from "../base/errors.ts";
import { StreamReader } from "../source/stream_reader.ts";
import type { SubscribeOptions, Subscription } from "../types/subscription.ts";
import { PreRollBuffer } from "../threads/pre_roll_buffer.ts";
import type { TunerSource } from "../types/source.ts";
import { sameMultiplex } from "../tuner/same_multiplex.ts";
import type { TunerSubscription } from "../tuner/subscribe_tuner.ts";
import type { TunerManager } from "../tuner/tuner_manager.ts";

/** The kernel's buffer holds ten times as much. */
const FILL_INTERVAL_MS = 200;
/** A multiplex that nobody has wished for is kept this long, for the next programme may be on it. */
const LINGER_MS = 400;
const FIRST_RETRY_MS = 5000;
const MAX_RETRY_MS = 60_000;

function isSame(a: TunerSource, b: TunerSource): boolean {
  return a.adapter === b.adapter && sameMultiplex(a.tuning, b.tuning);
}

interface Held {
  source: TunerSource;
  subscription: TunerSubscription;
  store: PreRollBuffer;
  reader: StreamReader;
  /** The programme that is reading it. */
  borrower: SubscribeOptions | null;
  idleSinceMs: number;
}

export class PretuneCache implements AsyncDisposable {
  readonly #held = new Set<Held>();
  readonly #closing = new Set<Promise<unknown>>();
  #wished: TunerSource[] = [];
  #tuning = new AbortController();
  #tuningAhead: Promise<void> = Promise.resolve();
  #timer: ReturnType<typeof setInterval> | undefined;

  constructor(private readonly tuners: TunerManager) {}

  /** As `TunerManager.subscribe`, but at once if the multiplex is held. The endpoint comes with its store. */
  async borrow(source: TunerSource, borrower: SubscribeOptions): Promise<Subscription> {
    let held = this.#find(source);
    if (held && !held.subscription.isLocked) held = void this.#drop(held);
    held ??= await this.#hold(source, borrower.signal, borrower);
    const lent = held;
    lent.borrower = borrower;
    lent.subscription.setPriority("watching");
    return {
      streamHandle: { ...lent.subscription.streamHandle, store: lent.store.memory },
      [Symbol.asyncDispose]: (): Promise<void> => {
        Object.assign(lent, { borrower: null, idleSinceMs: performance.now() });
        lent.subscription.setPriority("anticipating");
        this.#startFilling();
        return Promise.resolve();
      },
    };
  }

  /** The likeliest first. They get the tuners that nobody else has a use for. */
  anticipate(sources: TunerSource[]): void {
    this.#wished = sources;
    this.#tuning.abort();
    const { signal } = this.#tuning = new AbortController();
    this.#tuningAhead = this.#tuningAhead.then(async () => {
      const backOff = new BackOff(FIRST_RETRY_MS, MAX_RETRY_MS);
      while (sources.length && !signal.aborted) {
        for (const held of this.#idle()) if (this.#placeOf(held) === Infinity) this.#drop(held);
        for (const source of sources) await this.#tuneAhead(source, signal);
        await backOff.wait(signal);
      }
    });
  }

  async #tuneAhead(source: TunerSource, signal: AbortSignal): Promise<void> {
    while (!signal.aborted && !this.#find(source)) {
      try {
        const held = await this.#hold(source, signal, null);
        // The viewer may have got there meanwhile.
        if (this.#find(source) !== held) this.#drop(held);
        return this.#startFilling();
      } catch (error) {
        const [leastLikely] = this.#idle().sort((a, b) => this.#placeOf(b) - this.#placeOf(a));
        const isBusy = error instanceof YagiError && error.code === "busy";
        if (!isBusy || !leastLikely || this.#placeOf(leastLikely) < this.#wished.indexOf(source)) return;
        this.#drop(leastLikely);
      }
    }
  }

  async #hold(
    source: TunerSource,
    signal: AbortSignal | undefined,
    borrower: SubscribeOptions | null,
  ): Promise<Held> {
    let held: Held | null = null;
    const listener = (): SubscribeOptions | null => held ? held.borrower : borrower;
    const subscription = await this.tuners.subscribe(source, {
      signal,
      priority: borrower ? "watching" : "anticipating",
      onNotice: (message) => listener()?.onNotice?.(message),
      onLost: (failure) => {
        listener()?.onLost?.(failure);
        if (held) this.#drop(held);
      },
    });
    const reader = new StreamReader(subscription.streamHandle);
    held = {
      source,
      subscription,
      reader,
      store: new PreRollBuffer(),
      borrower,
      idleSinceMs: performance.now(),
    };
    this.#held.add(held);
    return held;
  }

  #find(source: TunerSource): Held | undefined {
    return [...this.#held].find((held) => isSame(held.source, source));
  }

  #idle(): Held[] {
    return [...this.#held].filter(({ borrower }) => !borrower);
  }

  #placeOf({ source }: Held): number {
    const place = this.#wished.findIndex((wish) => isSame(wish, source));
    return place < 0 ? Infinity : place;
  }

  #startFilling(): void {
    this.#timer ??= setInterval(() => {
      for (const held of this.#idle()) {
        const isWanted = this.#placeOf(held) < Infinity || performance.now() - held.idleSinceMs < LINGER_MS;
        if (!isWanted || !this.#fill(held)) this.#drop(held);
      }
      if (!this.#idle().length) this.#stopFilling();
    }, FILL_INTERVAL_MS);
  }

  #stopFilling(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
  }

  /** False if it cannot be read. */
  #fill({ store, reader }: Held): boolean {
    if (!store.tryLock()) return true;
    try {
      for (let count; (count = reader.read(store.space(), 0)) > 0;) store.keep(count);
      return true;
    } catch {
      return false;
    } finally {
      store.unlock();
    }
  }

  #drop(held: Held): void {
    if (!this.#held.delete(held)) return;
    const closing = Promise.resolve(held.subscription[Symbol.asyncDispose]()).catch(() => {}).then(() => {
      held.store.discard();
      this.#closing.delete(closing);
    });
    this.#closing.add(closing);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.anticipate([]);
    await this.#tuningAhead;
    this.#stopFilling();
    for (const held of this.#held) this.#drop(held);
    await Promise.all(this.#closing);
  }
}
