// The open tuners of one manager. It opens, shares, evicts and closes them as allocation.ts decides.
import { type ErrorCode, TunerBusyError, YagiError } from "../base/errors.ts";
import { SerialQueue } from "../base/serial_queue.ts";
import type { TunerSource } from "../types/source.ts";
import { placeOf } from "../types/tuning.ts";
import {
  allows,
  chooseVictim,
  findRivals,
  findShared,
  isBackground,
  isIdle,
  isInUse,
  receives,
  type Rival,
  sameTuner,
} from "./allocation.ts";
import type {
  FrontendAddress,
  FrontendInfo,
  NetworkBackend,
  Plan,
  Planner,
  Tuner,
  TunerBackend,
  TunerUser,
} from "./backend.ts";

/** A tuner stays open this long after its last user, so that a channel change does not power it down. */
const LINGER_MS = 700;
/** Time for the program that has asked for the idle tuners to take one. */
const YIELD_MS = 20_000;
/** Of several tuners' reasons for refusing, the one that is easiest to put right is reported. */
const REFUSAL_ORDER: ErrorCode[] = [
  "busy",
  "permission",
  "no-firmware",
  "network",
  "unsupported",
  "no-device",
];

interface Choice {
  tuner: Tuner;
  /** Left out if the tuner is already tuned as it should be. */
  plan?: Plan;
}

function busyError({ tuner, equipment }: Rival<Tuner>): YagiError {
  // An equipment's key is its name, " on ", and the cable that it is on.
  const what = equipment ? `The ${equipment.replace(/ on .*/, "")}` : `Tuner ${tuner.info.adapter}`;
  const where = placeOf(tuner.plan!.tuning);
  return new TunerBusyError(`${what} is busy at ${where}: stop what is using it, or add another`);
}

export class TunerPool {
  /** In the order in which they were opened. */
  #tuners: Tuner[] = [];
  readonly #lingerTimers = new Map<Tuner, ReturnType<typeof setTimeout>>();
  /** Opening and closing happen one at a time, so that no two users find the same tuner free. */
  readonly #queue = new SerialQueue();
  readonly #closing = new Set<Promise<unknown>>();
  #yieldingUntilMs = 0;

  /** Set once a source has named a network tuner. */
  network: NetworkBackend | undefined;

  constructor(private readonly backend: TunerBackend) {}

  readonly #plan: Planner = (tuning, setup, info) =>
    (info.network ? this.network! : this.backend).plan(tuning, setup, info);

  /**
   * A tuner that is on the multiplex or on its way there. Give it back with `release`. With `onlyIdle`, none is
   * taken from someone who watches or records.
   */
  acquire(source: TunerSource, user: TunerUser, signal?: AbortSignal, onlyIdle = false): Promise<Tuner> {
    return this.#queue.run(async () => {
      signal?.throwIfAborted();
      this.#refuseWhileYielding(source, user);
      const { tuner, plan } = await this.#chooseOrEvict(source, user, onlyIdle);
      this.#stopLingering(tuner);
      if (!isInUse(tuner)) tuner.start(plan);
      tuner.users.add(user);
      return tuner;
    });
  }

  /** Closes a tuner now, unless it is in use. */
  discard(tuner: Tuner): Promise<void> {
    return this.#queue.run(() => isInUse(tuner) ? Promise.resolve() : this.#close(tuner));
  }

  /** Closes those of a network device's tuners that nobody watches or records from. */
  async closeIdleOf(deviceId: string): Promise<void> {
    await this.#queue.run(async () => {
      for (const tuner of this.#tuners.filter((each) => each.info.network?.id === deviceId && isIdle(each))) {
        this.#evict(tuner);
        await this.#close(tuner);
      }
    });
    await Promise.all(this.#closing);
  }

  /** A server keeps a tuner for a minute unless the session is torn down. */
  async closeNetworkTuners(): Promise<void> {
    await this.#queue.run(() =>
      Promise.all(this.#tuners.filter(({ info }) => info.network).map((tuner) => this.#close(tuner)))
    );
    await Promise.all(this.#closing);
  }

  release(tuner: Tuner, user: TunerUser): void {
    const wasUser = tuner.users.delete(user);
    if (!wasUser || isInUse(tuner) || !this.#tuners.includes(tuner)) return;
    tuner.stop();
    const timer = setTimeout(() =>
      this.#queue.run(async () => {
        // It may have been acquired again while this task waited.
        if (this.#lingerTimers.get(tuner) === timer) await this.#close(tuner);
      }), LINGER_MS);
    Deno.unrefTimer(timer);
    this.#lingerTimers.set(tuner, timer);
  }

  /** Returns how many it has closed. */
  async yieldIdle(): Promise<number> {
    const count = await this.#queue.run(async () => {
      this.#yieldingUntilMs = performance.now() + YIELD_MS;
      const idle = this.#tuners.filter(isIdle);
      for (const tuner of idle) this.#evict(tuner);
      await Promise.all(idle.map((tuner) => this.#close(tuner)));
      return idle.length;
    });
    await Promise.all(this.#closing);
    return count;
  }

  #refuseWhileYielding({ tuning }: TunerSource, user: TunerUser): void {
    if (!isBackground(user) || performance.now() >= this.#yieldingUntilMs) return;
    if (this.#tuners.some((tuner) => isInUse(tuner) && receives(tuner, tuning))) return;
    throw new TunerBusyError("Another program has asked for the idle tuners: try again shortly");
  }

  async #chooseOrEvict(source: TunerSource, user: TunerUser, onlyIdle: boolean): Promise<Choice> {
    while (true) {
      try {
        return await this.#choose(source, user);
      } catch (error) {
        const isBusy = error instanceof YagiError && error.code === "busy";
        const victim = isBusy && chooseVictim(source, user, this.#tuners, this.#plan);
        if (!victim || (onlyIdle && !isIdle(victim))) throw error;
        this.#evict(victim, user.priority === "watching" ? "the television" : undefined);
      }
    }
  }

  async #choose(source: TunerSource, user: TunerUser): Promise<Choice> {
    for (const tuner of this.#tuners) {
      if (!await tuner.isPresent()) await this.#close(tuner);
    }
    const shared = findShared(source, this.#tuners);
    if (shared) return { tuner: shared };

    const allowed = this.#tuners.filter(({ info }) => allows(source, info));
    const receiving = allowed.filter((tuner) => receives(tuner, source.tuning));
    const refusals: YagiError[] = [];
    for await (const address of this.#candidates(source, receiving, allowed)) {
      try {
        const refusal = address.network && user.refusals?.get(address.adapter);
        if (refusal) throw refusal;
        const { tuner, plan } = await this.#take(address, source);
        const isTuned = receiving.includes(tuner) && JSON.stringify(plan) === JSON.stringify(tuner.plan);
        return isTuned ? { tuner } : { tuner, plan };
      } catch (error) {
        if (!(error instanceof YagiError)) throw error;
        refusals.push(error);
      }
    }
    refusals.push(...[this.network?.refusal(source) ?? []].flat());
    refusals.sort((a, b) => REFUSAL_ORDER.indexOf(a.code) - REFUSAL_ORDER.indexOf(b.code));
    throw refusals[0] ?? this.backend.noTunerError(source);
  }

  /**
   * Local tuners come before network ones, and among each the open ones first: they are awake, and their LNB has
   * power. The rest are looked for only if need be.
   */
  async *#candidates(source: TunerSource, receiving: Tuner[], open: Tuner[]): AsyncIterable<FrontendAddress> {
    for (const { info } of new Set([...receiving, ...open.filter(({ info }) => !info.network)])) yield info;
    if (source.server === undefined) yield* await this.backend.find(source.adapter);
    yield* open.map(({ info }) => info).filter(({ network }) => network);
    yield* this.network?.known(source).filter((info) => allows(source, info)) ?? [];
  }

  /** @throws {YagiError} why this frontend cannot be had. */
  async #take(address: FrontendAddress, { tuning, setup = {} }: TunerSource): Promise<Required<Choice>> {
    let own = this.#tuners.find(({ info }) => sameTuner(info, address));
    if (own && own.info.frontend !== address.frontend) {
      // Another frontend of the same hardware is open, and until it is closed this one cannot even be described.
      if (isInUse(own)) throw busyError({ tuner: own, equipment: null });
      await this.#close(own);
      own = undefined;
    }
    const info = own?.info ??
      (address.network ? address as FrontendInfo : await this.backend.describe(address));
    const plan = this.#plan(tuning, setup, info);
    for (const rival of findRivals(address, plan, this.#tuners)) {
      if (isInUse(rival.tuner)) throw busyError(rival);
      // Left to linger, it would switch the user band off later, or be wrong about where the dish points.
      if (rival.tuner !== own) await this.#close(rival.tuner);
    }
    if (own) return { tuner: own, plan };

    const tuner: Tuner = info.network
      ? await this.network!.open(info)
      : await this.backend.open(info, () => this.#queue.run(() => this.#close(tuner)));
    this.#tuners.push(tuner);
    return { tuner, plan };
  }

  #evict(tuner: Tuner, neededFor = "a recording"): void {
    const remedy = "choose a channel of the same multiplex, or wait";
    for (const user of [...tuner.users]) {
      user.evicted = new TunerBusyError(`The tuner is needed for ${neededFor}: ${remedy}`);
      this.release(tuner, user);
      user.onChange?.();
    }
  }

  #stopLingering(tuner: Tuner): void {
    clearTimeout(this.#lingerTimers.get(tuner));
    this.#lingerTimers.delete(tuner);
  }

  async #close(tuner: Tuner): Promise<void> {
    this.#stopLingering(tuner);
    if (!this.#tuners.includes(tuner)) return;
    this.#tuners = this.#tuners.filter((other) => other !== tuner);
    const closed = tuner[Symbol.asyncDispose]();
    if (!tuner.info.network) return await closed;
    // A silent server must not hold up the queue.
    const closing: Promise<unknown> = Promise.resolve(closed).finally(() => this.#closing.delete(closing));
    this.#closing.add(closing);
  }
}
