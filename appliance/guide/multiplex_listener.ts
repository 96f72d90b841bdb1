import type { Finding, TextOptions } from "../../pipeline/transport/guide/findings.ts";
import { GuideTables } from "../../pipeline/transport/guide/guide_tables.ts";
import { type GuideSection, isClockTable } from "../../pipeline/transport/guide/section_tap.ts";
import type { GuideStore } from "./guide_store.ts";
import type { GuideWriter } from "./guide_writer.ts";
import {
  addressKey,
  defaultKey,
  nameKey,
  type Origin,
  placeKey,
  placeOf,
  storageKey,
} from "./service_keys.ts";
import type { SectionSink } from "./tuned_multiplexes.ts";

export type TimeFinding = Extract<Finding, { type: "time" }>;

/** ABNT NBR 15603 has times in UTC−3, and ISO 8859-15 in place of ISO 6937. */
const ISDB_LAG_MS = 3 * 3_600_000;

/** Puts what one multiplex says into the guide. */
export class MultiplexListener implements SectionSink {
  readonly place: string;
  readonly #tables: GuideTables;
  readonly #fromAir: boolean;
  readonly #lagMs: number;

  constructor(
    private readonly origin: Origin,
    { languages, characterSet }: TextOptions,
    private readonly writer: GuideWriter,
    private readonly onTime: (place: string, time: TimeFinding) => void,
  ) {
    const isIsdb = origin.tuning?.system === "ISDBT";
    this.place = placeOf(origin);
    this.#fromAir = origin.tuning !== undefined;
    this.#lagMs = isIsdb ? ISDB_LAG_MS : 0;
    this.#tables = new GuideTables({
      languages,
      characterSet: characterSet ?? (isIsdb ? "ISO-8859-15" : undefined),
    });
  }

  /** Only the time is read at once. The rest is parsed later, in the writer's time slices. */
  onSections(sections: GuideSection[]): void {
    for (const { bytes } of sections) {
      if (isClockTable(bytes[0])) this.#tables.read(bytes).forEach((finding) => this.#takeSoon(finding));
      else {
        let findings: Finding[] | undefined;
        this.writer.queue((store) => {
          findings ??= this.#tables.read(bytes);
          for (const finding of findings) this.#take(store, finding);
        });
      }
    }
  }

  onDefaultService(serviceId: number): void {
    this.#takeSoon({ type: "sole-service", serviceId });
  }

  #takeSoon(finding: Finding): void {
    if (finding.type !== "time") this.writer.queue((store) => this.#take(store, finding));
    // A server may be playing a recording, and ISDB's countries differ in what they send.
    else if (this.#fromAir && !this.#lagMs) this.onTime(this.place, finding);
  }

  #take(store: GuideStore, finding: Finding): void {
    const { place, origin } = this;
    if (finding.type === "time") return;
    if (finding.type === "sole-service") {
      return store.setAlias(defaultKey(origin), placeKey(place, finding.serviceId));
    }
    const { serviceId, own } = finding.service;
    const key = storageKey(finding.service, place, this.#fromAir);
    if (finding.type === "name") {
      if (finding.name) {
        for (const id of [serviceId, undefined]) store.setAlias(nameKey(finding.name, id), key);
      }
      return;
    }
    if (own) store.setAlias(placeKey(place, serviceId), key);
    if (own && origin.url) store.setAlias(addressKey(origin.url, serviceId), key);
    const events = finding.events.map((event) => ({ ...event, startMs: event.startMs + this.#lagMs }));
    this.writer.put(store, key, finding.kind, events);
  }
}
