import { dirname } from "node:path";
import { LibraryError } from "../../../ffi/errors.ts";
import { YagiError } from "../../../pipeline/base/errors.ts";
import { toYagiError } from "../../../pipeline/base/to_yagi_error.ts";
import { type Channels, lineupOf } from "../../channels/lineup.ts";
import { reasonOf } from "../../base/files.ts";
import { runInSlices, type Steps, TimeSlices } from "../../base/steps.ts";
import type { Guide } from "../guide.ts";
import { isTimely } from "../guide_writer.ts";
import type { GuideEvent } from "../programme_guide.ts";
import { arrange, batchesOf, type Slot, type Stretch, stretchesOf } from "./arrange.ts";
import { ChannelMatcher, MATCHED_KEYS, type Target } from "./channel_matcher.ts";
import { checkCounts, LimitError } from "./limits.ts";
import { precheck, type Preview } from "./precheck.ts";
import { ProgrammeSpool } from "./programme_spool.ts";
import { readXmlTexts } from "./read_text.ts";
import { XmltvParser, type XmltvProgramme, type XmltvSink } from "./xmltv_parser.ts";
import { parseXmltvTime } from "./xmltv_time.ts";

const HOUR_MS = 3_600_000;
const MAX_UNWRITTEN_EVENTS = 16;
/** Matching a channel takes many times as long as reading a programme. */
const CHANNEL_CHARACTERS_PER_STEP = 1024;
const SLOTS_PER_STEP = 1024;
/** What has become of a slot. Of its channel's targets, the one with the highest counts. */
const [OUT_OF_DATE, YIELDED, STORED] = [0, 1, 2];

export interface GuideSource {
  /** For messages. */
  name: string;
  chunks: AsyncIterable<Uint8Array>;
  /** With it, a file that is over a limit is refused before it is parsed. */
  preview?: Preview;
  signal?: AbortSignal;
}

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
class Import implements XmltvSink, AsyncDisposable {
  readonly #matcher: ChannelMatcher;
  readonly #spool: ProgrammeSpool;
  /** Whether each declared channel is wanted. */
  readonly #declared = new Map<string, boolean>();
  readonly result: ImportResult = {
    events: 0,
    channels: 0,
    skipped: { unknownChannel: 0, outOfDate: 0, malformed: 0 },
  };
  readonly #counts = { programmes: 0, channels: 0 };
  #unwritten = 0;
  /** Whether the last record was not a programme. */
  isAmongChannels = true;
  readonly #slices = new TimeSlices();

  constructor(private readonly guide: Guide, channels: Channels, private readonly signal?: AbortSignal) {
    this.#matcher = new ChannelMatcher(channels);
    this.#spool = new ProgrammeSpool(dirname(guide.file.path));
  }

  /** Leaves the thread to the screen and the player now and then. */
  async pause(): Promise<void> {
    await this.#slices.pause();
    this.signal?.throwIfAborted();
  }

  async #run<Result>(steps: Steps<Result>): Promise<Result> {
    while (true) {
      const step = steps.next();
      if (step.done) return step.value;
      await this.pause();
    }
  }

  onChannel(slicedId: string, names: string[]): void {
    this.isAmongChannels = true;
    this.#counts.channels++;
    checkCounts(this.#counts);
    // A copy, as a slice would keep its whole piece of the file in memory.
    const id = structuredClone(slicedId);
    this.#declared.set(id, this.#matcher.declare(id, names));
  }

  #timeOf(text: string, kind: "starts" | "stops"): number {
    const atMs = parseXmltvTime(text);
    if (Number.isNaN(atMs) && text.trim()) {
      (this.result.unreadableTimes ??= { starts: 0, stops: 0, example: text.slice(0, 40) })[kind]++;
    }
    return atMs;
  }

  onProgramme({ channelId, start, stop, title, summary, description, minimumAge }: XmltvProgramme): void {
    this.isAmongChannels = false;
    this.#counts.programmes++;
    checkCounts(this.#counts);
    const startMs = this.#timeOf(start, "starts");
    if (Number.isNaN(startMs) || !title) this.result.skipped.malformed++;
    else if (this.#declared.get(channelId) === false) this.result.skipped.unknownChannel++;
    else {
      const stopMs = this.#timeOf(stop, "stops") || null;
      this.#spool.add(channelId, { startMs, stopMs, title, summary, description, minimumAge });
    }
  }

  /** What is to be stored for `channel`. Raises each slot's outcome to what it is here. */
  *#eventsFor({ channel }: Target, slots: Slot[], outcomes: Uint8Array): Steps<GuideEvent[]> {
    const shiftMs = Math.round((channel.tvgShiftHours ?? 0) * HOUR_MS);
    const nowMs = this.guide.nowMs();
    const events: GuideEvent[] = [];
    for (const [index, slot] of slots.entries()) {
      if (index % SLOTS_PER_STEP === 0) yield;
      const startMs = slot.event.startMs + shiftMs;
      let event = shiftMs ? { ...slot.event, startMs } : slot.event;
      if (!isTimely(event, nowMs)) continue;
      if (slot.hadNoLength) {
        const other = this.guide.eventsBetween(channel, startMs, startMs + event.seconds * 1000)
          .find((each) => each.title !== event.title || each.startMs !== startMs);
        if (other) event = { ...event, seconds: (other.startMs - startMs) / 1000 };
        yield;
      }
      if (event.seconds > 0) events.push(event);
      outcomes[index] = Math.max(outcomes[index], event.seconds > 0 ? STORED : YIELDED);
    }
    return events;
  }

  async #store({ keys }: Target, events: GuideEvent[]): Promise<void> {
    for (const batch of batchesOf(events)) {
      this.guide.addImported(keys, batch);
      if ((this.#unwritten += batch.length) < MAX_UNWRITTEN_EVENTS) continue;
      this.#unwritten = 0;
      await this.guide.settled();
    }
  }

  async #storeStretch(stretch: Stretch, targets: Target[]): Promise<void> {
    const { result } = this;
    const slots = await this.#run(arrange(stretch));
    const outcomes = new Uint8Array(slots.length).fill(OUT_OF_DATE);
    for (const target of targets) {
      await this.#store(target, await this.#run(this.#eventsFor(target, slots, outcomes)));
    }
    let redundant = stretch.programmes.length;
    slots.forEach(({ programmes }, index) => {
      if (outcomes[index] === YIELDED) return;
      if (outcomes[index] === STORED) result.events += programmes;
      else result.skipped.outOfDate += programmes;
      redundant -= programmes;
    });
    if (redundant) result.redundant = (result.redundant ?? 0) + redundant;
  }

  async finish(): Promise<void> {
    const { result } = this;
    // Some files declare no channels, and then the id is all there is to go by.
    for (const [id] of this.#spool.counts()) {
      if (!this.#declared.has(id)) this.#matcher.declare(id, []);
      await this.pause();
    }
    for (const [id, count] of this.#spool.counts()) {
      await this.pause();
      const targets = this.#matcher.targetsOf(id);
      if (!targets.length) {
        result.skipped.unknownChannel += count;
        continue;
      }
      for (const stretch of stretchesOf(this.#spool.programmesOf(id), this.#spool.isRegular(id))) {
        await (stretch ? this.#storeStretch(stretch, targets) : this.pause());
      }
    }
    await this.guide.settled();
    result.channels = this.#matcher.matched;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.#spool[Symbol.asyncDispose]();
  }
}

/**
 * Adds the programmes of those of `channels` that the file has.
 *
 * @throws {YagiError} "unreadable-source". What came before the fault has been added, unless the file is over a
 * limit. Or the reason of `signal`.
 */
export async function importXmltv(
  guide: Guide,
  channels: Channels,
  file: GuideSource,
  languages?: readonly string[],
): Promise<ImportResult> {
  const lineup = lineupOf(channels);
  await runInSlices(lineup.prepare(MATCHED_KEYS), file.signal);
  await using work = new Import(guide, lineup, file.signal);
  const parser = new XmltvParser(work, languages);
  try {
    if (file.preview) await precheck(file.preview, () => work.pause());
    for await (const text of readXmlTexts(file.chunks)) {
      for (let at = 0; at < text.length;) {
        parser.push(text.slice(at, at += work.isAmongChannels ? CHANNEL_CHARACTERS_PER_STEP : text.length));
        await work.pause();
      }
    }
    parser.end();
  } catch (cause) {
    file.signal?.throwIfAborted();
    if (cause instanceof LimitError) {
      const message = `Cannot import ${file.name} (${cause.message}): give a guide of fewer channels or days`;
      throw new YagiError("unreadable-source", message, { cause });
    }
    // The spool may be incomplete.
    if (cause instanceof YagiError && cause.code === "unwritable") throw cause;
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
