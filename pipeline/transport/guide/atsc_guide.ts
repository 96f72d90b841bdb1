import { tableIdOf } from "../tables/section.ts";
import { type Table, TableCollector } from "../tables/table_collector.ts";
import { CABLE_VCT_TABLE_ID, parseSourceIds, parseVct, TERRESTRIAL_VCT_TABLE_ID } from "../tables/vct.ts";
import type { Finding, ListingKind, TextOptions } from "./findings.ts";
import {
  ATSC_EIT_TABLE_ID,
  type AtscEvent,
  ETT_TABLE_ID,
  gpsToUtcMs,
  parseAtscEit,
  parseEtt,
  parseStt,
  STT_TABLE_ID,
} from "./psip.ts";

/** Of events, and again of texts: 16 days of half hours on twenty services. */
const MAX_KEPT = 16_384;
/** Since 2017. */
const USUAL_LEAP_SECONDS = 18;

function keep<K, V>(map: Map<K, V>, key: K, value: V): void {
  map.delete(key);
  if (map.set(key, value).size > MAX_KEPT) map.delete(map.keys().next().value!);
}

/** Joins ATSC's events with their texts, services and leap seconds, in whatever order those come. */
export class AtscGuide {
  readonly #vcts: Map<number, TableCollector> = new Map(
    [TERRESTRIAL_VCT_TABLE_ID, CABLE_VCT_TABLE_ID].map((tableId) => [tableId, new TableCollector()]),
  );
  /** By service id. */
  #sourceIds: Map<number, number> = new Map();
  #leapSeconds: number | undefined;
  readonly #texts: Map<number, string> = new Map();
  readonly #describable: Map<number, AtscEvent> = new Map();
  /** Events whose service or time is not known yet, with their source ids. */
  readonly #waiting: Map<AtscEvent, number> = new Map();

  constructor(private readonly options: TextOptions) {}

  read(section: Uint8Array): Finding[] {
    switch (tableIdOf(section)) {
      case STT_TABLE_ID: {
        const time: ReturnType<typeof parseStt> = parseStt(section);
        if (!time) return [];
        const isFirst: boolean = this.#leapSeconds === undefined;
        this.#leapSeconds = time.leapSeconds;
        return [
          { type: "time", utcMs: gpsToUtcMs(time.gpsSeconds, time.leapSeconds) },
          ...isFirst ? this.#retry() : [],
        ];
      }
      case ATSC_EIT_TABLE_ID: {
        const { sourceId, events } = parseAtscEit(section, this.options);
        for (const event of events) if (event.textId !== null) keep(this.#describable, event.textId, event);
        return this.#list(sourceId, events, "schedule");
      }
      case ETT_TABLE_ID: {
        const { textId, text } = parseEtt(section, this.options);
        keep(this.#texts, textId, text);
        const event: AtscEvent | undefined = this.#describable.get(textId);
        return event ? this.#list(textId >>> 16, [event], "loose") : [];
      }
      default: {
        const table: Table | null | undefined = this.#vcts.get(tableIdOf(section))?.add(section);
        return table ? this.#readVct(table) : [];
      }
    }
  }

  /** The events that still wait for an STT. */
  end(): Finding[] {
    this.#leapSeconds ??= USUAL_LEAP_SECONDS;
    return this.#retry();
  }

  #readVct(table: Table): Finding[] {
    const channels: ReturnType<typeof parseVct> = parseVct(table);
    this.#sourceIds = new Map([...parseSourceIds(table)].filter(([serviceId]) => channels.has(serviceId)));
    return [
      ...[...channels].map(([serviceId, { name }]): Finding => ({
        type: "name",
        service: { serviceId, own: true },
        name,
      })),
      ...this.#retry(),
    ];
  }

  #retry(): Finding[] {
    const waiting: [AtscEvent, number][] = [...this.#waiting];
    this.#waiting.clear();
    return waiting.flatMap(([event, sourceId]) => this.#list(sourceId, [event], "loose"));
  }

  #list(sourceId: number, events: AtscEvent[], kind: ListingKind): Finding[] {
    const leapSeconds: number | undefined = this.#leapSeconds;
    const services: [number, number][] = [...this.#sourceIds].filter(([, source]) => source === sourceId);
    if (leapSeconds === undefined || services.length === 0) {
      for (const event of events) keep(this.#waiting, event, sourceId);
      return [];
    }
    return services.map(([serviceId]) => ({
      type: "events",
      service: { serviceId, own: true },
      kind,
      events: events.map(({ eventId, gpsSeconds, seconds, title, textId, ...rating }) => ({
        eventId,
        startMs: gpsToUtcMs(gpsSeconds, leapSeconds),
        seconds,
        title,
        summary: "",
        description: this.#texts.get(textId ?? -1) ?? "",
        ...rating,
      })),
    }));
  }
}
