// Opens a demux on a tuner and waits for the lock, without blocking the main thread.
import type { DvbDevice } from "../../../ffi/dvb/device.ts";
import type { Frontend, StatusBit } from "../../../ffi/dvb/frontend.ts";
import { YagiError } from "../../base/errors.ts";
import { isSatellite, megahertz, type Tuning } from "../../types/tuning.ts";
import type { LockOptions, TunerState, TunerStream, TunerUser } from "../backend.ts";
import { waitUntil } from "../wait_until.ts";
import { detectTuning } from "./properties.ts";
import { SignalMeter } from "./signal_meter.ts";

/** Some DVB-T2 demodulators need over 2.5 s. */
const LOCK_TIMEOUT_MS = 6000;
/** Time to repeat a lost command to the dish, and then to lock. */
const COMMANDED_LOCK_TIMEOUT_MS = 9000;
/** TR 101 290 has the PAT repeat within 0.5 s. */
const PAT_TIMEOUT_MS = 1000;

/** How much longer a narrow satellite carrier may take: the search for the LNB's drift goes in smaller steps. */
export function slowLockMs({ system, symbolRate = Infinity }: Tuning): number {
  if (!isSatellite(system) || symbolRate > 20e6) return 0;
  return symbolRate > 10e6 ? 4000 : 14_000;
}

/** How far a DVB tuner has got. */
export interface TuningProgress extends TunerState {
  readonly frontend: Frontend;
  readonly status: StatusBit[];
  /** By `performance.now()`, when the search for this multiplex began. Until then packets are of another. */
  readonly tunedAtMs: number | undefined;
  /** By `performance.now()`, when a rotor must have arrived. Until then, no signal is to be expected. */
  readonly rotorArrivalMs: number;
  /** Some status bit has been set since it was started, if only in an event. */
  readonly sawSignal: boolean;
  /** The same, since it was opened. */
  readonly everSawSignal: boolean;
  /** A switch or a Unicable chooses the signal, so a lock alone does not show that it is the right one. */
  readonly dependsOnCommand: boolean;
  /** It has read the PAT, and stays on this multiplex. */
  readonly isChecked: boolean;
  /** How many times it has left a multiplex that seemed to be the wrong one. */
  readonly rejections: number;
  /** A demux device of a subscriber's own. */
  openDemux(): Promise<DvbDevice>;
}

async function waitUntilLocked(
  tuner: TuningProgress,
  user: TunerUser,
  tuning: Tuning,
  options: LockOptions,
): Promise<void> {
  const usualTimeoutMs = (tuner.dependsOnCommand ? COMMANDED_LOCK_TIMEOUT_MS : LOCK_TIMEOUT_MS) +
    slowLockMs(tuning);
  const { signal, lockTimeoutMs = usualTimeoutMs, giveUpWithoutSignalMs = Infinity } = options;
  const startMs = performance.now();
  let sawSignal = false;
  const deadlineMs = (): number => {
    sawSignal ||= tuner.sawSignal;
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
  // Without firmware, tda10071, cx24116 and si2157 report just what they would without an aerial.
  const firmware = sawSignal || tuner.everSawSignal
    ? ""
    : ". If no channel works, the tuner may lack its firmware";
  throw new YagiError(
    "no-signal",
    `${what} at ${megahertz(tuning.frequencyHz)}: check the ${
      antennaOf(tuning)
    } and the channel list${firmware}`,
  );
}

function antennaOf({ system }: Tuning): string {
  if (isSatellite(system)) return "dish";
  return system.startsWith("DVBC") ? "cable" : "aerial";
}

/** A demux device that holds no packet of another multiplex. */
async function openTunedDemux(
  tuner: TuningProgress,
  user: TunerUser,
  tuning: Tuning,
  options: LockOptions,
): Promise<DvbDevice> {
  const { signal, waitForLock = true } = options;
  while (true) {
    // Not sooner, or the first packets would be those of the multiplex before.
    await waitUntil(tuner, user, signal, () => tuner.tunedAtMs !== undefined);
    const { rejections } = tuner;
    await using unlessReturned = new AsyncDisposableStack();
    const demux = unlessReturned.use(await tuner.openDemux());
    if (waitForLock) await waitUntilLocked(tuner, user, tuning, options);
    if (waitForLock && tuner.dependsOnCommand) {
      // The device keeps what comes meanwhile, and nothing can be played before a PAT, so this costs no time.
      const endMs = performance.now() + PAT_TIMEOUT_MS;
      await waitUntil(
        tuner,
        user,
        signal,
        () => tuner.isChecked || tuner.rejections > rejections,
        () => endMs,
      );
    }
    if (tuner.rejections > rejections) continue;
    unlessReturned.move();
    return demux;
  }
}

/** As `Tuner.openStream`. */
export async function openStream(
  tuner: TuningProgress,
  user: TunerUser,
  tuning: Tuning,
  options: LockOptions,
): Promise<TunerStream> {
  const demux = await openTunedDemux(tuner, user, tuning, options);
  const meter = new SignalMeter();
  return {
    streamHandle: { fd: demux.fd, name: "the tuner", live: true },
    signal: () => meter.read(tuner.frontend),
    detectedTuning: () => detectTuning(tuning, (names) => tuner.frontend.get(names)),
    [Symbol.asyncDispose]: () => demux[Symbol.asyncDispose](),
  };
}
