// Channel numbers are not part of DVB's standard: each region has a private descriptor for them.
import { uint16At, viewOf } from "../bytes.ts";
import type { Descriptor } from "./descriptors.ts";

const PRIVATE_DATA_SPECIFIER_DESCRIPTOR = 0x5f;
const LOGICAL_CHANNEL_DESCRIPTOR = 0x83;
const CHANNEL_LISTS_DESCRIPTOR = 0x87;
const HD_SIMULCAST_DESCRIPTOR = 0x88;
/** An entry is a service_id, then visible_service_flag, reserved bits and logical_channel_number. */
const FLAG_AND_NUMBER_AT = 2;
const VISIBLE_SERVICE_FLAG = 0x80;
const ENTRY_BYTES = 4;

/** Many networks send the usual descriptor and name nobody. */
const UNSPECIFIED = 0;
const EACEM = 0x28;
const NORDIG = 0x29;
const UK_DTG = 0x233a;
/** Singapore and Malaysia, and New Zealand. */
const OTHER_SPECIFIERS: readonly number[] = [0x19, 0x37];
const isAustralian = (specifier: number): boolean => specifier >= 0x3200 && specifier <= 0x320f;

export interface LogicalChannel {
  /** Left out when the service is not meant to be in the list by number. */
  number?: number;
  /** The number for receivers that can show the HD version of a channel. */
  simulcastNumber?: number;
}

/** The numbers in one multiplex's descriptor loop of a NIT, by service id. */
export function parseLogicalChannels(descriptors: readonly Descriptor[]): Map<number, LogicalChannel> {
  const channels: Map<number, LogicalChannel> = new Map();
  const read = (entries: Uint8Array, field: keyof LogicalChannel, mask: number, hasFlag: boolean): void => {
    for (let at: number = 0; at + ENTRY_BYTES <= entries.length; at += ENTRY_BYTES) {
      const id: number = uint16At(entries, at);
      const number: number = uint16At(entries, at + FLAG_AND_NUMBER_AT) & mask;
      const isVisible: boolean = !hasFlag || (entries[at + FLAG_AND_NUMBER_AT] & VISIBLE_SERVICE_FLAG) !== 0;
      if (isVisible && number > 0) channels.set(id, { [field]: number, ...channels.get(id) });
    }
  };
  const versionOne: (() => void)[] = [];
  let specifier: number = UNSPECIFIED;
  for (const { tag, body } of descriptors) {
    if (tag === PRIVATE_DATA_SPECIFIER_DESCRIPTOR && body.length >= 4) specifier = viewOf(body).getUint32(0);
    if (!definesNumbers(specifier)) continue;
    if (tag === LOGICAL_CHANNEL_DESCRIPTOR) {
      // NorDig's number has 14 bits, but some of its networks set the four that EACEM reserves.
      const mask: number = specifier === NORDIG && (body[FLAG_AND_NUMBER_AT] & 0x3c) !== 0x3c
        ? 0x3fff
        : 0x3ff;
      const hasFlag: boolean = specifier !== UK_DTG;
      versionOne.push(() => read(body, "number", mask, hasFlag));
    } else if (tag === HD_SIMULCAST_DESCRIPTOR) read(body, "simulcastNumber", 0x3ff, true);
    else if (tag === CHANNEL_LISTS_DESCRIPTOR && specifier !== UK_DTG && specifier !== UNSPECIFIED) {
      read(firstChannelList(body), "number", 0x3ff, true);
    }
  }
  // The first number that a service is given stands, and version 2 outranks version 1.
  for (const readLater of versionOne) readLater();
  return channels;
}

function definesNumbers(specifier: number): boolean {
  return [UNSPECIFIED, EACEM, NORDIG, UK_DTG, ...OTHER_SPECIFIERS].includes(specifier) ||
    isAustralian(specifier);
}

/** A list is an id, a name, a country and then its entries. */
function firstChannelList(body: Uint8Array): Uint8Array {
  const channelListNameLength: number = body[1];
  const countryCodeAt: number = 2 + channelListNameLength;
  const lengthAt: number = countryCodeAt + 3;
  return body.subarray(lengthAt + 1, lengthAt + 1 + body[lengthAt]);
}
