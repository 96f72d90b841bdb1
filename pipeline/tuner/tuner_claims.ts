// Which of this process's users has which tuner.
import { YagiError } from "../base/errors.ts";
import { PRIORITIES } from "../types/subscription.ts";
import type { TunerSource } from "../types/source.ts";
import type { Tuning } from "../types/tuning.ts";
import {
  describeFrontend,
  findFrontends,
  type FrontendAddress,
  noTuner,
  openFrontend,
} from "./dvb/list_frontends.ts";
import { sameMultiplex } from "./same_multiplex.ts";
import { Tuner, type TunerUser } from "./dvb/tuner.ts";
import { megahertz, planTuning, type TuningPlan } from "./dvb/tuning_plan.ts";

/** A tuner stays open this long after its last user, so that a channel change does not power it down. */
const LINGER_MS = 700;
/** Of several tuners' reasons for refusing, the user hears the one that is easiest to put right. */
const OBSTACLE_ORDER = ["busy", "permission", "unsupported", "no-device"];

/** Time for the program that has asked for a tuner to take it. */
const YIELD_MS = 20_000;
const WATCHING = PRIORITIES.indexOf("watching");

let yieldingUntilMs = 0;
const tuners = new Set<Tuner>();
const lingering = new Map<Tuner, ReturnType<typeof setTimeout>>();
let queue: Promise<unknown> = Promise.resolve();

/** Opening and closing happen one at a time, so that no two users find the same tuner free. */
function inTurn<T>(job: () => Promise<T>): Promise<T> {
  const result = queue.then(job);
  queue = result.catch(() => {});
  return result;
}

function stopLingering(tuner: Tuner): void {
  clearTimeout(lingering.get(tuner));
  lingering.delete(tuner);
}

async function close(tuner: Tuner): Promise<void> {
  stopLingering(tuner);
  if (tuners.delete(tuner)) await tuner[Symbol.asyncDispose]();
}

function openAt({ adapter, demux }: FrontendAddress): Tuner | undefined {
  return [...tuners].find(({ info }) => info.adapter === adapter && info.demux === demux);
}

function receives({ plan, hasLocked, users, failure }: Tuner, wanted: Tuning): boolean {
  if (!plan || failure || !sameMultiplex(plan.tuning, wanted)) return false;
  // Until it locks, the other's parameters may be a wrong guess.
  const { modulation, symbolRate, bandwidthHz, scramblingIndex } = plan.tuning;
  const agrees = Object.entries({ modulation, symbolRate, bandwidthHz, scramblingIndex })
    .every(([key, value]) => (wanted[key as keyof Tuning] ?? value) === value);
  return hasLocked || (users.size > 0 && agrees);
}

function inUse(what: string, { plan }: Tuner): YagiError {
  const where = megahertz(plan!.tuning.frequencyHz);
  return new YagiError("busy", `${what} is busy at ${where}: stop what is using it, or add another`);
}

/** Makes sure that no tuner but `own` has a different use for the plan's rotor or user band. */
async function clearSharedEquipment({ dish }: TuningPlan, own?: Tuner): Promise<void> {
  for (const [equipment, use] of Object.entries(dish?.shared ?? {})) {
    for (const rival of tuners) {
      if ((rival.plan?.dish?.shared[equipment] ?? use) === use) continue;
      if (rival.users.size) throw inUse(`The ${equipment.replace(/ on .*/, "")}`, rival);
      // Left to linger, it would switch the user band off later, or be wrong about where the dish points.
      if (rival !== own) await close(rival);
    }
  }
}

/** @throws {YagiError} why this one cannot be had. */
async function take(
  address: FrontendAddress,
  { tuning, setup = {} }: TunerSource,
): Promise<[Tuner, TuningPlan]> {
  let tuner = openAt(address);
  if (tuner && tuner.info.frontend !== address.frontend) {
    // Another face of the same hardware, which may not even be asked while this one is open.
    if (tuner.users.size) throw inUse(`Tuner ${address.adapter}`, tuner);
    await close(tuner);
    tuner = undefined;
  }
  const info = tuner?.info ?? await describeFrontend(address);
  const plan = planTuning(tuning, setup, info);
  await clearSharedEquipment(plan, tuner);
  if (tuner?.users.size) throw inUse(`Tuner ${address.adapter}`, tuner);
  if (tuner) return [tuner, plan];
  const opened: Tuner = new Tuner(
    info,
    await openFrontend(address, "read-write"),
    () => inTurn(() => close(opened)),
  );
  tuners.add(opened);
  return [opened, plan];
}

async function choose(source: TunerSource): Promise<[Tuner, TuningPlan?]> {
  for (const tuner of tuners) if (!await tuner.frontend.isPresent()) await close(tuner);
  const allowed = [...tuners].filter(({ info }) => info.adapter === (source.adapter ?? info.adapter));
  const receiving = allowed.filter((tuner) => receives(tuner, source.tuning));
  const shared = receiving.find(({ users }) => users.size);
  if (shared) return [shared];

  // Those still open come first: they are awake, and their LNB has power.
  const open = [...new Set([...receiving, ...allowed])].map(({ info }) => info);
  const obstacles: YagiError[] = [];
  for (const addresses of [() => open, () => findFrontends(source.adapter)]) {
    for (const address of await addresses()) {
      try {
        const [tuner, plan] = await take(address, source);
        const unchanged = receiving.includes(tuner) && JSON.stringify(plan) === JSON.stringify(tuner.plan);
        return unchanged ? [tuner] : [tuner, plan];
      } catch (error) {
        if (!(error instanceof YagiError)) throw error;
        obstacles.push(error);
      }
    }
  }
  const rank = ({ code }: YagiError): number => OBSTACLE_ORDER.indexOf(code);
  throw obstacles.sort((a, b) => rank(a) - rank(b))[0] ??
    noTuner(`${source.tuning.system} tuner`, source.adapter);
}

function rankOf({ users }: Tuner): number {
  return Math.max(...[...users].map(({ rank }) => rank));
}

/** A spare user may be in the way by holding a rotor, so it goes whether or not its tuner would do. */
function isWorthEvicting(tuner: Tuner, { tuning, setup = {}, adapter }: TunerSource): boolean {
  try {
    return rankOf(tuner) < WATCHING ||
      (tuner.info.adapter === (adapter ?? tuner.info.adapter) &&
        Boolean(planTuning(tuning, setup, tuner.info)));
  } catch {
    return false;
  }
}

function evict(tuner: Tuner): void {
  const remedy = "choose a channel of the same multiplex, or wait";
  for (const user of [...tuner.users]) {
    user.evicted = new YagiError("busy", `The tuner is needed for a recording: ${remedy}`);
    releaseTuner(tuner, user);
    user.onChange?.();
  }
}

/** Closes the tuners that nobody watches or records from, and leaves them alone for a while. Returns how many. */
export function yieldIdleTuners(): Promise<number> {
  return inTurn(async () => {
    yieldingUntilMs = performance.now() + YIELD_MS;
    const idle = [...tuners].filter((tuner) => rankOf(tuner) < WATCHING);
    idle.forEach(evict);
    await Promise.all(idle.map(close));
    return idle.length;
  });
}

async function chooseOrEvict(source: TunerSource, { rank }: TunerUser): Promise<[Tuner, TuningPlan?]> {
  const isShared = [...tuners].some((tuner) => tuner.users.size && receives(tuner, source.tuning));
  if (rank < WATCHING && !isShared && performance.now() < yieldingUntilMs) {
    throw new YagiError("busy", "Another program has asked for the idle tuners: try again shortly");
  }
  while (true) {
    try {
      return await choose(source);
    } catch (error) {
      const [victim] = [...tuners]
        .filter((tuner) => tuner.users.size && rankOf(tuner) < rank && isWorthEvicting(tuner, source))
        .sort((a, b) => rankOf(a) - rankOf(b));
      if (!victim || !(error instanceof YagiError) || error.code !== "busy") throw error;
      evict(victim);
    }
  }
}

/** A tuner that is on the multiplex or on its way there. Give it back with `releaseTuner`. */
export function claimTuner(source: TunerSource, user: TunerUser, signal?: AbortSignal): Promise<Tuner> {
  return inTurn(async () => {
    signal?.throwIfAborted();
    const [tuner, plan] = await chooseOrEvict(source, user);
    stopLingering(tuner);
    if (!tuner.users.size) tuner.start(plan);
    tuner.users.add(user);
    return tuner;
  });
}

export function releaseTuner(tuner: Tuner, user: TunerUser): void {
  if (!tuner.users.delete(user) || tuner.users.size || !tuners.has(tuner)) return;
  tuner.stop();
  const timer = setTimeout(
    () => inTurn(async () => lingering.get(tuner) === timer && await close(tuner)),
    LINGER_MS,
  );
  Deno.unrefTimer(timer);
  lingering.set(tuner, timer);
}
