// The guide in a capture: all of it, however old, and without the stored guide.
import { type ReadingLimits, readSections } from "../../pipeline/scan/read_sections.ts";
import { subscribeSource } from "../../pipeline/source/subscribe_source.ts";
import type { Source } from "../../pipeline/types/source.ts";
import type { Finding, TextOptions } from "../../pipeline/transport/guide/findings.ts";
import { GuideTables } from "../../pipeline/transport/guide/guide_tables.ts";
import type { GuideEvent } from "./programme_guide.ts";
import { withTextsOf } from "./revise.ts";
import type { Schedule } from "./schedule.ts";

const MAX_CAPTURED = 1_000_000;

export class CapturedGuide {
  readonly #services = new Map<string, { channel: Schedule["channel"]; events: Map<string, GuideEvent> }>();
  #count = 0;

  get isFull(): boolean {
    return this.#count + this.#services.size >= MAX_CAPTURED;
  }

  add(finding: Finding): void {
    if (finding.type !== "events" && finding.type !== "name") return;
    const { own: _own, ...ids } = finding.service;
    const key = `${ids.networkId}.${ids.transportStreamId}.${ids.serviceId}`;
    const service = this.#services.get(key) ??
      { channel: { ...ids, name: `Service ${ids.serviceId}` }, events: new Map() };
    this.#services.set(key, service);
    if (finding.type === "name") {
      if (finding.name) service.channel.name = finding.name;
      return;
    }
    for (const event of finding.events) {
      const identity = `${event.eventId} ${event.startMs}`;
      if (!service.events.has(identity)) this.#count++;
      service.events.set(identity, withTextsOf(service.events.get(identity), event));
    }
  }

  /** By service id, also those without events. */
  schedules(): Schedule[] {
    return [...this.#services.values()].sort((a, b) => a.channel.serviceId! - b.channel.serviceId!)
      .map(({ channel, events }) => ({
        channel,
        events: () => [...events.values()].sort((a, b) => a.startMs - b.startMs),
      }));
  }
}

/** @throws {YagiError} if the source cannot be read or is no transport stream. */
export async function readCapture(
  source: Source,
  text: TextOptions,
  limits: ReadingLimits,
): Promise<CapturedGuide> {
  await using subscription = await subscribeSource(source, { signal: limits.signal });
  const tables = new GuideTables(text);
  const captured = new CapturedGuide();
  for await (const sections of readSections(subscription.streamHandle, limits)) {
    for (const finding of sections.flatMap(({ bytes }) => tables.read(bytes))) captured.add(finding);
    if (captured.isFull) break;
  }
  for (const finding of tables.end()) captured.add(finding);
  return captured;
}
