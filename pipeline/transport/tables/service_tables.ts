import { type Packet, PID_COUNT } from "../packets/packet.ts";
import type { CharacterSet } from "../text.ts";
import type { TransportCounts } from "../transport_counts.ts";
import { parsePat, PAT_PID, PAT_TABLE_ID } from "./pat.ts";
import {
  type DeclaredStream,
  parsePmt,
  parseProgramInfo,
  parseTitle,
  PMT_TABLE_ID,
  type ProgramInfo,
} from "./pmt.ts";
import { parseSdt, type Sdt, SDT_ACTUAL_TABLE_ID, SDT_PID } from "./sdt.ts";
import { extensionOf, isLongSection, lastSectionNumberOf, tableIdOf } from "./section.ts";
import { SectionReader } from "./section_reader.ts";
import { type Table, TableCollector } from "./table_collector.ts";
import {
  CABLE_VCT_TABLE_ID,
  parseVct,
  PSIP_PID,
  TERRESTRIAL_VCT_TABLE_ID,
  type VirtualChannel,
} from "./vct.ts";

/** The most services, and PMTs, that are followed. Real multiplexes stay under 100. */
export const MAX_SERVICES = 512;
/** Of all services together, as each change of a table has them all looked at. Real ones have a few hundred. */
export const MAX_STREAMS = 4096;
/** A service keeps its pictures and sound, however many streams the others have. */
const ASSURED_STREAMS = 2;

/** A service as the tables give it. */
export interface ListedService {
  id: number;
  name: string | null;
  title?: string;
  /** Null until its PMT arrives. */
  streams: readonly DeclaredStream[] | null;
}

interface ProgramMap {
  title?: string;
  pid: number;
  collector: TableCollector;
  streams: DeclaredStream[] | null;
  info?: ProgramInfo;
  body?: Uint8Array;
}

export interface TablesListener {
  onTablesChanged(): void;
  /** A new PMT says something else about this PID than the one before it did. */
  onPidRedefined(pid: number): void;
}

/** Follows the PAT, the PMTs and the SDT or VCT of a multiplex. */
export class ServiceTables {
  /** Goes up with every PAT section, repeats included. */
  patSections: number = 0;
  sdt: Sdt | null = null;
  /** By service id. */
  vct: Map<number, VirtualChannel> | null = null;
  #readers: (SectionReader | undefined)[] = new Array(PID_COUNT).fill(undefined);
  #readerCount: number = 0;
  #pat: TableCollector = new TableCollector();
  #sdt: TableCollector = new TableCollector();
  /** By table id: a multiplex may carry both the terrestrial and the cable table. */
  readonly #vcts: Map<number, TableCollector> = new Map();
  #pmtPids: Map<number, number> | null = null;
  #patStreamId: number = -1;
  #namesStreamId: number = -1;
  readonly #programMaps: Map<number, ProgramMap> = new Map();

  constructor(
    private readonly counts: TransportCounts,
    private readonly listener: TablesListener,
    private readonly characterSet?: CharacterSet,
  ) {}

  get hasPat(): boolean {
    return this.#pmtPids !== null;
  }

  /** ATSC's VCT counts, as it has the names there. */
  get hasSdt(): boolean {
    return this.sdt !== null || this.vct !== null;
  }

  get transportStreamId(): number | undefined {
    return this.hasPat ? this.#patStreamId : undefined;
  }

  nameOf(id: number): string | null {
    return this.sdt?.services.get(id)?.name || this.vct?.get(id)?.name || null;
  }

  programInfoOf(id: number): ProgramInfo | undefined {
    return this.#programMaps.get(id)?.info;
  }

  /** Known from the PAT, before the PMT has come. */
  pmtPidOf(id: number): number | undefined {
    return this.#pmtPids?.get(id);
  }

  /** The PMT as it was broadcast, without its header and CRC. */
  programMapOf(id: number): { pid: number; body?: Uint8Array } | undefined {
    return this.#programMaps.get(id);
  }

  /** In the PAT's order. Without a PAT, the services whose PMTs were found. */
  get services(): ListedService[] {
    return [...(this.#pmtPids ?? this.#programMaps).keys()].map((id: number): ListedService => ({
      id,
      name: this.nameOf(id),
      ...this.#programMaps.get(id)?.title && { title: this.#programMaps.get(id)!.title },
      streams: this.#programMaps.get(id)?.streams ?? null,
    }));
  }

  push(packet: Packet): void {
    if (packet.unitStart && this.#readers[packet.pid] === undefined && startsWantedSection(packet)) {
      this.#open(packet.pid);
    }
    this.#readers[packet.pid]?.push(packet);
  }

  /** Forgets half-read sections and keeps the tables. */
  reset(): void {
    for (const reader of this.#readers) reader?.reset();
  }

  /** Forgets the tables too. */
  clear(): void {
    this.#closeReadersExcept(new Set());
    this.#pat = new TableCollector();
    this.#pmtPids = null;
    this.#forgetNames();
    this.#programMaps.clear();
    this.listener.onTablesChanged();
  }

  #forgetNames(): void {
    this.#sdt = new TableCollector();
    this.#vcts.clear();
    this.sdt = null;
    this.vct = null;
  }

  #open(pid: number): void {
    if (this.#readers[pid] !== undefined) return;
    if (pid > SDT_PID && pid !== PSIP_PID && this.#readerCount >= MAX_SERVICES) {
      this.counts.droppedSections++;
      return;
    }
    this.#readerCount++;
    this.#readers[pid] = new SectionReader(this.counts, (section) => this.#onSection(pid, section));
  }

  #closeReadersExcept(pids: ReadonlySet<number>): void {
    for (let pid: number = 0; pid < PID_COUNT; pid++) {
      if (this.#readers[pid] === undefined || pids.has(pid)) continue;
      this.#readers[pid] = undefined;
      this.#readerCount--;
    }
  }

  #first<Item>(items: Item[], count: number): Item[] {
    if (items.length > count) this.counts.droppedSections++;
    return items.slice(0, count);
  }

  #firstServices<Value>(byId: Map<number, Value>): Map<number, Value> {
    return new Map(this.#first([...byId], MAX_SERVICES));
  }

  #roomForStreams(own: ProgramMap): number {
    let room: number = MAX_STREAMS;
    for (const map of this.#programMaps.values()) if (map !== own) room -= map.streams?.length ?? 0;
    return Math.max(room, ASSURED_STREAMS);
  }

  #onSection(pid: number, section: Uint8Array): void {
    if (!isLongSection(section)) return;
    if (pid === PAT_PID && tableIdOf(section) === PAT_TABLE_ID) this.#onPat(section);
    else if (pid === SDT_PID && tableIdOf(section) === SDT_ACTUAL_TABLE_ID) this.#onSdt(section);
    else if (tableIdOf(section) === PMT_TABLE_ID) this.#onPmt(pid, section);
    else if (pid === PSIP_PID) this.#onPsip(section);
  }

  #onPat(section: Uint8Array): void {
    this.patSections++;
    const table: Table | null = this.#pat.add(section);
    if (table === null) return;
    const isOtherMultiplex: boolean = this.hasPat && table.extension !== this.#patStreamId;
    if (isOtherMultiplex && table.extension !== this.#namesStreamId) this.#forgetNames();
    this.#patStreamId = table.extension;
    this.#pmtPids = this.#firstServices(parsePat(table));
    for (const [id, { pid }] of this.#programMaps) {
      if (this.#pmtPids.get(id) === pid) continue;
      for (const stream of this.#programMaps.get(id)?.streams ?? []) this.listener.onPidRedefined(stream.pid);
      this.#programMaps.delete(id);
    }
    this.#closeReadersExcept(new Set([PAT_PID, SDT_PID, PSIP_PID, ...this.#pmtPids.values()]));
    for (const pid of this.#pmtPids.values()) this.#open(pid);
    this.listener.onTablesChanged();
  }

  #onSdt(section: Uint8Array): void {
    const table: Table | null = this.#sdt.add(section);
    if (table === null) return;
    this.#namesStreamId = table.extension;
    const sdt: Sdt = parseSdt(table, this.characterSet);
    this.sdt = { ...sdt, services: this.#firstServices(sdt.services) };
    this.listener.onTablesChanged();
  }

  #onPsip(section: Uint8Array): void {
    const tableId: number = tableIdOf(section);
    if (tableId !== TERRESTRIAL_VCT_TABLE_ID && tableId !== CABLE_VCT_TABLE_ID) return;
    const collector: TableCollector = this.#vcts.get(tableId) ?? new TableCollector();
    this.#vcts.set(tableId, collector);
    const table: Table | null = collector.add(section);
    if (table === null) return;
    this.#namesStreamId = table.extension;
    this.vct = this.#firstServices(parseVct(table));
    this.listener.onTablesChanged();
  }

  #onPmt(pid: number, section: Uint8Array): void {
    const id: number = extensionOf(section);
    const lastSectionNumber: number = lastSectionNumberOf(section);
    // A PMT is always one section. One that the PAT does not list yet is kept for the PAT that will.
    if (id === 0 || lastSectionNumber !== 0 || (this.#pmtPids?.get(id) ?? pid) !== pid) return;
    let map: ProgramMap | undefined = this.#programMaps.get(id);
    if (map?.pid !== pid) {
      if (this.#programMaps.size >= MAX_SERVICES && !this.#pmtPids?.has(id)) {
        this.counts.droppedSections++;
        return;
      }
      map = { pid, collector: new TableCollector(), streams: null };
      this.#programMaps.set(id, map);
    }
    const table: Table | null = map.collector.add(section);
    if (table === null) return;
    const streams: DeclaredStream[] = this.#first(parsePmt(table), this.#roomForStreams(map));
    for (const old of map.streams ?? []) {
      if (streams.some((stream) => stream.pid === old.pid && stream.codec === old.codec)) continue;
      this.listener.onPidRedefined(old.pid);
    }
    map.streams = streams;
    map.body = table.bodies[0];
    map.info = parseProgramInfo(table);
    map.title = parseTitle(table);
    this.listener.onTablesChanged();
  }
}

/** A PMT is known by its first bytes, so that one that comes before the PAT need not be waited for again. */
function startsWantedSection({ pid, bytes, payloadStart, end, scrambled }: Packet): boolean {
  if (pid === PAT_PID || pid === SDT_PID || pid === PSIP_PID) return true;
  if (scrambled || payloadStart + 3 > end) return false;
  const pointerField: number = bytes[payloadStart];
  const tableId: number = bytes[payloadStart + 1];
  // section_syntax_indicator, '0', two reserved bits, and the top of a section_length that is under 1024.
  const fixedBits: number = bytes[payloadStart + 2] >> 2;
  return pointerField === 0 && tableId === PMT_TABLE_ID && fixedBits === 0b1_0_11_00;
}
