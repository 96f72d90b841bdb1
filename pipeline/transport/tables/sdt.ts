import { uint16At } from "../bytes.ts";
import { type CharacterSet, decodeDvbText } from "../text.ts";
import { type DescriptorLoop, findDescriptor, readDescriptorLoop } from "./descriptors.ts";
import type { Table } from "./table_collector.ts";

export const SDT_PID = 0x0011;
/** The SDT of this multiplex; 0x46 describes the others. */
export const SDT_ACTUAL_TABLE_ID = 0x42;
const SERVICE_DESCRIPTOR = 0x48;
const FREE_CA_MODE = 0x10;

export interface DescribedService {
  /** Empty when there is none, as is `provider`. */
  name: string;
  provider: string;
  /** EN 300 468's service_type, or 0 when it is not given. */
  type: number;
  /** At least one of its streams may be scrambled. */
  controlled: boolean;
}

export interface Sdt {
  transportStreamId: number;
  originalNetworkId: number;
  /** By service id. */
  services: Map<number, DescribedService>;
}

export function parseSdt(table: Table, characterSet?: CharacterSet): Sdt {
  const services: Map<number, DescribedService> = new Map();
  const textAt = (bytes: Uint8Array, at: number): string =>
    decodeDvbText(bytes.subarray(at + 1, at + 1 + bytes[at]), characterSet).trim();
  for (const body of table.bodies) {
    for (let at: number = 3; at + 5 <= body.length;) {
      const loop: DescriptorLoop = readDescriptorLoop(body, at + 3);
      const service: Uint8Array = findDescriptor(loop.descriptors, SERVICE_DESCRIPTOR) ?? new Uint8Array(3);
      services.set(uint16At(body, at), {
        name: textAt(service, 2 + service[1]),
        provider: textAt(service, 1),
        type: service[0] ?? 0,
        controlled: (body[at + 3] & FREE_CA_MODE) !== 0,
      });
      at = loop.end;
    }
  }
  return { transportStreamId: table.extension, originalNetworkId: uint16At(table.bodies[0], 0), services };
}
