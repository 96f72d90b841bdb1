// Keeps the multiplexes that the viewer may want next tuned, each with a pre-roll buffer, so that a change is instant.
import { BackOff } from "../base/back_off.ts";
import { SerialQueue } from "../base/serial_queue.ts";
import { StreamReader } from "../source/stream_reader.ts";
import { PreRollBuffer } from "../threads/pre_roll_buffer.ts";
import { sameMultiplex } from "../tuner/same_multiplex.ts";
import type { TunerManager, TunerSubscription } from "../tuner/tuner_manager.ts";
import type { TunerSource } from "../types/source.ts";
import type { SubscribeOptions, Subscription } from "../types/subscription.ts";

/** The kernel's buffer holds ten times as much. */
const FILL_INTERVAL_MS = 200;
/** A multiplex that is not in the list is kept this long after playback, as the next channel may be on it. */
const LINGER_MS = 400;
const FIRST_RETRY_MS = 5000;
const MAX_RETRY_MS = 60_000;

function isSame(a: TunerSource, b: TunerSource): boolean {
  return a.adapter === b.adapter && a.server === b.server && sameMultiplex(a.tuning, b.tuning);
}

interface Entry {
  source: TunerSource;
  subscription: TunerSubscription;
  preRoll: PreRollBuffer;
  reader: StreamReader;
  /** The callbacks of the playback session that is reading it, or null while it is idle. */
  borrower: SubscribeOptions | null;
  idleSinceMs: number;
}

export class PretuneCache implements AsyncDisposable {
  readonly #entries = new Set<Entry>();
  readonly #closing = new Set<Promise<unknown>>();
  readonly #pretuning = new SerialQueue();
  #stopPretuning = new AbortController();
  /** The likeliest first. */
  #wanted: TunerSource[] = [];
  #fillTimer: ReturnType<typeof setInterval> | undefined;

  constructor(private readonly tuners: TunerManager) {}

  /** As `TunerManager.subscribe`, but at once if the multiplex is cached. The handle has its pre-roll buffer. */
  async borrow(source: TunerSource, borrower: SubscribeOptions): Promise<Subscription> {
    const entry = this.#findLocked(source) ?? await this.#add(source, borrower.signal, borrower);
    entry.borrower = borrower;
    entry.subscription.setPriority("watching");
    entry.subscription.setExpected(source.expected);
    return {
      streamHandle: { ...entry.subscription.streamHandle, store: entry.preRoll.memory },
      [Symbol.asyncDispose]: (): Promise<void> => {
        entry.borrower = null;
        entry.idleSinceMs = performance.now();
        entry.subscription.setPriority("pretune", this.#orderOf(entry.source));
        this.#startFilling();
        return Promise.resolve();
      },
    };
  }

  /** Replaces the list of multiplexes to keep tuned, the likeliest first. They get only tuners that are free. */
  pretune(sources: TunerSource[]): void {
    this.#wanted = sources;
    for (const { source, subscription } of this.#idle()) {
      subscription.setPriority("pretune", this.#orderOf(source));
    }
    this.#stopPretuning.abort();
    this.#stopPretuning = new AbortController();
    const { signal } = this.#stopPretuning;
    this.#pretuning.run(async () => {
      const backOff = new BackOff(FIRST_RETRY_MS, MAX_RETRY_MS);
      while (sources.length > 0 && !signal.aborted) {
        for (const entry of this.#idle()) if (!this.#isWanted(entry)) this.#drop(entry);
        for (const source of sources) await this.#pretuneOne(source, signal);
        await backOff.wait(signal);
      }
    });
  }

  async #pretuneOne(source: TunerSource, signal: AbortSignal): Promise<void> {
    if (signal.aborted || this.#find(source)) return;
    try {
      const entry = await this.#add(source, signal, null);
      // The viewer may have tuned to it meanwhile.
      if (this.#find(source) !== entry) this.#drop(entry);
      this.#startFilling();
    } catch {
      // No free tuner, or no signal: the next round tries again.
    }
  }

  async #add(
    source: TunerSource,
    signal: AbortSignal | undefined,
    borrower: SubscribeOptions | null,
  ): Promise<Entry> {
    let entry: Entry | null = null;
    const currentBorrower = (): SubscribeOptions | null => entry ? entry.borrower : borrower;
    const subscription = await this.tuners.subscribe(source, {
      ...borrower ? { priority: "watching" } : { priority: "pretune", order: this.#orderOf(source) },
      signal,
      onNotice: (message) => currentBorrower()?.onNotice?.(message),
      onLost: (failure) => {
        currentBorrower()?.onLost?.(failure);
        if (entry) this.#drop(entry);
      },
    });
    entry = {
      source,
      subscription,
      reader: new StreamReader(subscription.streamHandle),
      preRoll: new PreRollBuffer(),
      borrower,
      idleSinceMs: performance.now(),
    };
    this.#entries.add(entry);
    return entry;
  }

  #find(source: TunerSource): Entry | undefined {
    return [...this.#entries].find((entry) => isSame(entry.source, source));
  }

  /** An entry that has lost its lock is dropped, so that a new subscription waits for the lock or fails. */
  #findLocked(source: TunerSource): Entry | undefined {
    const entry = this.#find(source);
    if (!entry || entry.subscription.isLocked) return entry;
    this.#drop(entry);
    return undefined;
  }

  #idle(): Entry[] {
    return [...this.#entries].filter(({ borrower }) => !borrower);
  }

  #isWanted({ source }: Entry): boolean {
    return this.#wanted.some((wanted) => isSame(wanted, source));
  }

  /** By this the manager takes a tuner from a less likely multiplex. One that is not in the list comes last. */
  #orderOf(source: TunerSource): number {
    const index = this.#wanted.findIndex((wanted) => isSame(wanted, source));
    return index >= 0 ? index : this.#wanted.length;
  }

  #startFilling(): void {
    this.#fillTimer ??= setInterval(() => {
      for (const entry of this.#idle()) {
        const isKept = this.#isWanted(entry) || performance.now() - entry.idleSinceMs < LINGER_MS;
        if (!isKept || !this.#fill(entry)) this.#drop(entry);
      }
      if (this.#idle().length === 0) this.#stopFilling();
    }, FILL_INTERVAL_MS);
  }

  #stopFilling(): void {
    clearInterval(this.#fillTimer);
    this.#fillTimer = undefined;
  }

  /** Moves what the tuner has delivered into the pre-roll buffer. False if it cannot be read. */
  #fill({ preRoll, reader }: Entry): boolean {
    if (!preRoll.tryLock()) return true;
    try {
      while (true) {
        const count = reader.read(preRoll.space(), 0);
        if (count <= 0) return true;
        preRoll.keep(count);
      }
    } catch {
      return false;
    } finally {
      preRoll.unlock();
    }
  }

  #drop(entry: Entry): void {
    if (!this.#entries.delete(entry)) return;
    const closing = this.#close(entry).finally(() => this.#closing.delete(closing));
    this.#closing.add(closing);
  }

  async #close({ subscription, preRoll }: Entry): Promise<void> {
    try {
      await subscription[Symbol.asyncDispose]();
    } catch { /* A device that has gone cannot be closed any better. */ }
    preRoll.discard();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.pretune([]);
    await this.#pretuning.idle();
    this.#stopFilling();
    for (const entry of this.#entries) this.#drop(entry);
    await Promise.all(this.#closing);
  }
}
