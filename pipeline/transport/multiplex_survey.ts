import { Multiplex } from "./multiplex.ts";
import { PacketReader } from "./packets/packet_reader.ts";
import { NetworkTables } from "./tables/network_tables.ts";
import type { NetworkEntry } from "./tables/nit.ts";
import type { DeclaredStream, ProgramInfo } from "./tables/pmt.ts";
import type { DescribedService } from "./tables/sdt.ts";
import type { VirtualChannel } from "./tables/vct.ts";
import type { CharacterSet } from "./text.ts";
import { newTransportCounts, type TransportCounts } from "./transport_counts.ts";

const RADIO_TYPES: readonly number[] = [0x02, 0x07, 0x0a];
const SD_TYPES: readonly number[] = [0x01, 0x16];
const HD_TYPES: readonly number[] = [0x11, 0x19, 0x1c, 0x1f, 0x20];

/** A service with all that a channel list wants of it. */
export interface SurveyedService extends Partial<ProgramInfo> {
  id: number;
  name: string | null;
  provider: string | null;
  kind: "television" | "radio" | "data";
  highDefinition: boolean;
  scrambled: boolean;
  /** Empty while it is off the air. */
  streams: readonly DeclaredStream[];
  virtualChannel?: VirtualChannel;
}

export interface Survey {
  transportStreamId?: number;
  originalNetworkId?: number;
  services: SurveyedService[];
  /** From the NIT of the multiplex's own network. */
  network: NetworkEntry[];
  otherNetworks: NetworkEntry[];
  /** The share of the packets that arrived damaged. */
  damagedShare: number;
}

/** Reads what a channel scan needs to know of a multiplex. How long to wait for each table is the caller's choice. */
export class MultiplexSurvey {
  readonly #counts: TransportCounts = newTransportCounts();
  readonly #networks: NetworkTables = new NetworkTables(this.#counts);
  readonly #multiplex: Multiplex;
  readonly #packets: PacketReader = new PacketReader(this.#counts, {
    onPacket: (packet) => {
      this.#multiplex.push(packet);
      this.#networks.push(packet);
    },
  });

  constructor(characterSet?: CharacterSet) {
    this.#multiplex = new Multiplex(this.#counts, characterSet);
  }

  /** @throws {YagiError} "not-transport-stream" */
  push(bytes: Uint8Array): void {
    this.#packets.push(bytes);
  }

  /** Which tables have come whole. `names` is the SDT or the VCT. */
  get has(): Record<"pat" | "pmts" | "names" | "vct" | "nit", boolean> {
    const { hasPat, hasSdt, services, vct } = this.#multiplex.tables;
    return {
      pat: hasPat,
      pmts: hasPat && services.every(({ streams }) => streams !== null),
      names: hasSdt,
      vct: vct !== null,
      nit: this.#networks.isComplete,
    };
  }

  get identity(): Pick<Survey, "transportStreamId" | "originalNetworkId"> {
    const { sdt, transportStreamId } = this.#multiplex.tables;
    return {
      transportStreamId: transportStreamId ?? sdt?.transportStreamId,
      originalNetworkId: sdt?.originalNetworkId,
    };
  }

  /** What is known so far. */
  result(): Survey {
    const { tables } = this.#multiplex;
    const listed: SurveyedService[] = this.#multiplex.listedServices()
      .map(({ id, streams, scrambled }) => this.#describe(id, streams, scrambled));
    // A channel that shares its hours with another is only in the SDT while it is off the air.
    const resting: SurveyedService[] = [
      ...new Set([...tables.sdt?.services.keys() ?? [], ...tables.vct?.keys() ?? []]),
    ]
      .filter((id) => id !== 0 && !listed.some((service) => service.id === id))
      .map((id) => this.#describe(id, [], false)).filter(({ kind }) => kind !== "data");
    return {
      ...this.identity,
      services: [...listed, ...resting],
      network: this.#networks.actual,
      otherNetworks: this.#networks.other,
      damagedShare: this.#counts.transportErrors / Math.max(1, this.#counts.packets),
    };
  }

  #describe(id: number, streams: readonly DeclaredStream[], seenScrambled: boolean): SurveyedService {
    const { tables, census } = this.#multiplex;
    const described: DescribedService | undefined = tables.sdt?.services.get(id);
    const virtualChannel: VirtualChannel | undefined = tables.vct?.get(id);
    const program: ProgramInfo | undefined = tables.programInfoOf(id);
    const main: DeclaredStream | undefined = streams.find(({ kind }) => kind === "video") ??
      streams.find(({ kind }) => kind === "audio");
    // Free channels are often flagged as controlled, so the flags count only when no packet of the service has come.
    const seenClear: boolean = main !== undefined && census.delivers(main.pid);
    const flagged: boolean = Boolean(
      described?.controlled || virtualChannel?.controlled || program?.caSystemIds.length,
    );
    return {
      id,
      name: tables.nameOf(id),
      provider: described?.provider || null,
      kind: kindOf(described?.type ?? 0, virtualChannel, main),
      highDefinition: HD_TYPES.includes(described?.type ?? 0),
      scrambled: seenScrambled || (flagged && !seenClear),
      streams,
      virtualChannel,
      ...program,
    };
  }
}

function kindOf(type: number, channel?: VirtualChannel, main?: DeclaredStream): SurveyedService["kind"] {
  if (RADIO_TYPES.includes(type) || channel?.radio) return "radio";
  if (SD_TYPES.includes(type) || HD_TYPES.includes(type) || main?.kind === "video") return "television";
  if (main !== undefined) return "radio";
  return channel === undefined ? "data" : "television";
}
