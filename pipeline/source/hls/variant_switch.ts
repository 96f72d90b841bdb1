// Applies the variant policy to one reception: to its screens, its buffer and the variants that have failed.
import type { Size } from "../../base/geometry.ts";
import type { Variant } from "./playlist.ts";
import { withinScreen } from "./stream_choice.ts";
import { type DownloadProgress, VariantPolicy } from "./variant_policy.ts";

const REVIEW_INTERVAL_MS = 200;
/** A variant whose playlist or segments fail is passed over for this long. */
const FAILED_SECONDS = 30;
/** A viewer starts with what a modest line carries, for a quick first picture. A recording starts with the best. */
const ASSUMED_BITS_PER_SECOND = 5e6;

export function nowSeconds(): number {
  return performance.now() / 1000;
}

export class VariantSwitch {
  readonly #policy: VariantPolicy;
  readonly #failedAtSeconds = new Map<Variant, number>();
  current: Variant;

  constructor(
    private readonly ladder: Variant[],
    private readonly screenSize: () => Size | null,
    private readonly bufferSeconds: () => number,
  ) {
    this.#policy = new VariantPolicy(screenSize() ? ASSUMED_BITS_PER_SECOND : Infinity);
    this.current = this.#policy.first(this.#usable());
  }

  get hasLower(): boolean {
    return this.#usable()[0].bitsPerSecond < this.current.bitsPerSecond;
  }

  /** Call between segments. */
  choose(): void {
    this.current = this.#policy.next(this.#usable(), this.current, this.bufferSeconds(), nowSeconds());
  }

  /** Leaves the current variant. False if all have failed. */
  fail(): boolean {
    this.#failedAtSeconds.set(this.current, nowSeconds());
    this.current = this.#policy.first(this.#usable());
    return this.#working().length > 0;
  }

  /** Measures a download until it is disposed of. If it will be late, changes to a lower variant and calls `onLate`. */
  watch(
    durationSeconds: number,
    progress: DownloadProgress,
    onLate: () => void,
  ): Disposable & { finish(): void } {
    const policy = this.#policy;
    policy.begin(durationSeconds, nowSeconds());
    const timer = setInterval(() => {
      const lower = policy.review(this.#usable(), this.current, progress, this.bufferSeconds(), nowSeconds());
      if (!lower) return;
      clearInterval(timer);
      this.current = lower;
      onLate();
    }, REVIEW_INTERVAL_MS);
    return {
      finish: (): void => {
        clearInterval(timer);
        policy.finish(progress.receivedBytes, nowSeconds());
      },
      [Symbol.dispose]: (): void => clearInterval(timer),
    };
  }

  #working(): Variant[] {
    const sinceSeconds = nowSeconds() - FAILED_SECONDS;
    return this.ladder.filter((variant) => !(this.#failedAtSeconds.get(variant)! > sinceSeconds));
  }

  #usable(): Variant[] {
    const working = this.#working();
    return withinScreen(working.length ? working : this.ladder, this.screenSize());
  }
}
