import { uint16At } from "../bytes.ts";
import type { Table } from "./table_collector.ts";

export const PAT_PID = 0x0000;
export const PAT_TABLE_ID = 0x00;

/** The PMT PID of each service, by service id, in the PAT's order. */
export function parsePat(table: Table): Map<number, number> {
  const pmtPids: Map<number, number> = new Map();
  for (const body of table.bodies) {
    for (let at: number = 0; at + 4 <= body.length; at += 4) {
      const programNumber: number = uint16At(body, at);
      // Number 0 gives the NIT's PID.
      if (programNumber !== 0) pmtPids.set(programNumber, uint16At(body, at + 2) & 0x1fff);
    }
  }
  return pmtPids;
}
