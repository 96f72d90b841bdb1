// The policy of who gets which tuner. Pure: tuner_pool.ts applies it to devices, and dry_run.ts to a schedule.
import { YagiError } from "../base/errors.ts";
import type { TunerSource } from "../types/source.ts";
import { PRIORITIES } from "../types/subscription.ts";
import type { Tuning } from "../types/tuning.ts";
import type { Claim, FrontendAddress, FrontendInfo, Plan, Planner, TunerState } from "./backend.ts";
import { sameMultiplex } from "./same_multiplex.ts";

/** A wrong value of one of these keeps a tuner from locking. */
const LOCK_PARAMETERS = ["modulation", "symbolRate", "bandwidthHz", "scramblingIndex"] as const;

export function isInUse({ users }: TunerState): boolean {
  return users.size > 0;
}

function rankOf({ priority }: Claim): number {
  return PRIORITIES.indexOf(priority);
}

/** Pre-tuning and gathering the guide, which nobody is waiting for. */
export function isBackground(claim: Claim): boolean {
  return rankOf(claim) < PRIORITIES.indexOf("streaming");
}

/** Nobody watches or records from it. */
export function isIdle({ users }: TunerState): boolean {
  return [...users].every(isBackground);
}

/** Whether two frontends are the same hardware, of which only one can be open at a time. */
export function sameTuner(a: FrontendAddress, b: FrontendAddress): boolean {
  return a.adapter === b.adapter && a.demux === b.demux && !a.network === !b.network;
}

export function allows({ adapter, server }: TunerSource, address: FrontendAddress): boolean {
  if (server !== undefined) return address.network?.servers.includes(server) ?? false;
  return !address.network?.isUnlisted && (adapter === undefined || adapter === address.adapter);
}

/** Whether a tuner is on a multiplex, or on its way there. */
export function receives(tuner: TunerState, wanted: Tuning): boolean {
  const { plan } = tuner;
  if (!plan || tuner.failure || !sameMultiplex(plan.tuning, wanted)) return false;
  if (tuner.hasLocked) return true;
  // Until it locks, its parameters may be a wrong guess, so they must not contradict the wanted ones.
  return isInUse(tuner) &&
    LOCK_PARAMETERS.every((name) => wanted[name] === undefined || wanted[name] === plan.tuning[name]);
}

/** A tuner in use that the source can share. Sharing always comes before taking another. */
export function findShared<T extends TunerState>(source: TunerSource, tuners: T[]): T | undefined {
  return tuners.find((tuner) =>
    isInUse(tuner) && allows(source, tuner.info) && receives(tuner, source.tuning)
  );
}

/** Null if the source may not use the frontend, or the frontend cannot receive it. */
export function tryPlan(source: TunerSource, info: FrontendInfo, planner: Planner): Plan | null {
  if (!allows(source, info)) return null;
  try {
    return planner(source.tuning, source.setup ?? {}, info);
  } catch (error) {
    if (error instanceof YagiError) return null;
    throw error;
  }
}

/** An open tuner that has something which a plan needs. If it is in use, the plan cannot be carried out. */
export interface Rival<T> {
  tuner: T;
  /** The rotor or user band that it has set differently, or null if it is the wanted tuner itself. */
  equipment: string | null;
}

/** Those for shared equipment come first. */
export function findRivals<T extends TunerState>(
  address: FrontendAddress,
  plan: Plan,
  tuners: T[],
): Rival<T>[] {
  const rivals: Rival<T>[] = [];
  for (const [equipment, wanted] of Object.entries(plan.dish?.shared ?? {})) {
    for (const tuner of tuners) {
      const setting = tuner.plan?.dish?.shared[equipment];
      if (setting !== undefined && setting !== wanted) rivals.push({ tuner, equipment });
    }
  }
  const own = tuners.find(({ info }) => sameTuner(info, address));
  if (own) rivals.push({ tuner: own, equipment: null });
  return rivals;
}

/** Negative if `a` is the weaker. */
function compareClaims(a: Claim, b: Claim): number {
  return rankOf(a) - rankOf(b) || (b.order ?? 0) - (a.order ?? 0);
}

/** The tuner to take from its users when none is free: one whose every claim is weaker than `claim`. */
export function chooseVictim<T extends TunerState>(
  source: TunerSource,
  claim: Claim,
  tuners: T[],
  planner: Planner,
): T | undefined {
  const candidates = tuners.filter(isInUse)
    .map((tuner) => ({ tuner, strongest: [...tuner.users].sort(compareClaims).at(-1)! }))
    .filter(({ strongest }) => compareClaims(strongest, claim) < 0)
    // An idle tuner may be in the way by holding a rotor, so it goes even if it cannot receive the source.
    .filter(({ tuner }) =>
      (isIdle(tuner) && !tuner.info.network && !source.server) || tryPlan(source, tuner.info, planner)
    );
  // The lowest priority goes first. `order` counts only within the claim's own; otherwise the first opened goes.
  candidates.sort(({ strongest: a }, { strongest: b }) =>
    a.priority === claim.priority ? compareClaims(a, b) : rankOf(a) - rankOf(b)
  );
  return candidates[0]?.tuner;
}
