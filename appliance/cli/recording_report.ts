// The progress and outcome messages of `--record`.
import type { Recording, RecordingSummary } from "../../pipeline/record/recorder.ts";
import { say } from "../base/terminal.ts";

const TERMINAL_INTERVAL_MS = 500;
const LOG_INTERVAL_MS = 60_000;
const ERASE_LINE = "\r\x1b[K";

const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(1)} MB`;
const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

function clockTime(seconds: number): string {
  const whole = Math.round(seconds);
  const [minutes, rest] = [Math.floor(whole / 60) % 60, whole % 60].map((part) =>
    String(part).padStart(2, "0")
  );
  return `${Math.floor(whole / 3600)}:${minutes}:${rest}`;
}

const placeOf = (path: string): string => path === "-" ? "standard output" : path;

export function describeStart({ service, path }: RecordingSummary, wholeMultiplex: boolean): string {
  const what = wholeMultiplex
    ? "the whole multiplex"
    : service?.name || (service?.id ? `service ${service.id}` : "the stream");
  return `Recording ${what} to ${placeOf(path)}`;
}

export function describeOutcome(summary: RecordingSummary): string {
  const { errors, receptionErrors, missingSeconds, noSignalSeconds, droppedBytes, scrambledPackets } =
    summary;
  const kinds = [
    errors.continuityErrors && counted(errors.continuityErrors, "gap"),
    errors.transportErrors && counted(errors.transportErrors, "damaged packet"),
    errors.syncLosses && counted(errors.syncLosses, "sync error"),
  ].filter(Boolean).join(", ");
  const remarks = [
    missingSeconds && `${missingSeconds} s missing`,
    receptionErrors && `${counted(receptionErrors, "reception error")} (${kinds})`,
    !receptionErrors && !missingSeconds && "no reception errors",
    // A server that sends in bursts is silent between them, and loses nothing.
    missingSeconds && noSignalSeconds && `no signal for ${noSignalSeconds} s`,
    droppedBytes && `${megabytes(droppedBytes)} dropped because the disk was too slow`,
    scrambledPackets && counted(scrambledPackets, "scrambled packet"),
  ].filter(Boolean).join("; ");
  return `Recorded ${clockTime(summary.seconds)}, ${megabytes(summary.bytes)}, to ${
    placeOf(summary.path)
  }: ${remarks}`;
}

/** One line that is rewritten on a terminal, and a line a minute in a log. */
export class ProgressLine implements Disposable {
  readonly #onTerminal = Deno.stderr.isTerminal();
  #timer: ReturnType<typeof setInterval> | undefined;
  #isShown = false;

  follow(recordings: readonly Recording[]): void {
    this.#timer = setInterval(
      () => this.#show(recordings.map(({ progress }) => progress)),
      this.#onTerminal ? TERMINAL_INTERVAL_MS : LOG_INTERVAL_MS,
    );
  }

  /** Says something on a line of its own. */
  say(line: string): void {
    this.#erase();
    say(line);
  }

  #show(summaries: readonly RecordingSummary[]): void {
    const total = (key: "bytes" | "receptionErrors"): number =>
      summaries.reduce((sum, summary) => sum + summary[key], 0);
    const line = `${clockTime(Math.max(...summaries.map(({ seconds }) => seconds)))}, ${
      megabytes(total("bytes"))
    }, ${counted(total("receptionErrors"), "reception error")}`;
    if (!this.#onTerminal) return this.#write(`${line}\n`);
    // The cursor goes back to the start, so that another message covers the line and does not follow it.
    this.#write(`${ERASE_LINE}${line}\r`);
    this.#isShown = true;
  }

  #erase(): void {
    if (this.#isShown) this.#write(ERASE_LINE);
    this.#isShown = false;
  }

  #write(text: string): void {
    try {
      Deno.stderr.writeSync(new TextEncoder().encode(text));
    } catch { /* A log on a full disk must not end the recording. */ }
  }

  [Symbol.dispose](): void {
    clearInterval(this.#timer);
    this.#erase();
  }
}
