import { uint16At } from "../bytes.ts";
import { Continuity } from "../packets/continuity.ts";
import { NULL_PID, Packet, PID_COUNT, pidAt } from "../packets/packet.ts";
import { type AlignedSink, PacketSync } from "../packets/packet_sync.ts";
import { SDT_ACTUAL_TABLE_ID, SDT_PID } from "../tables/sdt.ts";
import {
  crcOf,
  extensionOf,
  isCurrent,
  isLongSection,
  LONG_HEADER_BYTES,
  sectionNumberOf,
  tableIdOf,
} from "../tables/section.ts";
import { SectionReader } from "../tables/section_reader.ts";
import { CABLE_VCT_TABLE_ID, PSIP_PID, TERRESTRIAL_VCT_TABLE_ID } from "../tables/vct.ts";
import { newTransportCounts, type TransportCounts } from "../transport_counts.ts";
import { TDT_TABLE_ID, TIME_PID, TOT_TABLE_ID } from "./dvb_time.ts";
import { EIT_PID, isEit } from "./eit.ts";
import { ATSC_EIT_TABLE_ID, ETM_ID_AT, ETT_TABLE_ID, MGT_TABLE_ID, parseMgt, STT_TABLE_ID } from "./psip.ts";

export const PAT_TABLE_ID = 0x00;
export const SDT_OTHER_TABLE_ID = 0x46;
const PAT_PID = 0x0000;
/** With more, all are forgotten and so come once again. */
const MAX_SECTIONS_REMEMBERED = 131_072;
const MAX_PIDS = 512;

export interface GuideSection {
  pid: number;
  bytes: Uint8Array;
}

export function isClockTable(tableId: number): boolean {
  return tableId === TDT_TABLE_ID || tableId === TOT_TABLE_ID || tableId === STT_TABLE_ID;
}

function belongsOn(pid: number, tableId: number): boolean {
  switch (pid) {
    case PAT_PID:
      return tableId === PAT_TABLE_ID;
    case SDT_PID:
      return tableId === SDT_ACTUAL_TABLE_ID || tableId === SDT_OTHER_TABLE_ID;
    case EIT_PID:
      return isEit(tableId);
    case TIME_PID:
      return tableId === TDT_TABLE_ID || tableId === TOT_TABLE_ID;
    case PSIP_PID:
      return [MGT_TABLE_ID, TERRESTRIAL_VCT_TABLE_ID, CABLE_VCT_TABLE_ID, STT_TABLE_ID].includes(tableId);
    default:
      return tableId === ATSC_EIT_TABLE_ID || tableId === ETT_TABLE_ID;
  }
}

/** What all versions of a section share. Some tables need ids from their bodies to be told apart. */
function identityOf(pid: number, section: Uint8Array): string {
  const tableId: number = tableIdOf(section);
  const at: number = LONG_HEADER_BYTES + (tableId === ETT_TABLE_ID ? ETM_ID_AT : 0);
  const hasIds: boolean = tableId === ETT_TABLE_ID || isEit(tableId);
  return String.fromCharCode(
    pid,
    tableId << 8 | sectionNumberOf(section),
    extensionOf(section),
    hasIds || tableId === SDT_OTHER_TABLE_ID ? uint16At(section, at) : 0,
    hasIds ? uint16At(section, at + 2) : 0,
  );
}

/** Picks the sections of the guide and the clock out of a stream, each version once. */
export class SectionTap implements AlignedSink {
  readonly #counts: TransportCounts = newTransportCounts();
  readonly #sync: PacketSync = new PacketSync(this.#counts, this);
  readonly #continuity: Continuity = new Continuity(this.#counts);
  readonly #packet: Packet = new Packet();
  /** All that a packet of any other PID costs is a look in here. */
  readonly #isWanted: Uint8Array = new Uint8Array(PID_COUNT);
  readonly #readers: Map<number, SectionReader> = new Map();
  readonly #crcs: Map<string, number> = new Map();
  #found: GuideSection[] = [];
  /** Only the latest of each table is of use. */
  readonly #clocks: Map<number, GuideSection> = new Map();

  constructor() {
    for (const pid of [PAT_PID, SDT_PID, EIT_PID, TIME_PID, PSIP_PID]) this.#follow(pid);
  }

  push(bytes: Uint8Array): void {
    this.#sync.push(bytes);
  }

  end(): void {
    this.#sync.end();
  }

  /** What has come since the last call. */
  take(): GuideSection[] {
    const sections: GuideSection[] = [...this.#clocks.values(), ...this.#found];
    this.#clocks.clear();
    this.#found = [];
    return sections;
  }

  onAligned(bytes: Uint8Array, view: DataView, start: number): void {
    if (this.#isWanted[pidAt(bytes, start)] === 0) return;
    const packet: Packet = this.#packet;
    if (packet.parse(bytes, view, start) && this.#continuity.check(packet)) {
      this.#readers.get(packet.pid)!.push(packet);
    }
  }

  #follow(pid: number): void {
    if (this.#isWanted[pid] || pid === NULL_PID || this.#readers.size >= MAX_PIDS) return;
    this.#isWanted[pid] = 1;
    this.#readers.set(pid, new SectionReader(this.#counts, (section) => this.#onSection(pid, section)));
  }

  #onSection(pid: number, section: Uint8Array): void {
    const tableId: number = tableIdOf(section);
    if (!belongsOn(pid, tableId)) return;
    if (pid !== TIME_PID && !(isLongSection(section) && isCurrent(section))) return;
    if (isClockTable(tableId)) {
      this.#clocks.set(tableId, { pid, bytes: section.slice() });
      return;
    }
    const identity: string = identityOf(pid, section);
    const crc: number = crcOf(section);
    if (this.#crcs.get(identity) === crc) return;
    if (this.#crcs.size >= MAX_SECTIONS_REMEMBERED) this.#crcs.clear();
    this.#crcs.set(identity, crc);
    if (tableId === MGT_TABLE_ID) parseMgt(section).forEach((listed) => this.#follow(listed));
    else this.#found.push({ pid, bytes: section.slice() });
  }
}
