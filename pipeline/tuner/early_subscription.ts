// A subscription that is begun before the player that will take it exists, so that a server answers while Yagi loads.
import { ASSUMED_SCREEN } from "../base/geometry.ts";
import type { SubscribeOptions, Subscription } from "../types/subscription.ts";

export type EarlyPreferences = Pick<SubscribeOptions, "languages">;

export class EarlySubscription implements AsyncDisposable {
  readonly #unwanted = new AbortController();
  readonly #subscribing: Promise<Subscription>;
  readonly #notices: string[] = [];
  #taker: SubscribeOptions | null = null;

  constructor(
    subscribe: (options: SubscribeOptions) => Promise<Subscription>,
    { languages }: EarlyPreferences,
  ) {
    this.#subscribing = subscribe({
      languages,
      canSeek: true,
      signal: this.#unwanted.signal,
      screenSize: () => this.#taker?.screenSize?.() ?? ASSUMED_SCREEN,
      onNotice: (message) => this.#taker ? this.#taker.onNotice?.(message) : this.#notices.push(message),
    });
    // The taker gets the failure.
    this.#subscribing.catch(() => {});
  }

  get isWaiting(): boolean {
    return !this.#taker && !this.#unwanted.signal.aborted;
  }

  /** The taker owns the result. Null if it has been taken, or `options` are not those of a player at the start. */
  take(options: SubscribeOptions): Promise<Subscription> | null {
    const { signal, canSeek, startSeconds, onNotice } = options;
    if (!this.isWaiting || signal?.aborted || !canSeek || startSeconds) return null;
    this.#taker = options;
    signal?.addEventListener("abort", () => this.#unwanted.abort(signal.reason));
    for (const message of this.#notices.splice(0)) onNotice?.(message);
    return this.#subscribing;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    if (this.#taker) return;
    this.#unwanted.abort();
    await (await this.#subscribing.catch(() => null))?.[Symbol.asyncDispose]();
  }
}
