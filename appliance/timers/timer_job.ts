// Keeps one booking recorded, whatever fails, until it is stopped.
import { toYagiError } from "../../pipeline/base/to_yagi_error.ts";
import type { Recording, RecordingSummary } from "../../pipeline/record/recorder.ts";
import type { Planned } from "./plan.ts";
import { endMsOf } from "./airing.ts";
import { noticeCodeOf, type Notify } from "../base/notices.ts";
import { describeEnd } from "../recordings/describe_end.ts";

const FIRST_RETRY_MS = 2000;
const MAX_RETRY_MS = 30_000;
/** Each attempt on a full disk leaves a folder behind. */
const RETRY_AFTER_DISK_MS = 300_000;

export interface JobServices {
  nowMs(): number;
  record(planned: Planned, signal: AbortSignal): Promise<Recording>;
  notify: Notify;
  /** A recording has begun, ended or failed to begin. */
  onChange(): void;
}

export class TimerJob {
  recording: Recording | null = null;
  /** The last attempt found every tuner in use. */
  wantsTuner = false;
  /** Its recordings. One that is under way, or has failed, has no summary. */
  readonly made: { path: string; summary?: RecordingSummary }[] = [];
  /** It began within the first twentieth of the programme, and was never interrupted. */
  isWhole = false;
  /** The user has stopped it, so it does not start again. */
  isCancelled = false;
  readonly #stop = new AbortController();
  #attempt: Promise<void> | null = null;
  #failedAtMs = 0;
  #waitMs = 0;
  /** Keeps one failure from being logged at every retry. */
  #lastMessage = "";

  constructor(public planned: Planned, private readonly services: JobServices) {}

  get isStopped(): boolean {
    return this.#stop.signal.aborted;
  }

  /** It is recording, or trying to. */
  get isActive(): boolean {
    return this.#attempt !== null;
  }

  /** Whether `nowMs` is within the programme itself, and not in a margin. */
  isOnAt(nowMs: number): boolean {
    return this.planned.startMs <= nowMs && nowMs < endMsOf(this.planned);
  }

  /** When to call `start`. */
  get dueMs(): number {
    if (this.isActive || this.isStopped) return Infinity;
    // The clock may have been set back.
    return this.services.nowMs() < this.#failedAtMs ? 0 : this.#failedAtMs + this.#waitMs;
  }

  /** Ends the pause after a failure. */
  retryNow(): void {
    this.#waitMs = 0;
  }

  start(): void {
    this.wantsTuner = false;
    this.#attempt = this.#record().finally(() => {
      this.#attempt = this.recording = null;
      this.services.onChange();
    });
  }

  async #record(): Promise<void> {
    const { record, notify, nowMs, onChange } = this.services;
    let isDiskTrouble = false;
    try {
      const recording = this.recording = await record(this.planned, this.#stop.signal);
      const { startMs, seconds } = this.planned;
      this.isWhole = nowMs() <= startMs + seconds * 1000 / 20;
      const part: TimerJob["made"][number] = { path: recording.path };
      this.made.push(part);
      if (this.isStopped) recording.stop();
      notify(`Recording to ${recording.path}`, "recording-started");
      onChange();
      part.summary = await recording.finished;
      notify(describeEnd(part.summary), "recording-ended");
      if (this.isStopped) return;
    } catch (error) {
      if (error === this.#stop.signal.reason) return;
      const { code, message } = toYagiError(error);
      this.wantsTuner = code === "busy";
      isDiskTrouble = code === "unwritable" && this.recording !== null;
      // The recording before it may well need the tuner until the programme starts.
      const isExpected = this.wantsTuner && !this.isOnAt(nowMs());
      if (!isExpected && message !== this.#lastMessage) {
        notify(`Cannot record "${this.planned.title}": ${message}`, noticeCodeOf(error));
        this.#lastMessage = message;
      }
    }
    this.isWhole = false;
    this.#failedAtMs = nowMs();
    this.#waitMs = isDiskTrouble
      ? RETRY_AFTER_DISK_MS
      : Math.min(2 * this.#waitMs || FIRST_RETRY_MS, MAX_RETRY_MS);
  }

  /** As `stop`, when the user asks for it. */
  cancel(): Promise<void> {
    this.isCancelled = true;
    this.isWhole = false;
    return this.stop();
  }

  /** Resolves when its files are closed and its tuner is free. */
  async stop(): Promise<void> {
    this.#stop.abort();
    this.recording?.stop().catch(() => {});
    await this.#attempt;
  }
}
