// Goes to standby after a time, with a warning before.
import type { TimerClock } from "../timers/run_timers.ts";

const MINUTE_MS = 60_000;
const WARNING_MS = MINUTE_MS;
/** A programme's end moves with the guide, and with pausing and skipping. */
const REVIEW_MS = 5000;
/** Less is only the jitter of a position. */
const MOVED_MS = 2000;
const SLEEP_STEPS: readonly SleepChoice[] = [15, 30, 45, 60, 90, 120, "programme"];

/** Minutes, or the end of the programme. */
export type SleepChoice = number | "programme";

export interface SleepStatus {
  choice: SleepChoice;
  atMs: number;
  /** It is in its last minute. */
  warning: boolean;
}

/** When the programme ends, as far as is known now. Null once something else is being watched. */
export type ProgrammeEnd = () => number | null;

export interface SleepOwner {
  clock: TimerClock;
  /** Of the programme that is on now. */
  followProgramme(): ProgrammeEnd;
  onChange(): void;
  onDue(): void;
}

export class SleepTimer implements Disposable {
  #status: SleepStatus | null = null;
  #programmeEnd: ProgrammeEnd | null = null;
  #cancelWait: (() => void) | undefined;

  constructor(private readonly owner: SleepOwner) {}

  get status(): SleepStatus | null {
    return this.#status;
  }

  /** Null turns it off. False, and no change, if the programme's end is wanted and not known. */
  set(choice: SleepChoice | null): boolean {
    const programmeEnd = choice === "programme" ? this.owner.followProgramme() : null;
    const atMs = typeof choice === "number"
      ? this.owner.clock.nowMs() + choice * MINUTE_MS
      : programmeEnd?.();
    if (choice === "programme" && !atMs) return false;
    this.#programmeEnd = programmeEnd;
    this.#status = choice && atMs ? { choice, atMs, warning: false } : null;
    this.#review();
    this.owner.onChange();
    return true;
  }

  /** To the next longer choice or shorter one, by way of off. */
  step(step: 1 | -1): void {
    const rank = (choice: SleepChoice): number => choice === "programme" ? Infinity : choice;
    const now = this.#status ? rank(this.#status.choice) : -step * Infinity;
    const further = SLEEP_STEPS.filter((choice) => !this.#status || step * rank(choice) > step * now);
    for (const choice of [...step > 0 ? further : further.reverse(), null]) if (this.set(choice)) return;
  }

  #review(): void {
    this.#cancelWait?.();
    const { clock, onChange, onDue } = this.owner;
    const before = this.#status;
    if (!before) return;
    const endMs = this.#programmeEnd?.() ?? before.atMs;
    const atMs = Math.abs(endMs - before.atMs) > MOVED_MS ? endMs : before.atMs;
    const leftMs = atMs - clock.nowMs();
    if (leftMs <= 0) {
      this.set(null);
      return onDue();
    }
    const warning = leftMs <= WARNING_MS;
    this.#status = { ...before, atMs, warning };
    const waitMs = Math.min(warning ? leftMs : leftMs - WARNING_MS, REVIEW_MS);
    this.#cancelWait = clock.after(waitMs, () => this.#review());
    if (atMs !== before.atMs || warning !== before.warning) onChange();
  }

  [Symbol.dispose](): void {
    this.#cancelWait?.();
  }
}
