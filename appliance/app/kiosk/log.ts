// A log that a fault which lasts for months cannot flood.
import { say } from "../../base/terminal.ts";

const WINDOW_MS = 600_000;
const MAX_LINES = 100;
/** Of one and the same line. */
const MAX_REPEATS = 3;
/** As syslog numbers them. */
const PRIORITIES = { error: 3, warning: 4, info: 6 } as const;

/** Whether stderr is the journal. JOURNAL_STREAM may be inherited, so its device and inode are compared with stderr's. */
function writesToJournal(): boolean {
  try {
    const { dev, ino } = Deno.statSync("/proc/self/fd/2");
    return Deno.env.get("JOURNAL_STREAM") === `${dev}:${ino}`;
  } catch {
    return false;
  }
}

export class Log {
  readonly #prefixed = writesToJournal();
  readonly #repeats = new Map<string, number>();
  #windowStartMs = -Infinity;
  #lines = 0;
  #leftOut = 0;

  constructor(
    private readonly write: (line: string) => void = say,
    private readonly nowMs: () => number = () => performance.now(),
  ) {}

  add(level: keyof typeof PRIORITIES, line: string): void {
    if (this.nowMs() - this.#windowStartMs >= WINDOW_MS) this.#startWindow();
    const repeats = this.#repeats.get(line) ?? 0;
    if (repeats >= MAX_REPEATS || this.#lines >= MAX_LINES) {
      this.#leftOut++;
      return;
    }
    this.#repeats.set(line, repeats + 1);
    this.#lines++;
    this.#print(level, line);
  }

  #startWindow(): void {
    if (this.#leftOut) this.#print("info", `${this.#leftOut} more messages were left out`);
    this.#windowStartMs = this.nowMs();
    this.#repeats.clear();
    this.#lines = this.#leftOut = 0;
  }

  #print(level: keyof typeof PRIORITIES, line: string): void {
    this.write(this.#prefixed ? `<${PRIORITIES[level]}>${line}` : line);
  }
}
