// The terrestrial and cable virtual channel tables: ATSC A/65, 6.3.
import { decodeAtscText } from "../atsc_text.ts";
import { uint16At } from "../bytes.ts";
import { withoutControlCodes } from "../text.ts";
import { type DescriptorLoop, findDescriptor, readDescriptorLoop } from "./descriptors.ts";
import type { Table } from "./table_collector.ts";

export const PSIP_PID = 0x1ffb;
export const TERRESTRIAL_VCT_TABLE_ID = 0xc8;
export const CABLE_VCT_TABLE_ID = 0xc9;
const EXTENDED_NAME_DESCRIPTOR = 0xa0;
// Offsets in the section's body, which opens with protocol_version.
const NUM_CHANNELS_IN_SECTION_AT = 1;
const FIRST_ENTRY_AT = 2;
// Offsets in a channel's entry, which opens with its short_name.
const SHORT_NAME_BYTES = 14;
/** Four reserved bits, then ten bits each of major_channel_number and minor_channel_number. */
const CHANNEL_NUMBERS_AT = 14;
const CHANNEL_TSID_AT = 22;
const PROGRAM_NUMBER_AT = 24;
const FLAGS_AT = 26;
const ACCESS_CONTROLLED = 0x20;
const HIDDEN = 0x10;
const SERVICE_TYPE_AT = 27;
const SOURCE_ID_AT = 28;
const DESCRIPTORS_LENGTH_AT = 30;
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
  for (const { entry, loop } of entriesOf(table)) {
    const programNumber: number = uint16At(entry, PROGRAM_NUMBER_AT);
    if (programNumber === INACTIVE_PROGRAM || programNumber === ANALOGUE_PROGRAM) continue;
    const channels = uint16At(entry, CHANNEL_TSID_AT) === table.extension ? own : others;
    channels.set(programNumber, channelIn(entry, loop));
  }
  // Translators and cable head ends change a stream's id and leave the entries as they were.
  return own.size > 0 ? own : others;
}

/** The source_id of each service. Where two streams have a service of one id, the table's own stream counts. */
export function parseSourceIds(table: Table): Map<number, number> {
  const sourceIds: Map<number, number> = new Map();
  for (const { entry } of entriesOf(table)) {
    const programNumber: number = uint16At(entry, PROGRAM_NUMBER_AT);
    if (uint16At(entry, CHANNEL_TSID_AT) === table.extension || !sourceIds.has(programNumber)) {
      sourceIds.set(programNumber, uint16At(entry, SOURCE_ID_AT));
    }
  }
  return sourceIds;
}

/** A damaged section may have fewer entries than it says. */
function* entriesOf(table: Table): Iterable<{ entry: Uint8Array; loop: DescriptorLoop }> {
  for (const body of table.bodies) {
    let at: number = FIRST_ENTRY_AT;
    for (
      let left: number = body[NUM_CHANNELS_IN_SECTION_AT];
      left > 0 && at + ENTRY_BYTES <= body.length;
      left--
    ) {
      const loop: DescriptorLoop = readDescriptorLoop(body, at + DESCRIPTORS_LENGTH_AT, TEN_BITS);
      yield { entry: body.subarray(at), loop };
      at = loop.end;
    }
  }
}

function channelIn(entry: Uint8Array, { descriptors }: DescriptorLoop): VirtualChannel {
  const shortName: string = new TextDecoder("utf-16be").decode(entry.subarray(0, SHORT_NAME_BYTES));
  const major: number = uint16At(entry, CHANNEL_NUMBERS_AT) >> 2 & TEN_BITS;
  const minor: number = uint16At(entry, CHANNEL_NUMBERS_AT + 1) & TEN_BITS;
  return {
    name: withoutControlCodes(shortName.split("\0")[0]).trim() ||
      decodeAtscText(findDescriptor(descriptors, EXTENDED_NAME_DESCRIPTOR) ?? new Uint8Array()).trim(),
    ...major >= ONE_PART_MARK ? { major: (major & 0xf) << 10 | minor, minor: null } : { major, minor },
    hidden: (entry[FLAGS_AT] & HIDDEN) !== 0,
    radio: (entry[SERVICE_TYPE_AT] & 0x3f) === AUDIO_ONLY_SERVICE,
    controlled: (entry[FLAGS_AT] & ACCESS_CONTROLLED) !== 0,
  };
}
