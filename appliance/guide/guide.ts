import { boxZoneAt, isBoxOnUtc } from "../../pipeline/base/time_zone.ts";
import type { LocalOffset } from "../../pipeline/transport/guide/findings.ts";
import type { Channel } from "../channels/channel.ts";
import type { Channels } from "../channels/lineup.ts";
import type { Steps } from "../base/steps.ts";
import { say } from "../base/terminal.ts";
import type { Configuration } from "../settings/load_settings.ts";
import { BroadcastClock, offsetZoneAt } from "./broadcast_clock.ts";
import { eventsOf, servicesOf, withoutRow } from "./channel_events.ts";
import { GuideFile } from "./guide_file.ts";
import { GuideWriter } from "./guide_writer.ts";
import { MultiplexListener, type TimeFinding } from "./multiplex_listener.ts";
import type { FoundEvent, GuideEvent, ProgrammeGuide } from "./programme_guide.ts";
import { searchLineup } from "./search_lineup.ts";
import { keysOf, type Origin } from "./service_keys.ts";
import { TitlePattern } from "./title_pattern.ts";

export type GuideSettings = Pick<Configuration, "state_dir" | "languages" | "character_set">;

const NOTIFY_DELAY_MS = 1000;
/** SQLite cannot tell one process that another, such as an import, has written. */
const FOREIGN_CHECK_MS = 10_000;
const OFFSET_NOTE = "local offset";

/** The stored guide. Trouble with its file is logged, and never thrown. */
export class Guide implements ProgrammeGuide, Disposable {
  readonly file: GuideFile;
  readonly writer: GuideWriter;
  readonly #clock: BroadcastClock;
  readonly #isBoxOnUtc: boolean = isBoxOnUtc();
  readonly #listeners = new Set<() => void>();
  #offset: LocalOffset | null;
  #changeTimer: ReturnType<typeof setTimeout> | undefined;
  #foreignCheck: ReturnType<typeof setInterval> | undefined;

  static open(
    settings: GuideSettings,
    nowMs: () => number = Date.now,
    notify: (message: string) => void = say,
  ): Guide {
    return new Guide(settings, nowMs, notify);
  }

  private constructor(
    private readonly settings: GuideSettings,
    boxMs: () => number,
    notify: (message: string) => void,
  ) {
    this.#clock = new BroadcastClock(boxMs);
    this.file = new GuideFile(settings.state_dir, notify);
    this.writer = new GuideWriter(this.file, () => this.nowMs(), () => this.#notifySoon(), notify);
    const noted = this.file.use((store) => store.note(OFFSET_NOTE), undefined)?.split(" ").map(Number);
    this.#offset = noted?.length === 3 && noted.every(Number.isFinite)
      ? { minutes: noted[0], changeMs: noted[1], nextMinutes: noted[2] }
      : null;
  }

  nowMs(): number {
    return this.#clock.nowMs();
  }

  timeZoneAt(atMs: number): string {
    if (!this.#isBoxOnUtc) return boxZoneAt(atMs);
    return this.#offset ? offsetZoneAt(this.#offset, atMs) : "UTC";
  }

  eventsBetween(channel: Channel, fromMs: number, toMs: number): GuideEvent[] {
    return this.file.use((store) => eventsOf(store, servicesOf(store, keysOf(channel)), fromMs, toMs), []);
  }

  nowAndNext(channel: Channel, atMs: number): { now: GuideEvent | null; next: GuideEvent | null } {
    const events = this.file.use(
      (store) => eventsOf(store, servicesOf(store, keysOf(channel)), atMs, Infinity, 4),
      [],
    );
    // Of two that overlap, the first is running late.
    const now = events[0]?.startMs <= atMs ? events.shift()! : null;
    return { now, next: events[0] ?? null };
  }

  eventById(channel: Channel, eventId: number): GuideEvent | null {
    return this.file.use((store) => {
      const { broadcast } = servicesOf(store, keysOf(channel));
      return broadcast === undefined ? null : store.withId(broadcast, eventId).map(withoutRow)[0] ?? null;
    }, null);
  }

  search(
    text: string,
    channels: Channels,
    fromMs: number,
    limit: number,
    isWhole?: boolean,
  ): Steps<FoundEvent[]> {
    return searchLineup(this.file, new TitlePattern(text, isWhole), channels, fromMs, limit);
  }

  watch(listener: () => void): Disposable {
    this.#listeners.add(listener);
    if (this.#foreignCheck === undefined) {
      const read = (): number => this.file.use((store) => store.foreignRevision, -1);
      let revision = read();
      this.#foreignCheck = setInterval(() => {
        const latest = read();
        if (latest !== revision) this.#notifySoon();
        revision = latest;
      }, FOREIGN_CHECK_MS);
      Deno.unrefTimer(this.#foreignCheck);
    }
    return {
      [Symbol.dispose]: (): void => {
        this.#listeners.delete(listener);
        if (this.#listeners.size) return;
        clearInterval(this.#foreignCheck);
        this.#foreignCheck = undefined;
      },
    };
  }

  /** Takes the sections of one multiplex. */
  listenTo(origin: Origin): MultiplexListener {
    const { languages, character_set: characterSet } = this.settings;
    return new MultiplexListener(
      origin,
      { languages, characterSet },
      this.writer,
      (place, time) => this.#onTime(place, time),
    );
  }

  /**
   * Stores the events under the first of `keys` that is in use, or else the last. They show where the broadcaster's
   * own guide has nothing, and do not replace each other.
   */
  addImported(keys: string[], events: GuideEvent[]): void {
    this.writer.queue((store) => {
      const key = keys.find((each) => store.findService(each) !== undefined) ?? keys.at(-1)!;
      this.writer.putImported(store, key, events);
    });
  }

  /** Resolves when all that has been received or added can be read. */
  settled(): Promise<void> {
    return this.writer.settled();
  }

  #onTime(place: string, { utcMs, offset }: TimeFinding): void {
    this.#clock.onTime(place, utcMs);
    if (!offset || JSON.stringify(offset) === JSON.stringify(this.#offset)) return;
    this.#offset = offset;
    const { minutes, changeMs, nextMinutes } = offset;
    this.writer.queue((store) => store.setNote(OFFSET_NOTE, `${minutes} ${changeMs} ${nextMinutes}`));
  }

  #notifySoon(): void {
    if (this.#changeTimer !== undefined || !this.#listeners.size) return;
    this.#changeTimer = setTimeout(() => {
      this.#changeTimer = undefined;
      for (const listener of this.#listeners) listener();
    }, NOTIFY_DELAY_MS);
  }

  [Symbol.dispose](): void {
    this.writer[Symbol.dispose]();
    clearTimeout(this.#changeTimer);
    clearInterval(this.#foreignCheck);
    this.file[Symbol.dispose]();
  }
}
