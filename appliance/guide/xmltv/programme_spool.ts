// Holds a guide's programmes while its file is read. SQLite moves them to a temporary file once they are many.
import { DatabaseSync, type StatementSync } from "node:sqlite";
import type { Programme } from "./arrange.ts";

const MAX_PROGRAMMES = 2_000_000;
/** One channel's programmes are arranged in memory. */
const MAX_CHANNEL_CHARACTERS = 2 ** 27;

export class ProgrammeSpool implements Disposable {
  readonly #database = new DatabaseSync("");
  readonly #insert: StatementSync;
  readonly #channels = new Map<string, { lane: number; count: number; characters: number }>();
  #count = 0;

  constructor() {
    this.#database.exec(`PRAGMA journal_mode = OFF;
      CREATE TABLE programmes (lane, startMs, stopMs, title, summary, description, minimumAge);
      CREATE INDEX by_lane ON programmes (lane);
      BEGIN`);
    this.#insert = this.#database.prepare("INSERT INTO programmes VALUES (?, ?, ?, ?, ?, ?, ?)");
  }

  /** @throws {Error} with the reason. */
  add(channelId: string, { startMs, stopMs, title, summary, description, minimumAge = 0 }: Programme): void {
    const channel = this.#channels.get(channelId) ?? { lane: this.#channels.size, count: 0, characters: 0 };
    channel.characters += title.length + summary.length + description.length;
    if (++this.#count > MAX_PROGRAMMES || channel.characters > MAX_CHANNEL_CHARACTERS) {
      throw new Error("it has too many programmes");
    }
    this.#insert.run(channel.lane, startMs, stopMs, title, summary, description, minimumAge);
    channel.count++;
    this.#channels.set(channelId, channel);
  }

  /** How many programmes each channel id has. */
  counts(): Map<string, number> {
    return new Map(this.#channels.entries().map(([id, { count }]) => [id, count]));
  }

  /** In the order of the file. */
  programmesOf(channelId: string): Programme[] {
    const sql =
      "SELECT startMs, stopMs, title, summary, description, minimumAge FROM programmes WHERE lane = ? ORDER BY rowid";
    return this.#database.prepare(sql).all(this.#channels.get(channelId)!.lane) as unknown as Programme[];
  }

  [Symbol.dispose](): void {
    this.#database.close();
  }
}
