import { becomesReady } from "../../ffi/libc.ts";
import { sleep } from "../base/back_off.ts";
import { YagiError } from "../base/errors.ts";
import { toYagiError } from "../base/to_yagi_error.ts";
import { END_OF_STREAM, StreamReader } from "../source/stream_reader.ts";
import { SectionTap } from "../transport/guide/section_tap.ts";
import type { StreamHandle } from "../types/subscription.ts";
import type { FeedOrder, FeedReport } from "./messages.ts";
import { type JobSource, RecordingJob } from "./recording_job.ts";

const CHUNK_BYTES = 256 * 1024;
/** The interval between reads of a live source: 310 kB of a 50 Mbit/s multiplex. */
export const READ_INTERVAL_MS = 50;
/** The same when it is batched, for a tuner in the box: its buffer in the kernel holds two seconds. */
const BATCHED_READ_INTERVAL_MS = 250;
/** Reading a source that is never empty yields to writes and messages this often. */
const YIELD_INTERVAL_MS = 50;
const SILENCE_MS = 1000;

/** Reads one source, on the recorder's thread, for the recordings that are made of it. */
export class Feed implements JobSource {
  readonly live: boolean;
  readonly broadcast: boolean;
  readonly repeatable: boolean;
  readonly jobs: RecordingJob[];
  /** Resolves when all is read and written. Never rejects. */
  readonly finished: Promise<unknown>;
  readonly #unneeded = new AbortController();
  #replug = (_streamHandle: StreamHandle | null): void => {};
  /** Aborted, with the failure, when the current stream's device has gone. */
  #plugged = new AbortController();
  #lastDataMs: number | null = null;
  #silencesMs = 0;
  #isBatched = false;
  readonly #tap: SectionTap | null;

  constructor(
    { streamHandle, orders, preRoll, repeatable, replaceable, wantsSections }: FeedOrder,
    private readonly report: (report: FeedReport) => void,
  ) {
    this.live = streamHandle.live;
    this.broadcast = streamHandle.live || streamHandle.endless === true;
    this.repeatable = repeatable;
    this.#tap = wantsSections ? new SectionTap() : null;
    this.jobs = orders.map((each, order) =>
      new RecordingJob(each, this, (jobReport) => report({ ...jobReport, order }))
    );
    if (preRoll) this.jobs.forEach((job) => job.pushPreRoll(preRoll));
    const reading = this.#readAll(streamHandle, replaceable);
    const writing = Promise.all(this.jobs.map(({ finished }) => finished)).then(() => this.#release());
    this.finished = Promise.all([reading, writing]);
  }

  get noSignalSeconds(): number {
    return (this.#silencesMs + this.#currentSilenceMs()) / 1000;
  }

  unplug(message: string): void {
    this.#plugged.abort(new YagiError("no-device", message));
  }

  replug(streamHandle: StreamHandle): void {
    this.#plugged = new AbortController();
    this.#replug(streamHandle);
  }

  setBatched(isBatched: boolean): void {
    this.#isBatched = isBatched;
    for (const job of this.jobs) job.setBatched(isBatched);
  }

  stop(order: number): void {
    this.jobs[order].stop();
    if (!this.#isNeeded()) this.#release();
  }

  #release(): void {
    this.#unneeded.abort();
    this.#replug(null);
  }

  #isNeeded(): boolean {
    return this.jobs.some(({ isEnding }) => !isEnding);
  }

  #currentSilenceMs(): number {
    if (this.#lastDataMs === null) return 0;
    const silenceMs = performance.now() - this.#lastDataMs;
    return this.broadcast && silenceMs > SILENCE_MS ? silenceMs : 0;
  }

  async #readAll(first: StreamHandle, replaceable: boolean): Promise<void> {
    for (let streamHandle: StreamHandle | null = first; streamHandle && this.#isNeeded();) {
      try {
        await this.#read(streamHandle);
        for (const job of this.jobs) job.end();
      } catch (error) {
        const failure = toYagiError(error);
        if (replaceable && failure.code === "no-device") {
          this.report({ type: "unplugged", message: failure.message });
          streamHandle = await new Promise<StreamHandle | null>((resolve) => this.#replug = resolve);
        } else for (const job of this.jobs) job.end(failure);
      }
    }
    this.#endSilence(null);
    this.report({ type: "feed-ended" });
  }

  /** `nowMs` is when data came, or null when none will come again. */
  #endSilence(nowMs: number | null): void {
    this.#silencesMs += this.#currentSilenceMs();
    this.#lastDataMs = nowMs;
  }

  #tapSections(bytes: Uint8Array): void {
    this.#tap?.push(bytes);
    const sections = this.#tap?.take();
    if (sections?.length) this.report({ type: "sections", sections });
  }

  async #read(streamHandle: StreamHandle): Promise<void> {
    const signal = AbortSignal.any([this.#unneeded.signal, this.#plugged.signal]);
    const reader = new StreamReader(streamHandle);
    const chunk = new Uint8Array(CHUNK_BYTES);
    let lastYieldMs = performance.now();
    let lastCount = 0;
    while (this.#isNeeded()) {
      const count = reader.read(chunk, 0);
      if (count === END_OF_STREAM) return;
      if (count === 0) this.#plugged.signal.throwIfAborted();
      if (count > 0) {
        this.#endSilence(performance.now());
        for (const job of this.jobs) job.push(chunk.subarray(0, count));
        this.#tapSections(chunk.subarray(0, count));
      }
      if (!this.live) { for (const job of this.jobs) await job.waitForRoom(); }
      const hasRunDry = count === 0 && lastCount > 0;
      lastCount = count;
      const intervalMs = this.#isBatched && !streamHandle.network
        ? BATCHED_READ_INTERVAL_MS
        : READ_INTERVAL_MS;
      // All feeds wake on the same multiple of the interval, so that the thread wakes once for them all.
      if (hasRunDry && this.live) await sleep(intervalMs - performance.now() % intervalMs, signal);
      else if (count === 0) await becomesReady(streamHandle.fd, "read", signal, reader.maxWaitMs);
      else if (performance.now() - lastYieldMs > YIELD_INTERVAL_MS) await sleep(0);
      else continue;
      lastYieldMs = performance.now();
    }
  }
}
