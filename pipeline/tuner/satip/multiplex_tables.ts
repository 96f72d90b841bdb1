// Follows the PAT and PMTs of what a server sends, to say which PIDs to ask for and when a retune has taken effect.
import { NULL_PID, PACKET_BYTES, pidAt } from "../../transport/packets/packet.ts";
import { PAT_PID } from "../../transport/tables/pat.ts";
import type { ServiceTables } from "../../transport/tables/service_tables.ts";
import type { ExpectedIds } from "../../types/source.ts";
import type { Tuning } from "../../types/tuning.ts";
import { wantedPids } from "../dvb/pid_filter.ts";
import { tableReader } from "../dvb/read_demux.ts";

/** Servers that have no signal send empty RTP packets, or null packets. */
export function hasContent(packets: Uint8Array): boolean {
  for (let at = 0; at + PACKET_BYTES <= packets.length; at += PACKET_BYTES) {
    if (pidAt(packets, at) !== NULL_PID) return true;
  }
  return false;
}

export class MultiplexTables {
  readonly #tables: ServiceTables;
  readonly #push: (bytes: Uint8Array) => void;
  #tablePids = new Set([PAT_PID]);

  constructor(onChange: () => void) {
    [this.#tables, this.#push] = tableReader(() => {
      this.#tablePids = new Set([
        PAT_PID,
        ...this.#tables.services.flatMap(({ id }) => this.#tables.pmtPidOf(id) ?? []),
      ]);
      onChange();
    });
  }

  /** What tells this multiplex from another. Undefined until a PAT has come. */
  get identity(): string | undefined {
    const { transportStreamId, services } = this.#tables;
    return transportStreamId === undefined
      ? undefined
      : [transportStreamId, ...services.map(({ id }) => id)].join();
  }

  push(packets: Uint8Array): void {
    for (let at = 0; at + PACKET_BYTES <= packets.length; at += PACKET_BYTES) {
      if (this.#tablePids.has(pidAt(packets, at))) this.#push(packets.subarray(at, at + PACKET_BYTES));
    }
  }

  /** In ascending order. The other tables are always among them, so PID 0 is never alone, which a FRITZ!Box refuses. */
  pidsFor(expected: ExpectedIds[], { system }: Tuning, maxPids: number): number[] {
    const tables = this.#tables;
    const { services } = tables;
    const serviceIds = expected.flatMap(({ serviceId, pids = [] }) =>
      serviceId || services.find(({ streams }) => streams?.some(({ pid }) => pids.includes(pid)))?.id || []
    );
    const unplaced = expected.flatMap(({ serviceId, pids }) => serviceId ? [] : pids ?? []);
    const isAtsc = system === "ATSC" || system === "DVBC/ANNEX_B";
    const listed = expected.flatMap(({ pids }) => pids ?? []);
    let pids = [...new Set([PAT_PID, ...unplaced, ...wantedPids(tables, serviceIds, isAtsc, listed)])];
    // If not even the PMTs fit, those that have been read make way for the rest.
    if (pids.slice(maxPids).some((pid) => this.#tablePids.has(pid))) {
      const needed = services.filter(({ id, streams }) => !streams || serviceIds.includes(id));
      const kept = [PAT_PID, ...needed.map(({ id }) => tables.pmtPidOf(id))];
      pids = pids.filter((pid) => !this.#tablePids.has(pid) || kept.includes(pid));
    }
    return pids.slice(0, maxPids).sort((a, b) => a - b);
  }
}
