import { isPlayable } from "./coded_frame.ts";
import { NULL_PID, type Packet } from "./packets/packet.ts";
import { PidCensus } from "./pid_census.ts";
import { CONTENT_SERVICE_ID, type ElementaryStream, type Service } from "./service.ts";
import { StreamClock } from "./stream_clock.ts";
import type { DeclaredStream } from "./tables/pmt.ts";
import { type ListedService, ServiceTables, type TablesListener } from "./tables/service_tables.ts";
import { BY_CUSTOMARY_STREAM_TYPE, isPrivateStreamType, type StreamFormat } from "./tables/stream_types.ts";
import type { CharacterSet } from "./text.ts";
import type { TransportCounts } from "./transport_counts.ts";

export { isPlayable };

/** A service with all that is known about it. */
export interface KnownService extends Service {
  streams: DeclaredStream[];
  /** It is in the PAT, but its PMT has not come. */
  awaitsPmt: boolean;
}

/** Whether the content may overrule the PMT. DTS and Opus can hold what looks like the frames of other codecs. */
export function isCheckedByContent(stream: ElementaryStream): boolean {
  return isPlayable(stream) && stream.codec !== "dts" && stream.codec !== "opus";
}

/** A copy with the public fields only. */
export function toService({ id, name, title, scrambled, streams }: Service): Service {
  return {
    id,
    name,
    ...title && { title },
    scrambled,
    streams: streams.map(({ pid, kind, codec, language }) => ({ pid, kind, codec, language })),
  };
}

/** What is in a multiplex: its tables, corrected by what its packets show. */
export class Multiplex implements TablesListener {
  readonly tables: ServiceTables;
  readonly census: PidCensus = new PidCensus(() => this.revision++);
  readonly clock: StreamClock = new StreamClock();
  /** Goes up whenever the services may have changed. */
  revision: number = 0;

  constructor(counts: TransportCounts, characterSet?: CharacterSet) {
    this.tables = new ServiceTables(counts, this, characterSet);
  }

  push(packet: Packet): void {
    this.clock.push(packet);
    if (packet.pid === NULL_PID) return;
    this.tables.push(packet);
    this.census.push(packet);
  }

  onTablesChanged(): void {
    this.revision++;
  }

  onPidRedefined(pid: number): void {
    this.census.forgetFormat(pid);
  }

  /** The services of the tables, in the PAT's order. */
  listedServices(): KnownService[] {
    return this.tables.services.map(({ id, name, title, streams: declared }: ListedService): KnownService => {
      const streams: DeclaredStream[] = (declared ?? []).map((stream) => this.#correctedByContent(stream));
      return {
        id,
        name,
        title,
        scrambled: this.#isScrambled(streams),
        streams,
        awaitsPmt: declared === null,
      };
    });
  }

  /** The recognised streams that no PMT lists, in the order of their PIDs. Null when there are none. */
  contentService(): KnownService | null {
    const listedPids: Set<number> = new Set(
      this.tables.services.flatMap(({ streams }) => streams ?? []).map(({ pid }) => pid),
    );
    const streams: DeclaredStream[] = [];
    for (const pid of this.census.pids.toSorted((a, b) => a - b)) {
      const format: StreamFormat | null = this.census.formatOf(pid);
      if (format === null || listedPids.has(pid)) continue;
      streams.push({ pid, ...format, language: null, streamType: 0, supplementary: false });
    }
    if (streams.length === 0) return null;
    return {
      id: CONTENT_SERVICE_ID,
      name: null,
      scrambled: this.#isScrambled(streams),
      streams,
      awaitsPmt: false,
    };
  }

  #correctedByContent(stream: DeclaredStream): DeclaredStream {
    const format: StreamFormat | null = this.census.formatOf(stream.pid);
    const isCustomary: boolean = stream.codec === "unknown" && this.census.delivers(stream.pid) &&
      BY_CUSTOMARY_STREAM_TYPE.has(stream.streamType);
    if (isCustomary) return { ...stream, ...BY_CUSTOMARY_STREAM_TYPE.get(stream.streamType) };
    if (format === null) return stream;
    const contentWins: boolean = stream.codec === "unknown"
      ? isPrivateStreamType(stream.streamType)
      : format.kind === stream.kind && isCheckedByContent(stream);
    return contentWins ? { ...stream, ...format } : stream;
  }

  #isScrambled(streams: readonly ElementaryStream[]): boolean {
    const media: ElementaryStream[] = streams.filter(({ kind }) => kind === "video" || kind === "audio");
    const scrambled: ElementaryStream[] = media.filter(({ pid }) => this.census.isScrambled(pid));
    return scrambled.some(({ kind }) => kind === "video") ||
      (scrambled.length > 0 && !media.some(({ pid }) => this.census.delivers(pid)));
  }
}
