import type { Packet } from "../packets/packet.ts";
import type { TransportCounts } from "../transport_counts.ts";
import {
  type NetworkEntry,
  NIT_ACTUAL_TABLE_ID,
  NIT_OTHER_TABLE_ID,
  NIT_PID,
  parseNitSection,
} from "./nit.ts";
import {
  bodyOf,
  extensionOf,
  isCurrent,
  isLongSection,
  lastSectionNumberOf,
  sectionNumberOf,
  tableIdOf,
} from "./section.ts";
import { SectionReader } from "./section_reader.ts";

/** So much is kept of the multiplex's own NIT, and again of all others. One NIT can have half of it. */
export const MAX_NIT_BYTES = 512 * 1024;

/** Gathers the NITs of a multiplex: its own network's, and those that it carries of others. */
export class NetworkTables {
  /** Every section of its own network's NIT has come. */
  isComplete: boolean = false;
  readonly #reader: SectionReader;
  /** By network id and section number. */
  readonly #actual: Map<number, NetworkEntry[]> = new Map();
  readonly #other: Map<number, NetworkEntry[]> = new Map();
  readonly #keptBytes: Record<"actual" | "other", number> = { actual: 0, other: 0 };

  constructor(private readonly counts: TransportCounts) {
    this.#reader = new SectionReader(counts, (section) => this.#onSection(section));
  }

  get actual(): NetworkEntry[] {
    return [...this.#actual.values()].flat();
  }

  get other(): NetworkEntry[] {
    return [...this.#other.values()].flat();
  }

  push(packet: Packet): void {
    if (packet.pid === NIT_PID) this.#reader.push(packet);
  }

  #onSection(section: Uint8Array): void {
    const isActual: boolean = tableIdOf(section) === NIT_ACTUAL_TABLE_ID;
    if (!isLongSection(section) || !isCurrent(section)) return;
    if (!isActual && tableIdOf(section) !== NIT_OTHER_TABLE_ID) return;
    const sections: Map<number, NetworkEntry[]> = isActual ? this.#actual : this.#other;
    const firstKey: number = extensionOf(section) << 8;
    const key: number = firstKey | sectionNumberOf(section);
    if (sections.has(key)) return;
    const kind: "actual" | "other" = isActual ? "actual" : "other";
    if (this.#keptBytes[kind] + section.length > MAX_NIT_BYTES) {
      this.counts.droppedSections++;
      return;
    }
    this.#keptBytes[kind] += section.length;
    sections.set(key, parseNitSection(bodyOf(section.slice())));
    const keys: number[] = Array.from(
      { length: lastSectionNumberOf(section) + 1 },
      (_, number) => firstKey | number,
    );
    this.isComplete ||= isActual && keys.every((wanted) => sections.has(wanted));
  }
}
