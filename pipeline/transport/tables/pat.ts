// program_association_section(): ISO/IEC 13818-1:2007, 2.4.4.3.
import { uint16At } from "../bytes.ts";
import { pidFieldAt } from "./section.ts";
import type { Table } from "./table_collector.ts";

export const PAT_PID = 0x0000;
export const PAT_TABLE_ID = 0x00;
/** Each entry opens with its program_number. */
const PROGRAM_MAP_PID_AT = 2;
const ENTRY_BYTES = 4;

/** The PMT PID of each service, by service id, in the PAT's order. */
export function parsePat(table: Table): Map<number, number> {
  const pmtPids: Map<number, number> = new Map();
  for (const body of table.bodies) {
    for (let at: number = 0; at + ENTRY_BYTES <= body.length; at += ENTRY_BYTES) {
      const programNumber: number = uint16At(body, at);
      // Number 0 is expected, but is no service: it gives the network_PID.
      if (programNumber !== 0) pmtPids.set(programNumber, pidFieldAt(body, at + PROGRAM_MAP_PID_AT));
    }
  }
  return pmtPids;
}
