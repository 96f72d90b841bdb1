import { type DvbConstant, Frontend, openMultiplex } from "../../ffi/dvbv5.ts";
import { Errno, monotonicUs, read, ReadWaiter, systemError } from "../../ffi/libc.ts";
import { YagiError } from "../errors.ts";
import { hasErrno, isPermissionError, missingGroup } from "../explain.ts";
import type { OpenSource } from "./source.ts";
import type { Tuning } from "./tuning.ts";

/** About two seconds of the fullest terrestrial multiplex. */
const KERNEL_BUFFER_BYTES = 188 * 65536;
/** Some DVB-T2 demodulators need over 2.5 s. */
const FIRST_DATA_TIMEOUT_US = 6_000_000;
const PATIENCE_MS = 1000;
const NO_STREAM_ID_FILTER = 0xffffffff;

function properties(tuning: Tuning): [DvbConstant, DvbConstant | number][] {
  // libdvbv5 would send 0 for what is left out, and 0 is seldom AUTO.
  const named = (prefix: string, value = "AUTO"): DvbConstant =>
    `${prefix}${value.replace("/", "_")}` as DvbConstant;
  return [
    ["DTV_FREQUENCY", tuning.frequencyHz],
    ["DTV_BANDWIDTH_HZ", tuning.bandwidthHz ?? 8_000_000],
    ["DTV_INVERSION", named("INVERSION_", tuning.inversion)],
    ["DTV_MODULATION", named("", tuning.modulation ?? "QAM/AUTO")],
    ["DTV_CODE_RATE_HP", named("FEC_", tuning.codeRateHp)],
    ["DTV_CODE_RATE_LP", named("FEC_", tuning.codeRateLp)],
    ["DTV_TRANSMISSION_MODE", named("TRANSMISSION_MODE_", tuning.transmissionMode)],
    ["DTV_GUARD_INTERVAL", named("GUARD_INTERVAL_", tuning.guardInterval)],
    ["DTV_HIERARCHY", named("HIERARCHY_", tuning.hierarchy)],
    ["DTV_STREAM_ID", tuning.streamId ?? NO_STREAM_ID_FILTER],
  ];
}

function numberedEntries(folder: string, prefix: string): number[] {
  try {
    return [...Deno.readDirSync(folder)]
      .filter(({ name }) => name.startsWith(prefix))
      .map(({ name }) => Number(name.slice(prefix.length)))
      .sort((a, b) => a - b);
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return [];
    throw error;
  }
}

function openFreeFrontend(system: Tuning["system"], only?: number): { adapter: number; frontend: Frontend } {
  const where = only === undefined ? "/dev/dvb" : `/dev/dvb/adapter${only}`;
  let obstacle = new YagiError(
    "no-device",
    `There is no ${system} tuner in ${where}: plug one in and install its firmware`,
  );
  for (const adapter of only === undefined ? numberedEntries("/dev/dvb", "adapter") : [only]) {
    for (const number of numberedEntries(`/dev/dvb/adapter${adapter}`, "frontend")) {
      try {
        const frontend = new Frontend(adapter, number);
        if (frontend.supports(`SYS_${system}`)) return { adapter, frontend };
        frontend[Symbol.dispose]();
      } catch (error) {
        if (isPermissionError(error)) obstacle = missingGroup(error, "video");
        else if (hasErrno(error, Errno.EBUSY)) {
          obstacle = new YagiError("busy", `${error.message}: stop the program that is using the tuner`);
        } else if (!hasErrno(error, Errno.ENODEV, Errno.ENOENT)) throw error;
      }
    }
  }
  throw obstacle;
}

/** A whole multiplex from the air. */
export class TunerSource implements OpenSource {
  readonly live = true;
  readonly #owned: DisposableStack;
  readonly #frontend: Frontend;
  readonly #demuxFd: number;
  readonly #waiter: ReadWaiter;
  #giveUpAtUs: number;

  constructor(private readonly tuning: Tuning, onlyAdapter?: number, wakeFd?: number) {
    using owned = new DisposableStack();
    const { adapter, frontend } = openFreeFrontend(tuning.system, onlyAdapter);
    this.#frontend = owned.use(frontend);
    try {
      frontend.tune(`SYS_${tuning.system}`, properties(tuning));
      this.#demuxFd = owned.use(openMultiplex(adapter, KERNEL_BUFFER_BYTES)).fd;
    } catch (error) {
      if (isPermissionError(error)) throw missingGroup(error, "video");
      if (!hasErrno(error, Errno.EINVAL)) throw error;
      throw new YagiError(
        "no-signal",
        `${error.message}: check ${tuning.frequencyHz} Hz in the channel list`,
      );
    }
    this.#waiter = new ReadWaiter(this.#demuxFd, wakeFd);
    this.#giveUpAtUs = monotonicUs() + FIRST_DATA_TIMEOUT_US;
    this.#owned = owned.move();
  }

  read(into: Uint8Array<ArrayBuffer>): number {
    const waited = this.#waiter.wait(PATIENCE_MS);
    if (waited === "timeout" && monotonicUs() > this.#giveUpAtUs) {
      const what = this.#frontend.hasLock() ? "The signal carries no data" : "There is no signal";
      throw new YagiError(
        "no-signal",
        `${what} at ${this.tuning.frequencyHz / 1e6} MHz: check the aerial and the channel list`,
      );
    }
    if (waited !== "ready") return 0;
    const count = read(this.#demuxFd, into);
    // After an overflow the stream carries on, and the continuity counters show the loss.
    if (count === -Errno.EAGAIN || count === -Errno.EINTR || count === -Errno.EOVERFLOW) return 0;
    if (count < 0) throw systemError("read from the tuner", -count);
    this.#giveUpAtUs = Infinity;
    return count;
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }
}
