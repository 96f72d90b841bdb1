import { isCheckedByContent, type KnownService, Multiplex, toService } from "./multiplex.ts";
import { PacketReader } from "./packets/packet_reader.ts";
import type { Service } from "./service.ts";
import type { DeclaredStream } from "./tables/pmt.ts";
import { mayBeSound } from "./tables/stream_types.ts";
import type { CharacterSet } from "./text.ts";
import { newTransportCounts, type TransportCounts } from "./transport_counts.ts";
import { SDT_WAIT_TICKS } from "./waits.ts";

export interface ProbeOptions {
  /** As in `ServiceSelection`. */
  characterSet?: CharacterSet;
}

export interface ProbeResult {
  /** 188, 192 or 204. */
  packetBytes: number;
  /** As the latest tables have them. A service whose PMT never came has no streams. */
  services: Service[];
  errors: TransportCounts;
}

/** Lists the services of a transport stream and counts its errors. */
export class MultiplexProbe {
  readonly #counts: TransportCounts = newTransportCounts();
  readonly #multiplex: Multiplex;
  readonly #packets: PacketReader = new PacketReader(this.#counts, {
    onPacket: (packet) => this.#multiplex.push(packet),
  });

  constructor({ characterSet }: ProbeOptions = {}) {
    this.#multiplex = new Multiplex(this.#counts, characterSet);
  }

  /** @throws {YagiError} "not-transport-stream" */
  push(bytes: Uint8Array): void {
    this.#packets.push(bytes);
  }

  /**
   * True once every table that can be expected has been seen, and the pictures and sound have confirmed
   * them, so that a live probe may stop. What has not come in 2.5 s of stream is no longer expected.
   */
  get complete(): boolean {
    const { tables, clock } = this.#multiplex;
    if (clock.nowTicks >= SDT_WAIT_TICKS) return true;
    return tables.hasPat && tables.hasSdt &&
      this.#multiplex.listedServices().every(({ awaitsPmt, streams }) =>
        !awaitsPmt && streams.every((stream) => this.#isConfirmed(stream))
      );
  }

  /** @throws {YagiError} "not-transport-stream" */
  end(): ProbeResult {
    this.#packets.end();
    const services: KnownService[] = this.#multiplex.listedServices();
    const content: KnownService | null = this.#multiplex.contentService();
    if (content !== null && services.every(({ awaitsPmt }) => awaitsPmt)) services.push(content);
    return {
      packetBytes: this.#packets.packetBytes,
      services: services.map(toService),
      errors: { ...this.#counts },
    };
  }

  #isConfirmed(stream: DeclaredStream): boolean {
    const { census } = this.#multiplex;
    const mayBeMedia: boolean = isCheckedByContent(stream) ||
      mayBeSound(stream);
    return !mayBeMedia || census.isScrambled(stream.pid) || census.formatOf(stream.pid) !== null;
  }
}
