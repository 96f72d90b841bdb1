// For tuners whose hardware passes only the PIDs that are asked for by name. What it passes reaches every demux
// device that asks for the whole multiplex, so one more device asks for the PIDs on behalf of all subscribers.
import { changePid, openDemux } from "../../../ffi/dvb/demux.ts";
import type { DvbDevice } from "../../../ffi/dvb/device.ts";
import { Errno } from "../../../ffi/libc.ts";
import { SerialQueue } from "../../base/serial_queue.ts";
import { hasErrno } from "../../base/to_yagi_error.ts";
import { NULL_PID, PACKET_BYTES } from "../../transport/packets/packet.ts";
import { PAT_PID } from "../../transport/tables/pat.ts";
import type { ServiceTables } from "../../transport/tables/service_tables.ts";
import { PSIP_PID } from "../../transport/tables/vct.ts";
import { READ_BYTES, readDemux, tableReader } from "./read_demux.ts";

const BUFFER_BYTES = 4096 * PACKET_BYTES;
/** Video comes through this device too, and would wake the main thread every few packets. */
const READ_INTERVAL_MS = 40;
/** SDT, EIT, NIT, and the time. */
const DVB_TABLE_PIDS = [0x11, 0x12, 0x10, 0x14];

/** Most needed first. Without `serviceIds`, as in a scan, the tables come before any stream. */
export function wantedPids(tables: ServiceTables, serviceIds: number[], isAtsc: boolean): number[] {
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
    ...isAtsc ? [PSIP_PID] : DVB_TABLE_PIDS,
    ...all.flatMap(pmtPid),
    ...all.flatMap((id) => streamsOf(id).main),
    ...all.flatMap((id) => streamsOf(id).rest),
  ];
  return [...new Set(pids)].filter((pid) => pid !== NULL_PID);
}

/** Keeps the hardware's 8 to 32 places filled with the most needed PIDs. */
export class PidFilter {
  readonly #queue = new SerialQueue();
  #demux: DvbDevice | undefined;
  #wanted: () => number[] = () => [];
  /** Most needed first, without the PAT's. */
  #pids: number[] = [];

  /** Until `signal`. @throws {SystemError} */
  async run(path: string, isAtsc: boolean, serviceIds: () => number[], signal: AbortSignal): Promise<void> {
    await using demux = await openDemux(path, PAT_PID, BUFFER_BYTES);
    let hasChanged = false;
    const [tables, push] = tableReader(() => hasChanged = true);
    this.#demux = demux;
    this.#pids = [];
    this.#wanted = (): number[] => wantedPids(tables, serviceIds(), isAtsc).slice(1);
    try {
      for await (const chunk of readDemux(demux, signal)) {
        push(chunk);
        if (hasChanged) await this.#queue.run(() => this.#fill());
        hasChanged = false;
        if (chunk.length < READ_BYTES) await new Promise((resolve) => setTimeout(resolve, READ_INTERVAL_MS));
      }
    } finally {
      this.#demux = undefined;
      await this.#queue.idle();
    }
  }

  /** A subscriber's own demux device takes a place too. */
  withRoom<T>(open: () => Promise<T>): Promise<T> {
    if (!this.#demux) return open();
    return this.#queue.run(async () => {
      try {
        return await open();
      } catch (error) {
        if (!hasErrno(error, Errno.EBUSY)) throw error;
        await this.#removeLast();
        return await open();
      } finally {
        await this.#fill();
      }
    });
  }

  async #removeLast(): Promise<void> {
    const pid = this.#pids.pop();
    if (this.#demux && pid !== undefined) await changePid(this.#demux, "REMOVE", pid);
  }

  async #fill(): Promise<void> {
    const demux = this.#demux;
    if (!demux) return;
    const wanted = this.#wanted();
    for (const pid of this.#pids) if (!wanted.includes(pid)) await changePid(demux, "REMOVE", pid);
    this.#pids = wanted.filter((pid) => this.#pids.includes(pid));
    for (const [rank, pid] of wanted.entries()) {
      if (this.#pids[rank] === pid) continue;
      while (!await changePid(demux, "ADD", pid)) {
        if (this.#pids.length <= rank) return;
        await this.#removeLast();
      }
      this.#pids.splice(rank, 0, pid);
    }
  }
}
