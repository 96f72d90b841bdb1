import { uint16At } from "../bytes.ts";
import { parseSdt, type Sdt, SDT_ACTUAL_TABLE_ID } from "../tables/sdt.ts";
import { bodyOf, extensionOf, lastSectionNumberOf, tableIdOf } from "../tables/section.ts";
import { AtscGuide } from "./atsc_guide.ts";
import { parseDvbTime, TDT_TABLE_ID, TOT_TABLE_ID } from "./dvb_time.ts";
import { isEit, parseEit } from "./eit.ts";
import type { Finding, TextOptions } from "./findings.ts";
import { PAT_TABLE_ID, SDT_OTHER_TABLE_ID } from "./section_tap.ts";

function soleServiceIn(pat: Uint8Array): Finding[] {
  const body: Uint8Array = bodyOf(pat);
  // Each entry of four bytes opens with its program_number. Number 0 is the NIT.
  const ids: number[] = Array.from({ length: body.length >> 2 }, (_, index) => uint16At(body, 4 * index))
    .filter((id) => id !== 0);
  return ids.length === 1 && lastSectionNumberOf(pat) === 0
    ? [{ type: "sole-service", serviceId: ids[0] }]
    : [];
}

function namesIn(section: Uint8Array, { characterSet }: TextOptions): Finding[] {
  const sdt: Sdt = parseSdt({ extension: extensionOf(section), bodies: [bodyOf(section)] }, characterSet);
  const { transportStreamId, originalNetworkId: networkId } = sdt;
  return [...sdt.services].map(([serviceId, { name }]) => ({
    type: "name",
    service: { serviceId, own: tableIdOf(section) === SDT_ACTUAL_TABLE_ID, networkId, transportStreamId },
    name,
  }));
}

/** Reads the sections that a `SectionTap` has picked from one multiplex. */
export class GuideTables {
  readonly #atsc: AtscGuide;

  constructor(private readonly options: TextOptions = {}) {
    this.#atsc = new AtscGuide(options);
  }

  read(section: Uint8Array): Finding[] {
    const tableId: number = tableIdOf(section);
    if (isEit(tableId)) return parseEit(section, this.options);
    if (tableId === TDT_TABLE_ID || tableId === TOT_TABLE_ID) return parseDvbTime(section);
    if (tableId === SDT_ACTUAL_TABLE_ID || tableId === SDT_OTHER_TABLE_ID) {
      return namesIn(section, this.options);
    }
    return tableId === PAT_TABLE_ID ? soleServiceIn(section) : this.#atsc.read(section);
  }

  /** What has been waiting for a table that never came. */
  end(): Finding[] {
    return this.#atsc.end();
  }
}
