// The way to a multiplex from the air. It belongs to the main thread, and never blocks it.
import { openMultiplex } from "../../ffi/dvb/demux.ts";
import { YagiError } from "../base/errors.ts";
import {
  PRIORITIES,
  type Priority,
  type SubscribeOptions,
  type Subscription,
} from "../types/subscription.ts";
import type { TunerSource } from "../types/source.ts";
import { isSatellite, type Tuning } from "../types/tuning.ts";
import { devicePath, explainOpening, type FrontendInfo } from "./dvb/list_frontends.ts";
import { detectTuning } from "./dvb/properties.ts";
import { SignalMeter, type SignalReading } from "./dvb/signal_meter.ts";
import type { Tuner, TunerUser } from "./dvb/tuner.ts";
import { claimTuner, releaseTuner } from "./tuner_claims.ts";
import { megahertz } from "./dvb/tuning_plan.ts";

export type { SignalReading };

/** About two seconds of the fullest terrestrial multiplex. */
const KERNEL_BUFFER_BYTES = 188 * 65536;
/** Some DVB-T2 demodulators need over 2.5 s. */
const LOCK_TIMEOUT_MS = 6000;
const MAX_SLEEP_MS = 60_000;

export interface TunerSubscription extends Subscription {
  readonly adapter: number;
  readonly info: FrontendInfo;
  readonly isLocked: boolean;
  setPriority(priority: Priority): void;
  /** Error ratios are over the time since this lease last asked, so the first reading has none. */
  signal(): Promise<SignalReading>;
  /** What the tuner found, at the frequency that was asked for. */
  detectedTuning(): Promise<Tuning>;
}

export interface TunerSubscribeOptions extends SubscribeOptions {
  /** Counted from when the tuner begins to search, and a rotor has arrived. */
  lockTimeoutMs?: number;
  /** Gives up sooner where the tuner sees not even a carrier. */
  giveUpWithoutSignalMs?: number;
  /** False gives the lease as soon as the search begins, and the search never ends. */
  waitForLock?: boolean;
}

/** Resolves when `done`, or at the time that `deadlineMs` gives. */
async function watch(
  tuner: Tuner,
  user: TunerUser,
  signal: AbortSignal | undefined,
  done: () => boolean,
  deadlineMs: () => number = () => Infinity,
): Promise<void> {
  while (true) {
    signal?.throwIfAborted();
    if (user.evicted ?? tuner.failure) throw user.evicted ?? tuner.failure;
    const leftMs = deadlineMs() - performance.now();
    if (done() || leftMs <= 0) return;
    const { promise, resolve } = Promise.withResolvers<void>();
    const wake = user.onChange = (): void => resolve();
    const timer = setTimeout(wake, Math.min(leftMs, MAX_SLEEP_MS));
    signal?.addEventListener("abort", wake);
    await promise;
    clearTimeout(timer);
    signal?.removeEventListener("abort", wake);
  }
}

async function lock(
  tuner: Tuner,
  user: TunerUser,
  tuning: Tuning,
  options: TunerSubscribeOptions,
): Promise<void> {
  const { signal, lockTimeoutMs = LOCK_TIMEOUT_MS, giveUpWithoutSignalMs = Infinity } = options;
  const startMs = performance.now();
  let heard = false;
  const deadlineMs = (): number => {
    heard ||= tuner.status.some((bit) => bit !== "timedout" && bit !== "reinit");
    const timeoutMs = heard ? lockTimeoutMs : Math.min(lockTimeoutMs, giveUpWithoutSignalMs);
    return Math.max(startMs, tuner.rotorArrivalMs) + timeoutMs;
  };
  do {
    await watch(tuner, user, signal, () => tuner.status.includes("lock"), deadlineMs);
    if (tuner.status.includes("lock")) return;
    // On a busy machine the timer can overtake the event.
    const status = await tuner.frontend.status() ?? [];
    if (status.includes("lock")) return;
    heard ||= status.includes("signal") || status.includes("carrier");
  } while (performance.now() < deadlineMs());
  const what = heard ? "There is no signal good enough to lock" : "There is no signal";
  const equipment = isSatellite(tuning.system)
    ? "dish"
    : tuning.system.startsWith("DVBC")
    ? "cable"
    : "aerial";
  throw new YagiError(
    "no-signal",
    `${what} at ${megahertz(tuning.frequencyHz)}: check the ${equipment} and the channel list`,
  );
}

/**
 * Finds a tuner for a multiplex, or shares the one that has it, and resolves at lock. From then on the tuner
 * is tuned again whenever it needs it.
 *
 * @throws {YagiError} "no-device", "busy", "permission", "unsupported" or "no-signal".
 */
export async function subscribeTuner(
  source: TunerSource,
  options: TunerSubscribeOptions,
  onPriority: (priority: Priority) => void,
): Promise<TunerSubscription> {
  const { signal, onNotice, waitForLock = true, priority = "watching" } = options;
  const user: TunerUser = { onNotice, rank: PRIORITIES.indexOf(priority) };
  const tuner = await claimTuner(source, user, signal);
  await using owned = new AsyncDisposableStack();
  owned.defer(() => releaseTuner(tuner, user));

  // Not sooner, or the first packets would be those of the multiplex before.
  await watch(tuner, user, signal, () => tuner.tunedAtMs !== undefined);
  const path = devicePath(tuner.info, "demux");
  const demux = owned.use(
    await openMultiplex(path, KERNEL_BUFFER_BYTES).catch((error) =>
      Promise.reject(explainOpening(error, path))
    ),
  );
  if (waitForLock) await lock(tuner, user, source.tuning, options);
  signal?.throwIfAborted();
  if (user.evicted) throw user.evicted;

  user.onChange = (): void => {
    const failure = user.evicted ?? tuner.failure;
    if (!failure) return;
    user.onChange = undefined;
    options.onLost?.(failure);
  };
  const meter = new SignalMeter();
  owned.move();
  return {
    streamHandle: { fd: demux.fd, name: "the tuner", live: true },
    adapter: tuner.info.adapter,
    info: tuner.info,
    get isLocked(): boolean {
      return tuner.status.includes("lock");
    },
    setPriority(priority): void {
      user.rank = PRIORITIES.indexOf(priority);
      onPriority(priority);
    },
    signal: () => meter.read(tuner.frontend),
    detectedTuning: () => detectTuning(source.tuning, (names) => tuner.frontend.get(names)),
    [Symbol.asyncDispose]: () => {
      releaseTuner(tuner, user);
      return demux[Symbol.asyncDispose]();
    },
  };
}
