// Holds a guide's programmes while its file is read. SQLite moves them to a temporary file once they are many.
import { DatabaseSync, type StatementSync } from "node:sqlite";
import { hasNoLength, type Programme } from "./arrange.ts";
import { LimitError } from "./limits.ts";

/** One channel's programmes may have to be arranged in memory. */
const MAX_CHANNEL_CHARACTERS = 2 ** 27;
/** A row holds several programmes of one channel, as each statement costs more than parsing a programme does. */
const ROW_CHARACTERS = 2 ** 13;
/** Of all channels together: some files are in order of time. */
const MAX_UNWRITTEN_CHARACTERS = 2 ** 21;
/** What a programme takes in memory beside its texts. */
const OVERHEAD_CHARACTERS = 32;
/** A programme's texts have no control codes but line feeds. */
const SEPARATOR = "\x1f";
/** A programme has three numbers and three texts. */
const FIELD_COUNT = 3;

interface Lane {
  readonly number: number;
  count: number;
  characters: number;
  lastStartMs: number;
  isRegular: boolean;
}

export class ProgrammeSpool implements Disposable {
  readonly #database = new DatabaseSync("");
  readonly #insert: StatementSync;
  readonly #select: StatementSync;
  readonly #lanes = new Map<string, Lane>();
  /** The lane that has waited longest comes first. */
  readonly #unwritten = new Map<Lane, { numbers: number[]; records: string[]; characters: number }>();
  #unwrittenCharacters = 0;

  constructor() {
    this.#database.exec(`PRAGMA page_size = 16384; PRAGMA journal_mode = OFF;
      CREATE TABLE programmes (lane, numbers, records);
      CREATE INDEX by_lane ON programmes (lane);
      BEGIN`);
    this.#insert = this.#database.prepare("INSERT INTO programmes VALUES (?, ?, ?)");
    this.#select = this.#database.prepare(
      "SELECT numbers, records FROM programmes WHERE lane = ? ORDER BY rowid",
    );
  }

  /** @throws {Error} with the reason. */
  add(channelId: string, programme: Programme): void {
    const { startMs, stopMs, title, summary, description, minimumAge = 0 } = programme;
    let lane = this.#lanes.get(channelId);
    if (!lane) {
      lane = { number: this.#lanes.size, count: 0, characters: 0, lastStartMs: -Infinity, isRegular: true };
      // A copy, as the id may be a slice of a long text.
      this.#lanes.set(structuredClone(channelId), lane);
    }
    lane.characters += title.length + summary.length + description.length;
    if (lane.characters > MAX_CHANNEL_CHARACTERS) throw new LimitError("128 MiB of text for one channel");
    lane.count++;
    if (startMs < lane.lastStartMs || hasNoLength(programme)) lane.isRegular = false;
    lane.lastStartMs = startMs;

    // Joining copies the texts, which may be slices of a long one.
    const record = [title, summary, description].join(SEPARATOR);
    let row = this.#unwritten.get(lane);
    if (!row) this.#unwritten.set(lane, row = { numbers: [], records: [], characters: 0 });
    row.numbers.push(startMs, stopMs ?? 0, minimumAge);
    row.records.push(record);
    row.characters += record.length + OVERHEAD_CHARACTERS;
    this.#unwrittenCharacters += record.length + OVERHEAD_CHARACTERS;
    if (row.characters >= ROW_CHARACTERS) this.#write(lane);
    while (this.#unwrittenCharacters > MAX_UNWRITTEN_CHARACTERS) {
      this.#write(this.#unwritten.keys().next().value!);
    }
  }

  #write(lane: Lane): void {
    const row = this.#unwritten.get(lane);
    if (!row) return;
    this.#insert.run(lane.number, new Float64Array(row.numbers), row.records.join(SEPARATOR));
    this.#unwritten.delete(lane);
    this.#unwrittenCharacters -= row.characters;
  }

  /** How many programmes each channel id has. */
  counts(): Iterable<[string, number]> {
    return this.#lanes.entries().map(([id, { count }]) => [id, count]);
  }

  /** Whether its programmes are in order of time, and none depends on what is stored, as those of no length do. */
  isRegular(channelId: string): boolean {
    return this.#lanes.get(channelId)!.isRegular;
  }

  /** In the order of the file, some at a time. */
  *programmesOf(channelId: string): Generator<Programme[]> {
    const lane = this.#lanes.get(channelId)!;
    this.#write(lane);
    for (const row of this.#select.iterate(lane.number)) {
      const numbers = new Float64Array((row.numbers as Uint8Array).buffer);
      const texts = (row.records as string).split(SEPARATOR);
      const programmes: Programme[] = [];
      for (let at = 0; at < texts.length; at += FIELD_COUNT) {
        programmes.push({
          startMs: numbers[at],
          stopMs: numbers[at + 1] || null,
          minimumAge: numbers[at + 2],
          title: texts[at],
          summary: texts[at + 1],
          description: texts[at + 2],
        });
      }
      yield programmes;
    }
  }

  [Symbol.dispose](): void {
    this.#database.close();
  }
}
