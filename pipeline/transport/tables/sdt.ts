// service_description_section(): EN 300 468, 5.2.3.
import { uint16At } from "../bytes.ts";
import { type CharacterSet, decodeDvbText } from "../text.ts";
import { type DescriptorLoop, findDescriptor, readDescriptorLoop } from "./descriptors.ts";
import type { Table } from "./table_collector.ts";

export const SDT_PID = 0x0011;
/** The SDT of this multiplex; 0x46 describes the others. */
export const SDT_ACTUAL_TABLE_ID = 0x42;
// Offsets in the section's body.
const ORIGINAL_NETWORK_ID_AT = 0;
const FIRST_ENTRY_AT = 3;
/** In a service's entry, which opens with its service_id. free_CA_mode is the bit before the length. */
const DESCRIPTORS_LOOP_LENGTH_AT = 3;
const FREE_CA_MODE = 0x10;
const ENTRY_BYTES = 5;

/** EN 300 468, 6.2.33. The provider's name is followed by service_name_length and the service's name. */
export const SERVICE_DESCRIPTOR = 0x48;
const SERVICE_TYPE_AT = 0;
const PROVIDER_NAME_LENGTH_AT = 1;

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
    for (let at: number = FIRST_ENTRY_AT; at + ENTRY_BYTES <= body.length;) {
      const loop: DescriptorLoop = readDescriptorLoop(body, at + DESCRIPTORS_LOOP_LENGTH_AT);
      const service: Uint8Array = findDescriptor(loop.descriptors, SERVICE_DESCRIPTOR) ?? new Uint8Array(3);
      services.set(uint16At(body, at), {
        name: textAt(service, PROVIDER_NAME_LENGTH_AT + 1 + service[PROVIDER_NAME_LENGTH_AT]),
        provider: textAt(service, PROVIDER_NAME_LENGTH_AT),
        type: service[SERVICE_TYPE_AT] ?? 0,
        controlled: (body[at + DESCRIPTORS_LOOP_LENGTH_AT] & FREE_CA_MODE) !== 0,
      });
      at = loop.end;
    }
  }
  return {
    transportStreamId: table.extension,
    originalNetworkId: uint16At(table.bodies[0], ORIGINAL_NETWORK_ID_AT),
    services,
  };
}
