import { uint16At } from "../bytes.ts";
import { type CharacterSet, decodeDvbText } from "../text.ts";
import { type DescriptorLoop, findDescriptor, readDescriptorLoop } from "./descriptors.ts";
import type { Table } from "./table_collector.ts";

export const SDT_PID = 0x0011;
/** The SDT of this multiplex; 0x46 describes the others. */
export const SDT_ACTUAL_TABLE_ID = 0x42;
const SERVICE_DESCRIPTOR = 0x48;

/** The name of each service that has one, by service id. */
export function parseSdt(table: Table, characterSet?: CharacterSet): Map<number, string> {
  const names: Map<number, string> = new Map();
  for (const body of table.bodies) {
    for (let at: number = 3; at + 5 <= body.length;) {
      const loop: DescriptorLoop = readDescriptorLoop(body, at + 3);
      const name: string = serviceNameIn(findDescriptor(loop.descriptors, SERVICE_DESCRIPTOR), characterSet);
      if (name !== "") names.set(uint16At(body, at), name);
      at = loop.end;
    }
  }
  return names;
}

function serviceNameIn(descriptor: Uint8Array | undefined, characterSet?: CharacterSet): string {
  if (descriptor === undefined || descriptor.length < 3) return "";
  const afterProvider: Uint8Array = descriptor.subarray(2 + descriptor[1]);
  if (afterProvider.length === 0) return "";
  return decodeDvbText(afterProvider.subarray(1, 1 + afterProvider[0]), characterSet).trim();
}
