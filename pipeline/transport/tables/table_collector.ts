import { uint16At } from "../bytes.ts";

const HEADER_BYTES = 8;
const CRC_BYTES = 4;

/** All the sections of one version of a table. */
export interface Table {
  /** table_id_extension: the transport_stream_id of a PAT or SDT, the program_number of a PMT. */
  extension: number;
  /** Each section without its header and CRC, in order. */
  bodies: Uint8Array[];
}

/** The table_id_extension of a long section. */
export function extensionOf(section: Uint8Array): number {
  return uint16At(section, 3);
}

/** A long section without its header and CRC. */
export function bodyOf(section: Uint8Array): Uint8Array {
  return section.subarray(HEADER_BYTES, -CRC_BYTES);
}

/** Gathers the long sections of one table. It holds at most the 256 that a table can have. */
export class TableCollector {
  readonly #sections: Map<number, Uint8Array> = new Map();
  /** Extension, version and last_section_number, which all sections of a table share. */
  #edition: number = -1;

  /** Returns the table when this section completes a new one, and null for repeats. */
  add(section: Uint8Array): Table | null {
    const isCurrent: boolean = (section[5] & 1) === 1;
    const sectionNumber: number = section[6];
    const lastSectionNumber: number = section[7];
    if (!isCurrent || sectionNumber > lastSectionNumber) return null;
    const edition: number = extensionOf(section) << 13 | (section[5] >> 1 & 0x1f) << 8 | lastSectionNumber;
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

function crcOf(section: Uint8Array): number {
  return uint16At(section, section.length - 4) << 16 | uint16At(section, section.length - 2);
}
