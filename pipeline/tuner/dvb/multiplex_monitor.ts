// A tuner's demux: it finds out which multiplex has come, and sees to it that the subscribers get their packets.
import { openDemux, WHOLE_MULTIPLEX } from "../../../ffi/dvb/demux.ts";
import type { DvbDevice } from "../../../ffi/dvb/device.ts";
import { toYagiError } from "../../base/to_yagi_error.ts";
import type { Tuning } from "../../types/tuning.ts";
import type { FrontendAddress } from "../backend.ts";
import { devicePath, toOpenError } from "./list_frontends.ts";
import type { MultiplexIds } from "./multiplex_check.ts";
import { PidFilter } from "./pid_filter.ts";
import { givesWholeMultiplex, readPat } from "./read_demux.ts";

/** About two seconds of the fullest terrestrial multiplex. */
const KERNEL_BUFFER_BYTES = 188 * 65536;

export class MultiplexMonitor implements AsyncDisposable {
  readonly #path: string;
  readonly #pidFilter = new PidFilter();
  /** Found out once, on the first multiplex. */
  #givesWholeMultiplex: boolean | undefined;
  #running: { stop: AbortController; done: Promise<void> } | undefined;

  constructor(
    private readonly address: FrontendAddress,
    private readonly wantedServiceIds: () => number[],
    private readonly notice: (message: string) => void,
  ) {
    this.#path = devicePath(address, "demux");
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
    let stays = false;
    await readPat(this.#path, stop, async (ids) => {
      stays = onPat(ids);
      if (stays) this.#givesWholeMultiplex ??= await givesWholeMultiplex(this.#path, stop);
    });
    if (!stays || this.#givesWholeMultiplex !== false || stop.aborted) return;
    this.notice(
      `Tuner ${this.address.adapter} passes only a few streams at once: if it is on USB 1, use a faster port`,
    );
    const isAtsc = system === "ATSC" || system === "DVBC/ANNEX_B";
    await this.#pidFilter.run(this.#path, isAtsc, this.wantedServiceIds, stop);
  }

  /** It can be started again. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.stop();
  }
}
