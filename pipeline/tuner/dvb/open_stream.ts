// Opens a demux on a tuner and waits for the lock, without blocking the main thread.
import { openMultiplex } from "../../../ffi/dvb/demux.ts";
import type { Frontend, StatusBit } from "../../../ffi/dvb/frontend.ts";
import { YagiError } from "../../base/errors.ts";
import { isSatellite, megahertz, type Tuning } from "../../types/tuning.ts";
import type { LockOptions, TunerState, TunerStream, TunerUser } from "../backend.ts";
import { devicePath, toOpenError } from "./list_frontends.ts";
import { detectTuning } from "./properties.ts";
import { SignalMeter } from "./signal_meter.ts";

/** About two seconds of the fullest terrestrial multiplex. */
const KERNEL_BUFFER_BYTES = 188 * 65536;
/** Some DVB-T2 demodulators need over 2.5 s. */
const LOCK_TIMEOUT_MS = 6000;
const MAX_SLEEP_MS = 60_000;

/** How far a DVB tuner has got. */
export interface TuningProgress extends TunerState {
  readonly frontend: Frontend;
  readonly status: StatusBit[];
  /** By `performance.now()`, when the search for this multiplex began. Until then packets are of another. */
  readonly tunedAtMs: number | undefined;
  /** By `performance.now()`, when a rotor must have arrived. Until then, no signal is to be expected. */
  readonly rotorArrivalMs: number;
}

/** Resolves when `done`, or at the time that `deadlineMs` gives. */
async function waitUntil(
  tuner: TuningProgress,
  user: TunerUser,
  signal: AbortSignal | undefined,
  done: () => boolean,
  deadlineMs: () => number = () => Infinity,
): Promise<void> {
  while (true) {
    signal?.throwIfAborted();
    const failure = user.evicted ?? tuner.failure;
    if (failure) throw failure;
    const leftMs = deadlineMs() - performance.now();
    if (done() || leftMs <= 0) return;
    const { promise, resolve } = Promise.withResolvers<void>();
    const wake = (): void => resolve();
    user.onChange = wake;
    const timer = setTimeout(wake, Math.min(leftMs, MAX_SLEEP_MS));
    signal?.addEventListener("abort", wake);
    await promise;
    clearTimeout(timer);
    signal?.removeEventListener("abort", wake);
  }
}

async function waitUntilLocked(
  tuner: TuningProgress,
  user: TunerUser,
  tuning: Tuning,
  options: LockOptions,
): Promise<void> {
  const { signal, lockTimeoutMs = LOCK_TIMEOUT_MS, giveUpWithoutSignalMs = Infinity } = options;
  const startMs = performance.now();
  let sawSignal = false;
  const deadlineMs = (): number => {
    sawSignal ||= tuner.status.some((bit) => bit !== "timedout" && bit !== "reinit");
    const timeoutMs = sawSignal ? lockTimeoutMs : Math.min(lockTimeoutMs, giveUpWithoutSignalMs);
    return Math.max(startMs, tuner.rotorArrivalMs) + timeoutMs;
  };
  do {
    await waitUntil(tuner, user, signal, () => tuner.status.includes("lock"), deadlineMs);
    if (tuner.status.includes("lock")) return;
    // On a busy machine the timer can overtake the event.
    const status = await tuner.frontend.status() ?? [];
    if (status.includes("lock")) return;
    sawSignal ||= status.includes("signal") || status.includes("carrier");
  } while (performance.now() < deadlineMs());
  const what = sawSignal ? "There is no signal good enough to lock" : "There is no signal";
  throw new YagiError(
    "no-signal",
    `${what} at ${megahertz(tuning.frequencyHz)}: check the ${antennaOf(tuning)} and the channel list`,
  );
}

function antennaOf({ system }: Tuning): string {
  if (isSatellite(system)) return "dish";
  return system.startsWith("DVBC") ? "cable" : "aerial";
}

/** As `Tuner.openStream`. */
export async function openStream(
  tuner: TuningProgress,
  user: TunerUser,
  tuning: Tuning,
  options: LockOptions,
): Promise<TunerStream> {
  const { signal, waitForLock = true } = options;
  // Not sooner, or the first packets would be those of the multiplex before.
  await waitUntil(tuner, user, signal, () => tuner.tunedAtMs !== undefined);
  const path = devicePath(tuner.info, "demux");
  await using onFailure = new AsyncDisposableStack();
  const demux = onFailure.use(
    await openMultiplex(path, KERNEL_BUFFER_BYTES).catch((error) => Promise.reject(toOpenError(error, path))),
  );
  if (waitForLock) await waitUntilLocked(tuner, user, tuning, options);
  onFailure.move();

  const meter = new SignalMeter();
  return {
    streamHandle: { fd: demux.fd, name: "the tuner", live: true },
    signal: () => meter.read(tuner.frontend),
    detectedTuning: () => detectTuning(tuning, (names) => tuner.frontend.get(names)),
    [Symbol.asyncDispose]: () => demux[Symbol.asyncDispose](),
  };
}
