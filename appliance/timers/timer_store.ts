// The timers' file. It is open only for the moment of a reading or a change, so that any Yagi may have it.
import type { DatabaseSync } from "node:sqlite";
import { YagiError } from "../../pipeline/base/errors.ts";
import { isAbsent, PRIVATE_FILE, reasonOf } from "../base/files.ts";
import { isDatabaseDamaged } from "../base/sqlite_errors.ts";
import type { Episode, MadeRecording, NewTimer, StoppedAiring, Timer } from "./timer.ts";

export const TIMERS_FILE = "timers.sqlite";
/** Its removal is what commits a change, so that is the moment to read the timers again. */
export const JOURNAL_FILE = `${TIMERS_FILE}-journal`;
const SCHEMA_VERSION = 1;
const MAX_EPISODES_KEPT = 1000;
const MAX_STOPPED_KEPT = 20;
const MAX_MADE_KEPT = 5000;
const BUSY_TIMEOUT_MS = 1000;

const SCHEMA = `
  CREATE TABLE timers (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    kind TEXT NOT NULL CHECK (kind IN ('time', 'event', 'series')),
    title TEXT NOT NULL,
    channel TEXT NOT NULL,
    startMs INTEGER NOT NULL CHECK (startMs BETWEEN 0 AND 1e14),
    seconds INTEGER NOT NULL CHECK (seconds >= 0),
    eventId INTEGER,
    weekdays TEXT NOT NULL,
    timeOfDayMs INTEGER NOT NULL
  ) STRICT;
  CREATE TABLE episodes (
    timerId INTEGER NOT NULL REFERENCES timers ON DELETE CASCADE,
    startMs INTEGER NOT NULL CHECK (startMs BETWEEN 0 AND 1e14),
    digest TEXT NOT NULL,
    UNIQUE (timerId, startMs, digest)
  ) STRICT;
  PRAGMA user_version = ${SCHEMA_VERSION}`;

/** Made when it is first needed. It does not change the version, as an older Yagi can do without it. */
const STOPPED_TABLE = `
  CREATE TABLE IF NOT EXISTS stopped (
    timerId INTEGER NOT NULL REFERENCES timers ON DELETE CASCADE,
    channelName TEXT NOT NULL,
    startMs INTEGER NOT NULL CHECK (startMs BETWEEN 0 AND 1e14),
    seconds INTEGER NOT NULL CHECK (seconds >= 0)
  ) STRICT`;

/** As `STOPPED_TABLE`. */
const KEEP_TABLES = `
  CREATE TABLE IF NOT EXISTS keep (
    timerId INTEGER PRIMARY KEY REFERENCES timers ON DELETE CASCADE,
    newest INTEGER NOT NULL CHECK (newest > 0)
  ) STRICT;
  CREATE TABLE IF NOT EXISTS made (
    id INTEGER PRIMARY KEY,
    timerId INTEGER NOT NULL REFERENCES timers ON DELETE CASCADE,
    path TEXT NOT NULL UNIQUE,
    bytes INTEGER NOT NULL,
    good INTEGER NOT NULL,
    startMs INTEGER NOT NULL CHECK (startMs BETWEEN 0 AND 1e14),
    digest TEXT NOT NULL
  ) STRICT`;

function hasTable(database: DatabaseSync, name: string): boolean {
  return database.prepare("SELECT 1 FROM sqlite_schema WHERE name = ?").get(name) !== undefined;
}

/** A SyntaxError comes from a `channel` column that is no JSON. */
function isDamage(error: unknown): boolean {
  return error instanceof SyntaxError || isDatabaseDamaged(error);
}

/** Every method rejects with a `YagiError` that names the file. */
export class TimerStore {
  readonly path: string;

  constructor(private readonly folder: string, private readonly notify: (message: string) => void) {
    this.path = `${folder}/${TIMERS_FILE}`;
  }

  /** False for a file that has no tables yet. */
  #hasSchema(database: DatabaseSync): boolean {
    const version = Number(database.prepare("PRAGMA user_version").get()!.user_version);
    if (version <= SCHEMA_VERSION) return version > 0;
    throw new YagiError(
      "unsupported",
      `${this.path} is from a newer Yagi, and is left alone: upgrade, or move it away`,
    );
  }

  async #use<T>(action: "read" | "write", work: (database: DatabaseSync) => T): Promise<T> {
    const { DatabaseSync } = await import("node:sqlite");
    try {
      if (action === "write") Deno.mkdirSync(this.folder, { recursive: true });
      const database = new DatabaseSync(this.path);
      try {
        // A channel's address may hold a password. Some file systems have no modes.
        if (action === "write") await Deno.chmod(this.path, PRIVATE_FILE).catch(() => {});
        database.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}; PRAGMA foreign_keys = ON`);
        database.exec(action === "write" ? "BEGIN IMMEDIATE" : "BEGIN");
        const result = work(database);
        database.exec("COMMIT");
        return result;
      } finally {
        database.close();
      }
    } catch (cause) {
      if (cause instanceof YagiError) throw cause;
      const aside = `${this.path}.damaged-${crypto.randomUUID().slice(0, 8)}`;
      if (isDamage(cause) && await Deno.rename(this.path, aside).then(() => true, () => false)) {
        this.notify(`The timers' file is damaged, and has been set aside as ${aside}: set the timers again`);
        return action === "write" ? this.#use(action, work) : [] as T;
      }
      const message = `Cannot ${action} ${this.path} (${
        reasonOf(cause)
      }): check its permissions and the disk`;
      throw new YagiError(action === "write" ? "unwritable" : "failed", message, { cause });
    }
  }

  #change<T>(work: (database: DatabaseSync) => T): Promise<T> {
    return this.#use("write", (database) => {
      if (!this.#hasSchema(database)) database.exec(SCHEMA);
      return work(database);
    });
  }

  /** Oldest first. Without a file there are none, and none is made. */
  async read(): Promise<Timer[]> {
    if (await Deno.stat(this.path).then(() => false, isAbsent)) return [];
    return this.#use("read", (database) => {
      if (!this.#hasSchema(database)) return [];
      const episodes = database.prepare("SELECT startMs, digest FROM episodes WHERE timerId = ?");
      const stopped = hasTable(database, "stopped")
        ? database.prepare("SELECT channelName, startMs, seconds FROM stopped WHERE timerId = ?")
        : null;
      const keep = hasTable(database, "keep")
        ? database.prepare("SELECT newest FROM keep WHERE timerId = ?")
        : null;
      return database.prepare("SELECT * FROM timers ORDER BY id").all().map((row) => ({
        ...row as unknown as Timer,
        channel: JSON.parse(String(row.channel)),
        weekdays: [...String(row.weekdays)].map(Number),
        episodes: episodes.all(row.id) as unknown as Episode[],
        stopped: (stopped?.all(row.id) ?? []) as unknown as StoppedAiring[],
        keep: (keep?.get(row.id)?.newest ?? null) as number | null,
      }));
    });
  }

  insert(
    { kind, title, channel, startMs, seconds, eventId, weekdays, timeOfDayMs }: NewTimer,
  ): Promise<number> {
    const row = [
      kind,
      title,
      JSON.stringify(channel),
      startMs,
      seconds,
      eventId,
      weekdays.join(""),
      timeOfDayMs,
    ];
    return this.#change((database) =>
      Number(
        database.prepare("INSERT INTO timers VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)").run(...row)
          .lastInsertRowid,
      )
    );
  }

  async remove(id: number): Promise<void> {
    await this.#change((database) => database.prepare("DELETE FROM timers WHERE id = ?").run(id));
  }

  async move({ id, startMs, seconds, eventId }: Timer): Promise<void> {
    await this.#change((database) =>
      database.prepare("UPDATE timers SET startMs = ?, seconds = ?, eventId = ? WHERE id = ?")
        .run(startMs, seconds, eventId, id)
    );
  }

  async addStopped(id: number, { channelName, startMs, seconds }: StoppedAiring): Promise<void> {
    await this.#change((database) => {
      database.exec(STOPPED_TABLE);
      database.prepare("INSERT INTO stopped SELECT id, ?, ?, ? FROM timers WHERE id = ?")
        .run(channelName, startMs, seconds, id);
      database.prepare(`DELETE FROM stopped WHERE rowid IN (
        SELECT rowid FROM stopped WHERE timerId = ? ORDER BY rowid DESC LIMIT -1 OFFSET ?)`)
        .run(id, MAX_STOPPED_KEPT);
    });
  }

  async setKeep(id: number, keep: number | null): Promise<void> {
    await this.#change((database) => {
      database.exec(KEEP_TABLES);
      database.prepare("DELETE FROM keep WHERE timerId = ?").run(id);
      if (keep !== null) {
        database.prepare("INSERT INTO keep SELECT id, ? FROM timers WHERE id = ?").run(keep, id);
      }
    });
  }

  /** Newest first, in the order of their making, which a wrong clock does not upset. */
  readMade(id: number): Promise<MadeRecording[]> {
    return this.#use("read", (database) => {
      if (!this.#hasSchema(database) || !hasTable(database, "made")) return [];
      return database.prepare("SELECT * FROM made WHERE timerId = ? ORDER BY id DESC").all(id)
        .map((row) => ({ ...row as unknown as MadeRecording, good: row.good === 1 }));
    });
  }

  async addMade(id: number, { path, bytes, good, startMs, digest }: MadeRecording): Promise<void> {
    await this.#change((database) => {
      database.exec(KEEP_TABLES);
      database.prepare("INSERT OR REPLACE INTO made SELECT NULL, id, ?, ?, ?, ?, ? FROM timers WHERE id = ?")
        .run(path, bytes, Number(good), startMs, digest, id);
      database.prepare(`DELETE FROM made WHERE id IN (
        SELECT id FROM made WHERE timerId = ? ORDER BY id DESC LIMIT -1 OFFSET ?)`).run(id, MAX_MADE_KEPT);
    });
  }

  async removeMade(path: string): Promise<void> {
    await this.#change((database) => database.prepare("DELETE FROM made WHERE path = ?").run(path));
  }

  async addEpisode(id: number, { startMs, digest }: Episode): Promise<void> {
    await this.#change((database) => {
      database.prepare("INSERT OR IGNORE INTO episodes SELECT id, ?, ? FROM timers WHERE id = ?").run(
        startMs,
        digest,
        id,
      );
      database.prepare(`DELETE FROM episodes WHERE rowid IN (
        SELECT rowid FROM episodes WHERE timerId = ? ORDER BY startMs DESC LIMIT -1 OFFSET ?)`).run(
        id,
        MAX_EPISODES_KEPT,
      );
    });
  }
}
