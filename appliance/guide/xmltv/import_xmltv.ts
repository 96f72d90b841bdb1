import { YagiError } from "../../../pipeline/base/errors.ts";
import type { Channel } from "../../channels/channel.ts";
import { reasonOf } from "../../base/files.ts";
import type { Guide } from "../guide.ts";
import { isTimely } from "../guide_writer.ts";
import { ChannelMatcher } from "./channel_matcher.ts";
import { readXmlText } from "./read_text.ts";
import { XmltvParser, type XmltvProgramme, type XmltvSink } from "./xmltv_parser.ts";

const HOUR_MS = 3_600_000;
/** A programme without a stop ends with the next, unless that is further off than this. Then it gets an hour. */
const MAX_OPEN_MS = 12 * HOUR_MS;
const MAX_MS = 31 * 24 * HOUR_MS;
const MAX_PROGRAMMES = 2_000_000;
const MAX_OPEN_CHARACTERS = 2 ** 27;
const BATCH_EVENTS = 1000;

export interface ImportResult {
  events: number;
  /** Of the list. */
  channels: number;
  /** The programmes that were left out, by cause. */
  skipped: { unknownChannel: number; outOfDate: number; malformed: number };
}

class Import implements XmltvSink {
  readonly #matcher: ChannelMatcher;
  /** By channel id. Programmes may come in any order, so those without a stop wait for the end. */
  readonly #lanes = new Map<string, { starts: Set<number>; open: XmltvProgramme[] }>();
  readonly result: ImportResult = {
    events: 0,
    channels: 0,
    skipped: { unknownChannel: 0, outOfDate: 0, malformed: 0 },
  };
  #programmes = 0;
  #openCharacters = 0;
  #unwritten = 0;

  constructor(private readonly guide: Guide, channels: Channel[]) {
    this.#matcher = new ChannelMatcher(channels);
  }

  onChannel(id: string, names: string[]): void {
    this.#matcher.declare(id, names);
  }

  onProgramme(programme: XmltvProgramme): void {
    const { channelId, startMs, stopMs, title, summary, description } = programme;
    if (Number.isNaN(startMs) || !title) {
      this.result.skipped.malformed++;
      return;
    }
    if (![...this.#matcher.namesFor(channelId)].length) {
      this.result.skipped.unknownChannel++;
      return;
    }
    if (++this.#programmes > MAX_PROGRAMMES || this.#openCharacters > MAX_OPEN_CHARACTERS) {
      throw new Error("it has too many programmes");
    }
    const lane = this.#lanes.get(channelId) ?? { starts: new Set(), open: [] };
    this.#lanes.set(channelId, lane);
    lane.starts.add(startMs);
    if (stopMs > startMs && stopMs - startMs <= MAX_MS) return this.#add(programme);
    lane.open.push(programme);
    this.#openCharacters += title.length + summary.length + description.length;
  }

  #add({ channelId, stopMs, ...rest }: XmltvProgramme): void {
    const event = { ...rest, eventId: null, seconds: (stopMs - rest.startMs) / 1000 };
    if (!isTimely(event, this.guide.nowMs())) {
      this.result.skipped.outOfDate++;
      return;
    }
    this.result.events++;
    for (const name of this.#matcher.namesFor(channelId)) {
      this.guide.addImported(name, event);
      this.#unwritten++;
    }
  }

  async keepPace(): Promise<void> {
    if (this.#unwritten < BATCH_EVENTS) return;
    this.#unwritten = 0;
    await this.guide.settled();
  }

  async finish(): Promise<void> {
    for (const { starts, open } of this.#lanes.values()) {
      const sorted = [...starts].sort((a, b) => a - b);
      const gapsMs = new Map(sorted.map((startMs, index) => [startMs, sorted[index + 1] - startMs]));
      for (const programme of open) {
        const gapMs = gapsMs.get(programme.startMs)!;
        this.#add({ ...programme, stopMs: programme.startMs + (gapMs <= MAX_OPEN_MS ? gapMs : HOUR_MS) });
        await this.keepPace();
      }
    }
    await this.guide.settled();
    this.result.channels = this.#matcher.matched;
  }
}

/**
 * Adds the programmes of those of `channels` that the file has. `name` is for messages.
 *
 * @throws {YagiError} "unreadable-source". What came before the fault has been added.
 */
export async function importXmltv(
  guide: Guide,
  channels: Channel[],
  file: { name: string; chunks: AsyncIterable<Uint8Array> },
  languages?: readonly string[],
): Promise<ImportResult> {
  const work = new Import(guide, channels);
  const parser = new XmltvParser(work, languages);
  try {
    for await (const text of readXmlText(file.chunks)) {
      parser.push(text);
      await work.keepPace();
    }
    parser.end();
  } catch (cause) {
    await work.finish();
    const what = work.result.events ? `more than ${work.result.events} events of ${file.name}` : file.name;
    throw new YagiError(
      "unreadable-source",
      `Cannot import ${what} (${reasonOf(cause)}): give a whole XMLTV file, plain or gzipped`,
      { cause },
    );
  }
  await work.finish();
  return work.result;
}
