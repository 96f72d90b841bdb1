import {
  bodyOf,
  crcOf,
  extensionOf,
  isCurrent,
  lastSectionNumberOf,
  sectionNumberOf,
  versionNumberOf,
} from "./section.ts";

/** All the sections of one version of a table. */
export interface Table {
  /** table_id_extension: the transport_stream_id of a PAT or SDT, the program_number of a PMT. */
  extension: number;
  /** Each section without its header and CRC, in order. */
  bodies: Uint8Array[];
}

/** Gathers the long sections of one table. It holds at most the 256 that a table can have. */
export class TableCollector {
  readonly #sections: Map<number, Uint8Array> = new Map();
  /** Extension, version and last_section_number, which all sections of a table share. */
  #edition: number = -1;

  /** Returns the table when this section completes a new one, and null for repeats. */
  add(section: Uint8Array): Table | null {
    const sectionNumber: number = sectionNumberOf(section);
    const lastSectionNumber: number = lastSectionNumberOf(section);
    if (!isCurrent(section) || sectionNumber > lastSectionNumber) return null;
    const edition: number = extensionOf(section) << 13 | versionNumberOf(section) << 8 | lastSectionNumber;
    const held: Uint8Array | undefined = this.#sections.get(sectionNumber);
    // Joined streams change their tables without changing the version, so the CRC decides.
    if (held !== undefined && crcOf(held) === crcOf(section)) return null;
    if (held !== undefined || edition !== this.#edition) this.#sections.clear();
    this.#edition = edition;
    this.#sections.set(sectionNumber, section.slice());
    if (this.#sections.size <= lastSectionNumber) return null;
    const bodies: Uint8Array[] = [...this.#sections].sort(([a], [b]) => a - b)
      .map(([, bytes]) => bodyOf(bytes));
    return { extension: extensionOf(section), bodies };
  }
}
