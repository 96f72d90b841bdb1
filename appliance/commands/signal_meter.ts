// Keeps a tuner on one tuning for as long as somebody asks for readings.
import { SerialQueue } from "../../pipeline/base/serial_queue.ts";
import type { TunerManager, TunerSubscription } from "../../pipeline/tuner/tuner_manager.ts";
import type { TunerSource } from "../../pipeline/types/source.ts";
import type { SignalResult } from "./api_types.ts";

const HOLD_MS = 5000;
/** The last among viewers: it takes a tuner from the guide, and gives it to whoever watches or records. */
const CLAIM = { priority: "streaming", order: Number.MAX_SAFE_INTEGER } as const;

export class SignalMeter {
  readonly #queue = new SerialQueue();
  #held: { key: string; subscription: TunerSubscription } | null = null;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly tuners: TunerManager, private readonly holdMs: number = HOLD_MS) {}

  /** It does not wait for a lock. @throws {YagiError} as `TunerManager.subscribe` does. */
  read(source: TunerSource, signal?: AbortSignal): Promise<Omit<SignalResult, "tunings">> {
    return this.#queue.run(async () => {
      signal?.throwIfAborted();
      const key = JSON.stringify(source);
      if (this.#held?.key !== key) await this.#letGo();
      const { subscription } = this.#held ??= {
        key,
        subscription: await this.tuners.subscribe(source, {
          ...CLAIM,
          waitForLock: false,
          onLost: () => this.release(),
        }),
      };
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => this.release(), this.holdMs);
      const reading = await subscription.signal();
      const { locked = false, strengthDbm = null, strengthPercent = null } = reading ?? {};
      const { cnrDb = null, cnrPercent = null, ber = null, per = null } = reading ?? {};
      const { system, frequencyHz } = source.tuning;
      const figures = { strengthDbm, strengthPercent, cnrDb, cnrPercent, ber, per };
      return { tuner: subscription.info.name, system, frequencyHz, locked, ...figures };
    });
  }

  async #letGo(): Promise<void> {
    const held = this.#held;
    this.#held = null;
    clearTimeout(this.#timer);
    await held?.subscription[Symbol.asyncDispose]();
  }

  /** Never rejects: a tuner that has been unplugged is free too. */
  release(): Promise<void> {
    return this.#queue.run(() => this.#letGo()).catch(() => {});
  }
}
