// The allocation policy without devices, to foresee who will find no tuner.
import type { TunerSource } from "../types/source.ts";
import { findRivals, findShared, tryPlan } from "./allocation.ts";
import type { Claim, FrontendInfo, Planner, TunerState } from "./backend.ts";

/** "busy" names the subscribers that are in the way, oldest first. */
export type DryRunResult<Subscriber> =
  | { code: "granted" }
  | { code: "unsupported" }
  | { code: "busy"; rivals: Subscriber[] };

interface SimulatedTuner extends TunerState {
  readonly users: Set<Claim>;
}

/** All of its subscribers are recordings, so none evicts another, and every tuner locks. */
export class DryRun<Subscriber> {
  readonly #granted = new Map<Subscriber, { tuner: SimulatedTuner; claim: Claim }>();
  #tuners: SimulatedTuner[] = [];

  constructor(private readonly frontends: FrontendInfo[], private readonly planner: Planner) {}

  subscribe(subscriber: Subscriber, source: TunerSource): DryRunResult<Subscriber> {
    const shared = findShared(source, this.#tuners);
    if (shared) return this.#grant(subscriber, shared);

    const inTheWay = new Set<SimulatedTuner>();
    for (const info of this.frontends) {
      const plan = tryPlan(source, info, this.planner);
      if (!plan) continue;
      const rivals = findRivals(info, plan, this.#tuners);
      if (rivals.length === 0) {
        const tuner = { info, plan, hasLocked: true, users: new Set<Claim>() };
        this.#tuners.push(tuner);
        return this.#grant(subscriber, tuner);
      }
      for (const { tuner } of rivals) inTheWay.add(tuner);
    }
    if (inTheWay.size === 0) return { code: "unsupported" };
    const rivals = [...this.#granted].filter(([, { tuner }]) => inTheWay.has(tuner));
    return { code: "busy", rivals: rivals.map(([rival]) => rival) };
  }

  /** Ends the subscriptions of those for whom `hasEnded` is true. */
  release(hasEnded: (subscriber: Subscriber) => boolean): void {
    for (const [subscriber, { tuner, claim }] of this.#granted) {
      if (!hasEnded(subscriber)) continue;
      tuner.users.delete(claim);
      this.#granted.delete(subscriber);
    }
    this.#tuners = this.#tuners.filter(({ users }) => users.size > 0);
  }

  #grant(subscriber: Subscriber, tuner: SimulatedTuner): DryRunResult<Subscriber> {
    const claim: Claim = { priority: "recording" };
    tuner.users.add(claim);
    this.#granted.set(subscriber, { tuner, claim });
    return { code: "granted" };
  }
}
