import { YagiError } from "../base/errors.ts";
import type { Tuning } from "../types/tuning.ts";
import { candidatesFrom, describes } from "./follow_network.ts";
import type { IsInKnownNetwork, ReceivedMultiplex } from "./receive_multiplex.ts";
import { type Candidate, MAX_CANDIDATES, ScanQueue } from "./scan_queue.ts";

export interface ScanProgress {
  /** The frequency that has just been dealt with. */
  tuning: Tuning;
  outcome: ReceivedMultiplex | "no-signal" | "unsupported";
  finished: number;
  /** It grows as NITs are read. */
  total: number;
}

export interface Receivers {
  /** How many tuners there may be to use. */
  count: number;
  receive(
    tuning: Tuning,
    isInKnownNetwork: IsInKnownNetwork,
    signal: AbortSignal,
    isGuess?: boolean,
  ): Promise<ReceivedMultiplex>;
}

export interface ScanEvents {
  /** Ends the scan early, with what it has found. */
  signal?: AbortSignal;
  onProgress?: (progress: ScanProgress) => void;
  onNotice?: (message: string) => void;
}

export interface MultiplexScan {
  multiplexes: ReceivedMultiplex[];
  /** False after an abort or a `failure`. */
  complete: boolean;
  /** What ended the scan early, such as a tuner that was unplugged; or why nothing could be tuned to. */
  failure?: unknown;
}

/** Visits the candidates and all that their NITs lead to, on as many tuners as are free. */
export async function scanMultiplexes(
  candidates: readonly Candidate[],
  receivers: Receivers,
  events: ScanEvents = {},
): Promise<MultiplexScan> {
  return await new Scan(receivers, events).run(candidates);
}

class Scan {
  readonly #queue = new ScanQueue();
  readonly #multiplexes: ReceivedMultiplex[] = [];
  readonly #visits = new Set<Promise<void>>();
  readonly #failed = new AbortController();
  readonly #stop: AbortSignal;
  #usableTuners: number;
  #hasTuned = false;
  #refusal: YagiError | undefined;

  constructor(private readonly receivers: Receivers, private readonly events: ScanEvents) {
    this.#usableTuners = Math.max(1, receivers.count);
    this.#stop = AbortSignal.any([this.#failed.signal, ...events.signal ? [events.signal] : []]);
  }

  async run(candidates: readonly Candidate[]): Promise<MultiplexScan> {
    for (const candidate of candidates) this.#queue.add(candidate);
    this.#startVisits();
    while (this.#visits.size > 0) {
      await Promise.race(this.#visits);
      this.#startVisits();
    }
    if (this.#queue.overflowed) {
      this.events.onNotice?.(`Only the first ${MAX_CANDIDATES} frequencies were tried`);
    }
    const failure = this.#failed.signal.reason ?? (this.#hasTuned ? undefined : this.#refusal);
    return { multiplexes: this.#multiplexes, complete: !this.#stop.aborted, failure };
  }

  #startVisits(): void {
    while (!this.#stop.aborted && this.#visits.size < this.#usableTuners) {
      const candidate = this.#queue.take();
      if (!candidate) return;
      const visit: Promise<void> = this.#visit(candidate).catch((error) => this.#onError(candidate, error))
        .finally(() => this.#visits.delete(visit));
      this.#visits.add(visit);
    }
  }

  #onError(candidate: Candidate, error: unknown): void {
    if (this.#stop.aborted) return;
    // Another program has a tuner, or not all of them suit: carry on with fewer.
    if (error instanceof YagiError && error.code === "busy" && this.#usableTuners > 1) {
      this.#usableTuners--;
      this.#queue.putBack(candidate);
    } else this.#failed.abort(error);
  }

  async #visit(candidate: Candidate): Promise<void> {
    let outcome: ScanProgress["outcome"] = "unsupported";
    for (const tuning of candidate.tunings) {
      try {
        outcome = await this.receivers.receive(tuning, this.#isInKnownNetwork, this.#stop, candidate.isGuess);
        break;
      } catch (error) {
        if (this.#stop.aborted || !(error instanceof YagiError)) throw error;
        if (error.code === "no-signal") outcome = "no-signal";
        else if (error.code === "unsupported") this.#refusal ??= error;
        else throw error;
      }
    }
    this.#hasTuned ||= outcome !== "unsupported";
    const received = typeof outcome === "string" ? undefined : outcome;
    this.#queue.finish(candidate, received?.tuning);
    if (received) this.#follow(received);
    const { finished, total } = this.#queue;
    this.events.onProgress?.({ tuning: received?.tuning ?? candidate.tunings[0], outcome, finished, total });
  }

  #follow(received: ReceivedMultiplex): void {
    this.#multiplexes.push(received);
    const isRedundant = ({ standsInFor }: Candidate): boolean =>
      standsInFor !== undefined && this.#multiplexes.some((multiplex) => describes(standsInFor, multiplex));
    for (const candidate of candidatesFrom(received, received.tuning)) {
      if (!isRedundant(candidate)) this.#queue.add(candidate);
    }
    this.#queue.drop(isRedundant);
  }

  readonly #isInKnownNetwork: IsInKnownNetwork = (identity) =>
    this.#multiplexes.some(({ network }) => network.some((entry) => describes(entry, identity)));
}
