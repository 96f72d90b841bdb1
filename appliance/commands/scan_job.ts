// The one scan that may run at a time, and how it gets on. It need not end with the request that began it.
import type { ScanStatus } from "./api_types.ts";
import type { RunOptions } from "./registry.ts";
import { CommandError, type CommandEvent, failureOf, type ScanResult } from "./results.ts";

const KEPT_NAMES = 20;
const IDLE: ScanStatus = {
  state: "idle",
  share: 0,
  frequencyHz: null,
  found: 0,
  names: [],
  firstChannel: null,
  failure: null,
};

export class ScanJob {
  #status = IDLE;
  #running: { stop: AbortController; signal: AbortSignal; over: Promise<void> } | null = null;

  constructor(private readonly onChange: (status: ScanStatus) => void) {}

  /** Of the scan that runs, or else the last. */
  get status(): ScanStatus {
    return this.#status;
  }

  #update(change: Partial<ScanStatus>): void {
    this.#status = { ...this.#status, ...change };
    this.onChange(this.#status);
  }

  #onEvent(event: CommandEvent): void {
    if (event.code === "lineup-progress") this.#update({ share: event.percent / 100, found: event.found });
    if (event.code !== "scan-progress") return;
    const { outcome, finished, total, tuning } = event.progress;
    const names = typeof outcome === "object" ? outcome.services.flatMap(({ name }) => name ?? []) : [];
    this.#update({
      share: finished / total,
      frequencyHz: tuning.frequencyHz,
      found: this.#status.found + names.length,
      names: [...this.#status.names, ...names].slice(-KEPT_NAMES),
    });
  }

  /** Resolves when it has begun. @throws {CommandError} "busy". */
  async start(
    scan: (options: RunOptions) => Promise<ScanResult>,
    options: RunOptions = {},
  ): Promise<{ result: Promise<ScanResult> }> {
    while (this.#running?.signal.aborted) await this.#running.over;
    if (this.#running) throw new CommandError("busy", "A scan is running already: wait, or cancel it");
    const stop = new AbortController();
    const signal = AbortSignal.any([stop.signal, options.signal ?? stop.signal]);
    this.#status = IDLE;
    this.#update({ state: "running" });
    const result = scan({
      signal,
      onEvent: (event) => {
        this.#onEvent(event);
        options.onEvent?.(event);
      },
    });
    const over = result.then(
      (end): Partial<ScanStatus> =>
        end.outcome === "saved"
          ? {
            state: "saved",
            share: 1,
            found: end.channels,
            firstChannel: end.firstChannel,
            ...end.changes && { changes: end.changes },
          }
          : { state: "stopped" },
      (thrown): Partial<ScanStatus> => {
        const { code, error } = failureOf(thrown);
        return { state: "failed", failure: { code, error } };
      },
    ).then((end) => {
      this.#running = null;
      this.#update(end);
    });
    this.#running = { stop, signal, over };
    return { result: over.then(() => result) };
  }

  /** Resolves when its tuners are free. */
  async cancel(): Promise<void> {
    this.#running?.stop.abort();
    await this.#running?.over;
  }
}
