import { LibraryError } from "../../../ffi/errors.ts";
import { YagiError } from "../../../pipeline/base/errors.ts";
import { toYagiError } from "../../../pipeline/base/to_yagi_error.ts";
import { type Channels, lineupOf } from "../../channels/lineup.ts";
import { reasonOf } from "../../base/files.ts";
import { runInSlices, TimeSlices } from "../../base/steps.ts";
import type { Guide } from "../guide.ts";
import { isTimely } from "../guide_writer.ts";
import { arrange, overlappingRuns, type Slot } from "./arrange.ts";
import { ChannelMatcher, MATCHED_KEYS, type Target } from "./channel_matcher.ts";
import { ProgrammeSpool } from "./programme_spool.ts";
import { readXmlTexts } from "./read_text.ts";
import { XmltvParser, type XmltvProgramme, type XmltvSink } from "./xmltv_parser.ts";
import { parseXmltvTime } from "./xmltv_time.ts";

const HOUR_MS = 3_600_000;
const MAX_CHANNEL_IDS = 1_000_000;
const BATCH_EVENTS = 1000;

export interface ImportResult {
  events: number;
  /** Of the list. */
  channels: number;
  /** The programmes that were left out, by cause. */
  skipped: { unknownChannel: number; outOfDate: number; malformed: number };
  /** Left out too, as their time belongs to another: repeated entries, and those of no length. */
  redundant?: number;
  /** Without a readable start, a programme is `malformed`. Without a readable stop, it ends with the next. */
  unreadableTimes?: { starts: number; stops: number; example: string };
}

/** Channels and programmes come in any order, so nothing is stored before the whole file has been read. */
class Import implements XmltvSink, Disposable {
  readonly #matcher: ChannelMatcher;
  readonly #spool = new ProgrammeSpool();
  /** Whether each declared channel is wanted. */
  readonly #declared = new Map<string, boolean>();
  readonly result: ImportResult = {
    events: 0,
    channels: 0,
    skipped: { unknownChannel: 0, outOfDate: 0, malformed: 0 },
  };
  #unwritten = 0;

  readonly #slices = new TimeSlices();

  constructor(private readonly guide: Guide, channels: Channels, private readonly signal?: AbortSignal) {
    this.#matcher = new ChannelMatcher(channels);
  }

  /** Leaves the thread to the screen and the player now and then. */
  async pause(): Promise<void> {
    await this.#slices.pause();
    this.signal?.throwIfAborted();
  }

  onChannel(id: string, names: string[]): void {
    if (this.#declared.size >= MAX_CHANNEL_IDS) throw new Error("it has too many channels");
    this.#declared.set(id, this.#matcher.declare(id, names));
  }

  #timeOf(text: string, kind: "starts" | "stops"): number {
    const atMs = parseXmltvTime(text);
    if (Number.isNaN(atMs) && text.trim()) {
      (this.result.unreadableTimes ??= { starts: 0, stops: 0, example: text.slice(0, 40) })[kind]++;
    }
    return atMs;
  }

  onProgramme({ channelId, start, stop, ...texts }: XmltvProgramme): void {
    const startMs = this.#timeOf(start, "starts");
    if (Number.isNaN(startMs) || !texts.title) this.result.skipped.malformed++;
    else if (this.#declared.get(channelId) === false) this.result.skipped.unknownChannel++;
    else this.#spool.add(channelId, { ...texts, startMs, stopMs: this.#timeOf(stop, "stops") || null });
  }

  /** Returns the slots that it has stored, and those that gave way to what was stored before. */
  async #store({ channel, keys }: Target, slots: Slot[]): Promise<{ stored: Slot[]; yielded: Slot[] }> {
    const [stored, yielded]: Slot[][] = [[], []];
    const events = slots.flatMap((slot) => {
      const startMs = slot.event.startMs + Math.round((channel.tvgShiftHours ?? 0) * HOUR_MS);
      const event = { ...slot.event, startMs };
      if (!isTimely(event, this.guide.nowMs())) return [];
      if (slot.hadNoLength) {
        const other = this.guide.eventsBetween(channel, startMs, startMs + event.seconds * 1000)
          .find((each) => each.title !== event.title || each.startMs !== startMs);
        if (other) event.seconds = (other.startMs - startMs) / 1000;
      }
      (event.seconds > 0 ? stored : yielded).push(slot);
      return event.seconds > 0 ? [event] : [];
    });
    for (const run of overlappingRuns(events)) {
      this.guide.addImported(keys, run);
      if ((this.#unwritten += run.length) < BATCH_EVENTS) continue;
      this.#unwritten = 0;
      await this.guide.settled();
    }
    return { stored, yielded };
  }

  async finish(): Promise<void> {
    const { result } = this;
    const counts = this.#spool.counts();
    // Some files declare no channels, and then the id is all there is to go by.
    for (const id of counts.keys()) {
      if (!this.#declared.has(id)) this.#matcher.declare(id, []);
      await this.pause();
    }
    for (const [id, count] of counts) {
      const targets = this.#matcher.targetsOf(id);
      if (!targets.length) {
        result.skipped.unknownChannel += count;
        continue;
      }
      const slots = arrange(this.#spool.programmesOf(id));
      const [stored, yielded] = [new Set<Slot>(), new Set<Slot>()];
      for (const target of targets) {
        await this.pause();
        const outcome = await this.#store(target, slots);
        outcome.stored.forEach((slot) => stored.add(slot));
        outcome.yielded.forEach((slot) => yielded.add(slot));
      }
      let redundant = count;
      for (const slot of slots) {
        if (stored.has(slot)) result.events += slot.programmes;
        else if (yielded.has(slot)) continue;
        else result.skipped.outOfDate += slot.programmes;
        redundant -= slot.programmes;
      }
      if (redundant) result.redundant = (result.redundant ?? 0) + redundant;
    }
    await this.guide.settled();
    result.channels = this.#matcher.matched;
  }

  [Symbol.dispose](): void {
    this.#spool[Symbol.dispose]();
  }
}

/**
 * Adds the programmes of those of `channels` that the file has. `name` is for messages.
 *
 * @throws {YagiError} "unreadable-source". What came before the fault has been added. Or the reason of `signal`.
 */
export async function importXmltv(
  guide: Guide,
  channels: Channels,
  file: { name: string; chunks: AsyncIterable<Uint8Array>; signal?: AbortSignal },
  languages?: readonly string[],
): Promise<ImportResult> {
  const lineup = lineupOf(channels);
  await runInSlices(lineup.prepare(MATCHED_KEYS), file.signal);
  using work = new Import(guide, lineup, file.signal);
  const parser = new XmltvParser(work, languages);
  try {
    for await (const text of readXmlTexts(file.chunks)) {
      parser.push(text);
      await work.pause();
    }
    parser.end();
  } catch (cause) {
    file.signal?.throwIfAborted();
    await work.finish();
    // A server's or a library's failure has its own remedy.
    if (cause instanceof YagiError) throw cause;
    if (cause instanceof LibraryError) throw toYagiError(cause);
    const what = work.result.events ? `more than ${work.result.events} events of ${file.name}` : file.name;
    throw new YagiError(
      "unreadable-source",
      `Cannot import ${what} (${
        reasonOf(cause)
      }): give a whole XMLTV file, plain or packed with gzip, xz, bzip2 or zip`,
      { cause },
    );
  }
  await work.finish();
  return work.result;
}
