// For tuners whose hardware passes only the PIDs that are asked for by name. What it passes reaches every demux
// device that asks for the whole multiplex, so other devices ask for the PIDs on behalf of all subscribers.
// Each PID has its own: on older kernels, closing a device on which DMX_ADD_PID has failed causes an oops.
import { openDemux } from "../../../ffi/dvb/demux.ts";
import type { DvbDevice } from "../../../ffi/dvb/device.ts";
import { Errno, read } from "../../../ffi/libc.ts";
import { SerialQueue } from "../../base/serial_queue.ts";
import { hasErrno } from "../../base/to_yagi_error.ts";
import { NULL_PID } from "../../transport/packets/packet.ts";
import { PAT_PID } from "../../transport/tables/pat.ts";
import type { ServiceTables } from "../../transport/tables/service_tables.ts";
import { PSIP_PID } from "../../transport/tables/vct.ts";
import { READ_BYTES, tableReader } from "./read_demux.ts";

const READ_INTERVAL_MS = 40;
/** SDT, EIT, NIT, and the time. */
const DVB_TABLE_PIDS = [0x11, 0x12, 0x10, 0x14];

export function tablePids(isAtsc: boolean): number[] {
  return isAtsc ? [PSIP_PID] : DVB_TABLE_PIDS;
}

/** Most needed first. Without `serviceIds`, as in a scan, the tables come before any stream. */
export function wantedPids(
  tables: ServiceTables,
  serviceIds: number[],
  isAtsc: boolean,
  listedPids: number[] = [],
): number[] {
  const pmtPid = (id: number): number[] => [tables.pmtPidOf(id) ?? []].flat();
  const streamsOf = (id: number): { main: number[]; rest: number[] } => {
    const streams = tables.services.find((service) => service.id === id)?.streams ?? [];
    const first = (wanted: string): number => streams.find(({ kind }) => kind === wanted)?.pid ?? NULL_PID;
    return {
      main: [first("video"), first("audio"), tables.programInfoOf(id)?.pcrPid ?? NULL_PID],
      rest: streams.map(({ pid }) => pid),
    };
  };
  const all = tables.services.map(({ id }) => id);
  const pids = [
    PAT_PID,
    ...serviceIds.flatMap((id) => [...pmtPid(id), ...streamsOf(id).main]),
    ...serviceIds.flatMap((id) => streamsOf(id).rest),
    // The channel list's word counts only until the PMTs have come.
    ...serviceIds.every((id) => streamsOf(id).rest.length) ? [] : listedPids,
    ...tablePids(isAtsc),
    ...all.flatMap(pmtPid),
    ...all.flatMap((id) => streamsOf(id).main),
    ...all.flatMap((id) => streamsOf(id).rest),
  ];
  return [...new Set(pids)].filter((pid) => pid !== NULL_PID);
}

/** dvb-usb has as many demux devices as the hardware has places, and says EMFILE when all are open. */
function isFull(error: unknown): boolean {
  return hasErrno(error, Errno.EBUSY, Errno.EMFILE);
}

/** Keeps the hardware's 8 to 32 places filled with the most needed PIDs. */
export class PidFilter {
  /** Every PID that it has ever asked for. */
  readonly asked: Set<number> = new Set();
  readonly #queue = new SerialQueue();
  #wanted: () => number[] = () => [];
  /** Most needed first. Only the tables are read: the other devices overflow, which does no harm. */
  #held: { pid: number; demux: DvbDevice }[] = [];

  constructor(private readonly path: string, private readonly open: typeof openDemux = openDemux) {}

  /** Holds as many of `wanted` as fit, from the first on, and no others. @throws {SystemError} */
  ask(wanted: () => number[]): Promise<void> {
    this.#wanted = wanted;
    return this.#queue.run(() => this.#fill());
  }

  /** Asks for what the tables name, until `signal`. `first` holds a PAT that has come already. @throws {SystemError} */
  async follow(
    first: ServiceTables,
    wantedOf: (tables: ServiceTables) => number[],
    signal: AbortSignal,
  ): Promise<void> {
    let hasChanged = true;
    const [own, push] = tableReader(() => hasChanged = true);
    const tables = (): ServiceTables => own.transportStreamId === undefined ? first : own;
    const buffer = new Uint8Array(READ_BYTES);
    while (!signal.aborted) {
      const pmtPids = tables().services.map(({ id }) => tables().pmtPidOf(id));
      for (const { pid, demux } of this.#held) {
        const count = pid === PAT_PID || pmtPids.includes(pid) ? read(demux.fd, buffer) : 0;
        if (count > 0) push(buffer.subarray(0, count));
      }
      if (hasChanged) await this.ask(() => wantedOf(tables()));
      hasChanged = false;
      await new Promise((resolve) => setTimeout(resolve, READ_INTERVAL_MS));
    }
  }

  /** Any other demux device takes a place too. */
  withRoom<T>(open: () => Promise<T>): Promise<T> {
    return this.#queue.run(async () => {
      try {
        return await open();
      } catch (error) {
        if (!isFull(error) || !this.#held.length) throw error;
        await this.#removeLast();
        return await open();
      } finally {
        // A failure here must not lose the device that has been opened.
        await this.#fill().catch(() => {});
      }
    });
  }

  async #removeLast(): Promise<void> {
    await this.#held.pop()?.demux[Symbol.asyncDispose]();
  }

  async #fill(): Promise<void> {
    const wanted = [...new Set(this.#wanted())];
    const unwanted = this.#held.filter(({ pid }) => !wanted.includes(pid));
    this.#held = wanted.flatMap((pid) => this.#held.filter((held) => held.pid === pid));
    for (const { demux } of unwanted) await demux[Symbol.asyncDispose]();
    for (const [rank, pid] of wanted.entries()) {
      while (this.#held[rank]?.pid !== pid) {
        try {
          this.asked.add(pid);
          const demux = await this.open(this.path, pid, READ_BYTES);
          this.#held.splice(rank, 0, { pid, demux });
        } catch (error) {
          if (!isFull(error)) throw error;
          if (this.#held.length <= rank) return;
          await this.#removeLast();
        }
      }
    }
  }
}
