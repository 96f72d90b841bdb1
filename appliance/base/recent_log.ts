// The last messages, in a small file for `doctor --report`. It outlasts a crash, and needs no journal.
import { SerialQueue } from "../../pipeline/base/serial_queue.ts";
import { toYagiError } from "../../pipeline/base/to_yagi_error.ts";
import { copyMessagesTo, printable } from "./terminal.ts";
import { redact } from "./redact.ts";
import { readTextFile } from "./text_file.ts";
import { within } from "./within.ts";

const MAX_LINES = 300;
const MAX_LINE_CHARACTERS = 500;
const MAX_FILE_BYTES = 2 ** 20;
/** Limits wear on an SD card. */
const WRITE_INTERVAL_MS = 1000;
const EXIT_TIMEOUT_MS = 500;

export function recentLogPath(stateDir: string): string {
  return `${stateDir}/yagi.log`;
}

export async function readRecentLog(stateDir: string): Promise<string[]> {
  const text = await readTextFile(recentLogPath(stateDir), MAX_FILE_BYTES);
  return text.split("\n").filter(Boolean).slice(-MAX_LINES);
}

/** Nothing waits for the disk: lines gather in memory while one write is under way. */
class RecentLog implements AsyncDisposable {
  #unwritten: string[] = [];
  readonly #writes = new SerialQueue();
  #isWriteScheduled = false;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #lastWriteMs = -Infinity;
  /** Since the file was last cut down. The first write does that, and so mends a line that a crash cut short. */
  #appendedLines = Infinity;

  constructor(private readonly stateDir: string | Promise<string>) {}

  add(message: string): void {
    // Strips the journal's priority prefix, such as "<3>".
    const text = redact(printable(message).replace(/^<\d>/, "").slice(0, MAX_LINE_CHARACTERS));
    this.#unwritten.push(`${new Date().toISOString()} ${text}`);
    if (this.#unwritten.length > MAX_LINES) this.#unwritten.shift();
    if (this.#isWriteScheduled) return;
    this.#isWriteScheduled = true;
    const delayMs = Math.max(0, this.#lastWriteMs + WRITE_INTERVAL_MS - performance.now());
    this.#timer = setTimeout(() => this.#queueWrite(), delayMs);
  }

  #queueWrite(): Promise<void> {
    // A disk that is full or read-only is ignored: reporting it would only add to the log.
    return this.#writes.run(() => this.#write()).catch(() => {});
  }

  async #write(): Promise<void> {
    this.#isWriteScheduled = false;
    this.#lastWriteMs = performance.now();
    const added = this.#unwritten.splice(0);
    if (!added.length) return;
    const stateDir = await this.stateDir;
    const path = recentLogPath(stateDir);
    this.#appendedLines += added.length;
    // Replacing a file makes ext4 write it out at once, so most writes only append.
    if (this.#appendedLines <= MAX_LINES) {
      return await Deno.writeTextFile(path, `${added.join("\n")}\n`, { append: true });
    }
    const lines = [...await readRecentLog(stateDir).catch(() => []), ...added].slice(-MAX_LINES);
    await Deno.mkdir(stateDir, { recursive: true });
    await Deno.writeTextFile(`${path}.new`, `${lines.join("\n")}\n`);
    await Deno.rename(`${path}.new`, path);
    this.#appendedLines = 0;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    clearTimeout(this.#timer);
    await within(EXIT_TIMEOUT_MS, this.#queueWrite());
  }
}

/** Logs the messages printed while `run` runs, and its error if it fails. */
export async function withRecentLog(
  stateDir: string | Promise<string>,
  run: () => Promise<void>,
): Promise<void> {
  await using log = new RecentLog(stateDir);
  using _copying = copyMessagesTo((line) => log.add(line));
  try {
    await run();
  } catch (error) {
    log.add(`yagi: ${toYagiError(error).message}`);
    throw error;
  }
}
