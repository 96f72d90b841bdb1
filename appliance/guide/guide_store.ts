// The guide's tables, and every statement that is run on them.
import { DatabaseSync, type SQLInputValue, type StatementSync } from "node:sqlite";
import { foldName } from "../../pipeline/transport/text.ts";
import type { GuideEvent } from "./programme_guide.ts";
import type { TitlePattern } from "./title_pattern.ts";

export const SCHEMA_VERSION = 1;
/** As SQLite spells it. */
const NO_LIMIT = -1;
const MAX_ALIASES = 100_000;
/** Another process may be making the tables, or tidying up as it leaves. */
const OPENING_TIMEOUT_MS = 500;

const SCHEMA = `
  CREATE TABLE IF NOT EXISTS services (id INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE);
  CREATE TABLE IF NOT EXISTS aliases (alias TEXT PRIMARY KEY, key TEXT NOT NULL);
  CREATE TABLE IF NOT EXISTS notes (name TEXT PRIMARY KEY, value TEXT NOT NULL);
  CREATE TABLE IF NOT EXISTS events (
    service INTEGER NOT NULL, startMs INTEGER NOT NULL, seconds INTEGER NOT NULL, eventId INTEGER,
    folded TEXT NOT NULL, title TEXT NOT NULL, summary TEXT NOT NULL, description TEXT NOT NULL
  );
  -- A search reads nothing but this index.
  CREATE INDEX IF NOT EXISTS events_by_time ON events (service, startMs, seconds, folded);
  CREATE INDEX IF NOT EXISTS events_by_id ON events (service, eventId) WHERE eventId IS NOT NULL;
  PRAGMA user_version = ${SCHEMA_VERSION};`;

/** Not a column of `events`, as Yagi 0.1 could then no longer write to the file. The trigger works for it too. */
const RATINGS_SCHEMA = [
  `CREATE TABLE IF NOT EXISTS ratings (
    service INTEGER NOT NULL, startMs INTEGER NOT NULL, minimumAge INTEGER NOT NULL, PRIMARY KEY (service, startMs)
  ) WITHOUT ROWID`,
  `CREATE TRIGGER IF NOT EXISTS drop_rating AFTER DELETE ON events BEGIN
    DELETE FROM ratings WHERE service = old.service AND startMs = old.startMs;
  END`,
];

const FIELDS = `rowid AS row, eventId, startMs, seconds, title, summary, description,
  (SELECT minimumAge FROM ratings WHERE service = events.service AND startMs = events.startMs) AS minimumAge`;
const BRIEF_FIELDS = "rowid, eventId, startMs, seconds, title, summary";
/** The earliest start of an event of service ?1 that is on at ?2. Few lie within another, so six back is enough. */
const LOOK_BACK = `coalesce(
  (SELECT startMs FROM events WHERE service = ?1 AND startMs <= ?2 ORDER BY startMs DESC LIMIT 1 OFFSET 5), -9e15)`;
/** Events of service ?1 that end after ?2. */
const UNENDED = `service = ?1 AND startMs + seconds * 1000 > ?2 AND startMs >= ${LOOK_BACK}`;

/** A statement for several rows takes half the time for each. */
const ROWS_PER_INSERT = 10;
const EVENT_VALUES = "(?, ?, ?, ?, ?, ?, ?, ?)";
const INSERT_EVENT = `INSERT INTO events VALUES ${EVENT_VALUES}`;
const INSERT_EVENTS = INSERT_EVENT + `, ${EVENT_VALUES}`.repeat(ROWS_PER_INSERT - 1);

export interface StoredEvent extends GuideEvent {
  row: number;
}

export interface EventQuery {
  title: TitlePattern;
  /** They end after this, and start before `toMs`. */
  fromMs: number;
  toMs?: number;
  /** Leaves out descriptions and ratings. */
  isBrief?: boolean;
}

/** Deno has this method, but its types lack it. */
type ArrayStatement = StatementSync & { setReturnArrays(enabled: boolean): void };

/** As `FIELDS` lists them. */
type EventRow = [number, number | null, number, number, string, string, string?, (number | null)?];

function eventOf(
  [row, eventId, startMs, seconds, title, summary, description = "", age]: EventRow,
): StoredEvent {
  const event: StoredEvent = { row, eventId, startMs, seconds, title, summary, description };
  if (age) event.minimumAge = age;
  return event;
}

function titleTest(title: TitlePattern, parameter: string): string {
  return title.isIndexedWhole ? `folded = ${parameter}` : `instr(folded, ${parameter})`;
}

export class NewerSchemaError extends Error {}

export class GuideStore implements Disposable {
  readonly #database: DatabaseSync;
  readonly #statements = new Map<string, StatementSync>();

  /** @throws {NewerSchemaError} before anything is changed, or SQLite's error. */
  constructor(path: string) {
    this.#database = new DatabaseSync(path);
    try {
      this.#runScript(`PRAGMA busy_timeout = ${OPENING_TIMEOUT_MS}`);
      const version = this.#pragma("user_version");
      if (version > SCHEMA_VERSION) throw new NewerSchemaError("a newer Yagi has made it");
      // Waiting for an SD card would freeze the screen, and what a power cut spoils is broadcast again.
      this.#runScript("PRAGMA synchronous = OFF; PRAGMA wal_autocheckpoint = 256");
      if (version === 0) this.#runScript(`PRAGMA journal_mode = WAL; BEGIN IMMEDIATE; ${SCHEMA} COMMIT`);
      for (const statement of RATINGS_SCHEMA) this.#database.prepare(statement).run();
      this.#runScript("PRAGMA busy_timeout = 0");
    } catch (error) {
      this.#database.close();
      throw error;
    }
  }

  /** As `exec`, whose errors have no result code. No statement may hold a ";" of its own. */
  #runScript(sql: string): void {
    for (const statement of sql.split(";")) this.#database.prepare(statement).all();
  }

  #prepared(sql: string): StatementSync {
    if (!this.#statements.has(sql)) this.#statements.set(sql, this.#database.prepare(sql));
    return this.#statements.get(sql)!;
  }

  #all<Row>(sql: string, ...values: SQLInputValue[]): Row[] {
    return this.#prepared(sql).all(...values) as Row[];
  }

  #events(sql: string, ...values: SQLInputValue[]): StoredEvent[] {
    const statement = this.#prepared(sql) as ArrayStatement;
    // Naming each column of each row costs more than reading it.
    statement.setReturnArrays(true);
    return (statement.all(...values) as unknown as EventRow[]).map(eventOf);
  }

  #run(sql: string, ...values: SQLInputValue[]): number {
    return Number(this.#prepared(sql).run(...values).changes);
  }

  #pragma(name: string): number {
    return this.#all<Record<string, number>>(`PRAGMA ${name}`)[0][name];
  }

  get usedBytes(): number {
    return (this.#pragma("page_count") - this.#pragma("freelist_count")) * this.#pragma("page_size");
  }

  /** Changes when another process has written. */
  get foreignRevision(): number {
    return this.#pragma("data_version");
  }

  /** Returns whether anything has changed. */
  transact(work: () => void): boolean {
    const changes = (): number => this.#all<{ count: number }>("SELECT total_changes() AS count")[0].count;
    const before = changes();
    this.#run("BEGIN IMMEDIATE");
    try {
      work();
      this.#run("COMMIT");
    } finally {
      if (this.#database.isTransaction) this.#run("ROLLBACK");
    }
    return changes() !== before;
  }

  /** By its key, an alias, or an alias of an alias. */
  findService(key: string): number | undefined {
    const resolved = (inner: string): string =>
      `coalesce((SELECT key FROM aliases WHERE alias = ${inner}), ${inner})`;
    return this.#all<{ id: number }>(
      `SELECT id FROM services WHERE key = ${resolved(resolved("?1"))}`,
      key,
    )[0]?.id;
  }

  makeService(key: string): number {
    this.#run("INSERT OR IGNORE INTO services (key) VALUES (?)", key);
    return this.#all<{ id: number }>("SELECT id FROM services WHERE key = ?", key)[0].id;
  }

  /** All that `findService` may know. A stream without a guide leaves an alias that leads nowhere. */
  keysInUse(): string[] {
    const sql = `SELECT json_group_array(key) AS keys FROM (SELECT key FROM services UNION ALL
      SELECT alias FROM aliases WHERE key IN (SELECT key FROM services UNION ALL SELECT alias FROM aliases))`;
    return JSON.parse(this.#all<{ keys: string }>(sql)[0].keys);
  }

  setAlias(alias: string, key: string): void {
    if (this.#all("SELECT 1 FROM aliases WHERE alias = ? AND key = ?", alias, key).length) return;
    this.#run("INSERT OR REPLACE INTO aliases VALUES (?, ?)", alias, key);
    this.#run(`DELETE FROM aliases WHERE rowid <= last_insert_rowid() - ${MAX_ALIASES}`);
  }

  note(name: string): string | undefined {
    return this.#all<{ value: string }>("SELECT value FROM notes WHERE name = ?", name)[0]?.value;
  }

  setNote(name: string, value: string): void {
    if (this.note(name) !== value) this.#run("INSERT OR REPLACE INTO notes VALUES (?, ?)", name, value);
  }

  between(service: number, fromMs: number, toMs: number, limit: number = NO_LIMIT): StoredEvent[] {
    // With a bare parameter for its limit, SQLite would compile the statement anew for each call.
    const sql =
      `SELECT ${FIELDS} FROM events WHERE ${UNENDED} AND startMs < ?3 ORDER BY startMs LIMIT ?4 + 0`;
    return this.#events(sql, service, fromMs, toMs, limit);
  }

  /** The last to be stored comes first. */
  withId(service: number, eventId: number): StoredEvent[] {
    const sql = `SELECT ${FIELDS} FROM events WHERE service = ? AND eventId = ? ORDER BY rowid DESC`;
    return this.#events(sql, service, eventId);
  }

  /** The first `count` events that start after `afterMs`, and may have the title. */
  withTitle(service: number, query: EventQuery, afterMs: number, count: number): StoredEvent[] {
    const { title, fromMs, toMs = Infinity, isBrief } = query;
    // A bound is compared with each entry of the index, which takes a tenth of the time.
    const sql = `SELECT ${isBrief ? BRIEF_FIELDS : FIELDS} FROM events
      WHERE service = ?1 AND startMs >= max(?3 + 1, ${LOOK_BACK}) ${toMs < Infinity ? "AND startMs < ?4" : ""}
        AND ${titleTest(title, "?5")} AND startMs + seconds * 1000 > ?2
      ORDER BY startMs LIMIT ?6 + 0`;
    return this.#events(sql, service, fromMs, afterMs, toMs, title.indexedPart, count);
  }

  /** The next `count` services, each with the start of its first unended event that may have the title. */
  soonestWithTitle(
    title: TitlePattern,
    fromMs: number,
    afterId: number,
    count: number,
  ): { id: number; key: string; startMs: number | null }[] {
    const sql = `SELECT id, key, (
        SELECT startMs FROM events WHERE service = id AND ${titleTest(title, "?1")}
          AND startMs + seconds * 1000 > ?2 ORDER BY startMs LIMIT 1) AS startMs
      FROM services WHERE id > ?3 ORDER BY id LIMIT ?4 + 0`;
    return this.#all(sql, title.indexedPart, fromMs, afterId, count);
  }

  aliasesAfter(row: number, count: number): { row: number; alias: string; key: string }[] {
    const sql = "SELECT rowid AS row, alias, key FROM aliases WHERE rowid > ?1 ORDER BY rowid LIMIT ?2 + 0";
    return this.#all(sql, row, count);
  }

  add(service: number, ...events: GuideEvent[]): void {
    for (let at = 0; at < events.length;) {
      const count = events.length - at >= ROWS_PER_INSERT ? ROWS_PER_INSERT : 1;
      const values: SQLInputValue[] = [];
      for (const event of events.slice(at, at += count)) {
        const { startMs, seconds, eventId, title, summary, description, minimumAge } = event;
        values.push(service, startMs, seconds, eventId, foldName(title), title, summary, description);
        if (minimumAge) {
          this.#run("INSERT OR REPLACE INTO ratings VALUES (?, ?, ?)", service, startMs, minimumAge);
        }
      }
      this.#run(count === 1 ? INSERT_EVENT : INSERT_EVENTS, ...values);
    }
  }

  remove({ row }: StoredEvent): void {
    this.#run("DELETE FROM events WHERE rowid = ?", row);
  }

  serviceAfter(id: number): number | undefined {
    return this.#all<{ id: number }>("SELECT id FROM services WHERE id > ? ORDER BY id LIMIT 1", id)[0]?.id;
  }

  /** Deletes up to `count` events that have ended, and the service too if it has none left. Returns how many. */
  expire(service: number, endedByMs: number, count: number): number {
    const sql = `DELETE FROM events WHERE rowid IN (SELECT rowid FROM events
      WHERE service = ?1 AND startMs < ?2 AND startMs + seconds * 1000 <= ?2 LIMIT ?3 + 0)`;
    const deleted = this.#run(sql, service, endedByMs, count);
    this.#run(
      "DELETE FROM services WHERE id = ?1 AND NOT EXISTS (SELECT 1 FROM events WHERE service = ?1)",
      service,
    );
    return deleted;
  }

  [Symbol.dispose](): void {
    if (this.#database.isOpen) this.#database.close();
  }
}
