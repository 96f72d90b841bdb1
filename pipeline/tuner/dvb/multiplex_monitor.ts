// A tuner's demux: it finds out which multiplex has come, and sees to it that the subscribers get their packets.
import { openDemux, WHOLE_MULTIPLEX } from "../../../ffi/dvb/demux.ts";
import type { DvbDevice } from "../../../ffi/dvb/device.ts";
import { toYagiError } from "../../base/to_yagi_error.ts";
import { PAT_PID } from "../../transport/tables/pat.ts";
import type { ServiceTables } from "../../transport/tables/service_tables.ts";
import type { ExpectedIds } from "../../types/source.ts";
import type { Tuning } from "../../types/tuning.ts";
import type { FrontendAddress } from "../backend.ts";
import { devicePath, toOpenError } from "./list_frontends.ts";
import type { MultiplexIds } from "./multiplex_check.ts";
import { PidFilter, tablePids, wantedPids } from "./pid_filter.ts";
import { givesWholeMultiplex, READ_BYTES, readPat } from "./read_demux.ts";

/** About two seconds of the fullest terrestrial multiplex. */
const KERNEL_BUFFER_BYTES = 188 * 65536;
/** TR 101 290 has the PAT repeat within this time. */
const PAT_INTERVAL_MS = 500;

export class MultiplexMonitor implements AsyncDisposable {
  readonly #path: string;
  readonly #pidFilter: PidFilter;
  /** Found out once, on the first multiplex. */
  #givesWholeMultiplex: boolean | undefined;
  #running: { stop: AbortController; done: Promise<void> } | undefined;

  constructor(
    private readonly address: FrontendAddress,
    private readonly expected: () => ExpectedIds[],
    private readonly notice: (message: string) => void,
  ) {
    this.#path = devicePath(address, "demux");
    this.#pidFilter = new PidFilter(this.#path);
  }

  /** @throws {YagiError} */
  openSubscriberDemux(): Promise<DvbDevice> {
    return this.#pidFilter.withRoom(() => openDemux(this.#path, WHOLE_MULTIPLEX, KERNEL_BUFFER_BYTES))
      .catch((error) => Promise.reject(toOpenError(error, this.#path)));
  }

  /** For a tuner that has locked. `onPat` says whether it stays. Does nothing more until `stop`. */
  start(tuning: Tuning, onPat: (ids: MultiplexIds) => boolean): void {
    if (this.#running) return;
    const stop = new AbortController();
    const done = this.#run(tuning, onPat, stop.signal).catch((error) => {
      if (!stop.signal.aborted) this.notice(`${toYagiError(error).message}: the multiplex is not checked`);
    });
    this.#running = { stop, done };
  }

  async stop(): Promise<void> {
    this.#running?.stop.abort();
    await this.#running?.done;
    this.#running = undefined;
  }

  async #run({ system }: Tuning, onPat: (ids: MultiplexIds) => boolean, stop: AbortSignal): Promise<void> {
    const filter = this.#pidFilter;
    const isAtsc = system === "ATSC" || system === "DVBC/ANNEX_B";
    const serviceIds = (): number[] => this.expected().flatMap(({ serviceId }) => serviceId || []);
    const listedPids = (): number[] => this.expected().flatMap(({ pids }) => pids ?? []);
    // USB delivers only full buffers, which PATs alone take seconds to fill. If this fails, they still come.
    const askForMore = (): Promise<void> =>
      filter.ask(() => [...listedPids(), ...tablePids(isAtsc)]).catch(() => {});
    const waitMs = this.#givesWholeMultiplex === false ? 0 : PAT_INTERVAL_MS;
    const timer = this.#givesWholeMultiplex ? undefined : setTimeout(askForMore, waitMs);
    try {
      const accepted = await this.#check(onPat, stop);
      clearTimeout(timer);
      if (!accepted || this.#givesWholeMultiplex !== false || stop.aborted) return;
      this.notice(
        `Tuner ${this.address.adapter} passes only a few streams at once: if it is on USB 1, use a faster port`,
      );
      await filter.follow(accepted, (tables) => wantedPids(tables, serviceIds(), isAtsc, listedPids()), stop);
    } finally {
      clearTimeout(timer);
      await filter.ask(() => []);
    }
  }

  /** The tables, with a PAT, if the tuner stays. */
  async #check(onPat: (ids: MultiplexIds) => boolean, stop: AbortSignal): Promise<ServiceTables | undefined> {
    await using demux = await this.#pidFilter.withRoom(() => openDemux(this.#path, PAT_PID, READ_BYTES));
    const pat = await readPat(demux, stop);
    if (!pat || !onPat(pat.ids)) return;
    this.#givesWholeMultiplex ??= await this.#probe(stop);
    return pat.tables;
  }

  async #probe(stop: AbortSignal): Promise<boolean | undefined> {
    await using demux = await this.#pidFilter.withRoom(() =>
      openDemux(this.#path, WHOLE_MULTIPLEX, READ_BYTES)
    );
    return await givesWholeMultiplex(demux, this.#pidFilter.asked, stop);
  }

  /** It can be started again. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.stop();
  }
}
