// ATSC A/65's virtual channel tables.
import { decodeAtscText } from "../atsc_text.ts";
import { uint16At } from "../bytes.ts";
import { withoutControlCodes } from "../text.ts";
import { type DescriptorLoop, findDescriptor, readDescriptorLoop } from "./descriptors.ts";
import type { Table } from "./table_collector.ts";

export const PSIP_PID = 0x1ffb;
export const TERRESTRIAL_VCT_TABLE_ID = 0xc8;
export const CABLE_VCT_TABLE_ID = 0xc9;
const EXTENDED_NAME_DESCRIPTOR = 0xa0;
const SHORT_NAME_BYTES = 14;
const ENTRY_BYTES = 32;
const INACTIVE_PROGRAM = 0;
const ANALOGUE_PROGRAM = 0xffff;
const AUDIO_ONLY_SERVICE = 3;
const ONE_PART_MARK = 0x3f0;
const TEN_BITS = 0x3ff;

export interface VirtualChannel {
  /** The short name, or the extended one if that is all there is. */
  name: string;
  major: number;
  /** Null for cable's one-part numbers. */
  minor: number | null;
  hidden: boolean;
  radio: boolean;
  /** It may be scrambled. */
  controlled: boolean;
}

/** The digital channels of the multiplex that carries the table, by service id. */
export function parseVct(table: Table): Map<number, VirtualChannel> {
  const own: Map<number, VirtualChannel> = new Map();
  const others: Map<number, VirtualChannel> = new Map();
  for (const body of table.bodies) {
    for (let at: number = 2, left: number = body[1]; left > 0 && at + ENTRY_BYTES <= body.length; left--) {
      const loop: DescriptorLoop = readDescriptorLoop(body, at + ENTRY_BYTES - 2, TEN_BITS);
      const id: number = uint16At(body, at + 24);
      if (id !== INACTIVE_PROGRAM && id !== ANALOGUE_PROGRAM) {
        (uint16At(body, at + 22) === table.extension ? own : others).set(
          id,
          channelIn(body.subarray(at), loop),
        );
      }
      at = loop.end;
    }
  }
  // Translators and cable head ends change a stream's id and leave the entries as they were.
  return own.size > 0 ? own : others;
}

function channelIn(entry: Uint8Array, { descriptors }: DescriptorLoop): VirtualChannel {
  const shortName: string = new TextDecoder("utf-16be").decode(entry.subarray(0, SHORT_NAME_BYTES));
  const major: number = uint16At(entry, 14) >> 2 & TEN_BITS;
  const minor: number = uint16At(entry, 15) & TEN_BITS;
  return {
    name: withoutControlCodes(shortName.split("\0")[0]).trim() ||
      decodeAtscText(findDescriptor(descriptors, EXTENDED_NAME_DESCRIPTOR) ?? new Uint8Array()).trim(),
    ...major >= ONE_PART_MARK ? { major: (major & 0xf) << 10 | minor, minor: null } : { major, minor },
    hidden: (entry[26] & 0x10) !== 0,
    radio: (entry[27] & 0x3f) === AUDIO_ONLY_SERVICE,
    controlled: (entry[26] & 0x20) !== 0,
  };
}
