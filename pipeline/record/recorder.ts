// Records services of a source. It decodes nothing.
import { Descriptor } from "../../ffi/libc.ts";
import { BackOff } from "../base/back_off.ts";
import { DiskFullError, YagiError } from "../base/errors.ts";
import { toYagiError } from "../base/to_yagi_error.ts";
import {
  type StreamHandle,
  type SubscribeOptions,
  type Subscription,
  subscriptionOf,
} from "../types/subscription.ts";
import type { TunersOption } from "../source/default_tuners.ts";
import { subscribeSource } from "../source/subscribe_source.ts";
import type { GuideSection } from "../transport/guide/section_tap.ts";
import type { Source } from "../types/source.ts";
import type {
  Failure,
  FeedReport,
  JobReport,
  RecordingOrder,
  RecordingSummary,
  RecordTarget,
} from "./messages.ts";
import { type FeedListener, linkRecorder, type RecorderLink } from "./recorder_link.ts";
import { refuseExisting } from "./stream_output.ts";

export type { RecordingOrder, RecordingSummary, RecordTarget };

const FIRST_RETRY_MS = 250;
const MAX_RETRY_MS = 2000;

/** What the recordings of one source have in common. `signal` aborts only the start. */
export interface RecordSourceOptions extends Omit<SubscribeOptions, "onLost">, TunersOption {
  /** Bytes that came just before the stream handle's next. */
  preRoll?: Uint8Array;
}

export interface RecordOptions extends RecordSourceOptions, Omit<RecordingOrder, "target"> {}

/** A recording under way. */
export interface Recording {
  /** The file or the recording folder; "-" for standard output. */
  readonly path: string;
  /** Updated a few times a second. */
  readonly progress: RecordingSummary;
  /** Where in the recording the pre-roll ends. */
  readonly preRollSeconds: number;
  /** Resolves when its files are closed. Rejects with a `YagiError` if it was cut short, as by a full disk. */
  readonly finished: Promise<RecordingSummary>;
  /** Returns `finished`. */
  stop(): Promise<RecordingSummary>;
  /** Has its source read and written in fewer, larger batches, while nobody reads near its end. */
  setBatched(isBatched: boolean): void;
}

class RecordingHandle implements Recording {
  /** Set by the first report. */
  progress!: RecordingSummary;
  preRollSeconds = 0;
  hasStarted = false;
  isOver = false;
  readonly start = Promise.withResolvers<Recording>();
  readonly #end = Promise.withResolvers<RecordingSummary>();
  readonly finished: Promise<RecordingSummary> = this.#end.promise;

  constructor(
    private readonly requestStop: () => void,
    private readonly requestBatches: (isBatched: boolean) => void,
  ) {
    // No unhandled rejection for a caller who never awaits it.
    this.finished.catch(() => {});
  }

  get path(): string {
    return this.progress.path;
  }

  stop(): Promise<RecordingSummary> {
    if (!this.isOver) this.requestStop();
    return this.finished;
  }

  setBatched(isBatched: boolean): void {
    if (!this.isOver) this.requestBatches(isBatched);
  }

  onReport(report: Exclude<JobReport, { type: "notice" }>): void {
    this.progress = report.summary;
    this.isOver = report.type === "finished";
    if (report.type === "started") this.preRollSeconds = report.preRollSeconds;
    // A disk that fills at once has still left a recording.
    this.hasStarted ||= report.type === "started" || (this.isOver && report.summary.bytes > 0);
    if (this.hasStarted) this.start.resolve(this);
  }

  settle(failure?: Failure): void {
    const error = failure?.isDiskFull
      ? new DiskFullError(failure.message)
      : failure && new YagiError(failure.code, failure.message);
    this.start.reject(
      error ?? new YagiError("nothing-to-play", "Nothing came that could be recorded: check the source"),
    );
    if (error) this.#end.reject(error);
    else this.#end.resolve(this.progress);
  }
}

/** Holds a source's subscription while it is recorded, and subscribes again if the device is lost. */
class RecordingSession implements FeedListener {
  readonly recordings: RecordingHandle[];
  readonly #link: RecorderLink;
  readonly #feedEnded = Promise.withResolvers<void>();
  readonly #over = new AbortController();
  #subscription: Subscription | null;
  #replacing: Promise<void> | undefined;
  readonly #onSections: ((sections: GuideSection[]) => void) | undefined;

  constructor(
    private readonly source: Source | null,
    subscription: Subscription,
    orders: RecordingOrder[],
    private readonly options: RecordSourceOptions,
  ) {
    this.#subscription = subscription;
    const { streamHandle } = subscription;
    const link = linkRecorder(streamHandle, this, options.tuners?.isHeadless);
    this.#link = link;
    const { feedId } = link;
    this.recordings = orders.map((_, order) =>
      new RecordingHandle(
        () => link.send({ type: "stop", feedId, order }),
        (isBatched) => link.send({ type: "batch", feedId, isBatched }),
      )
    );
    const isBroadcast = source?.kind === "tuner" || source?.kind === "url";
    this.#onSections = isBroadcast ? options.tuners?.openSectionSink?.(source) : undefined;
    const repeatable = source?.kind === "file" && Deno.statSync(source.path).isFile;
    link.send({
      type: "record",
      feedId,
      streamHandle,
      orders,
      preRoll: options.preRoll?.slice(),
      repeatable,
      replaceable: source !== null,
      wantsSections: this.#onSections !== undefined,
    });
  }

  onReport(report: FeedReport): void {
    if (report.type === "feed-ended") return this.#feedEnded.resolve();
    if (report.type === "notice") return this.options.onNotice?.(report.message);
    if (report.type === "unplugged") {
      this.options.onNotice?.(`${report.message}. The recording waits for it`);
      this.#replacing = this.#replaceSubscription();
      return;
    }
    if (report.type === "sections") return this.#onSections?.(report.sections);
    if (!("order" in report)) return;
    const recording = this.recordings[report.order];
    recording.onReport(report);
    if (report.type === "finished") this.#settle(recording, report.failure);
  }

  onLost({ message }: YagiError): void {
    this.#link.send({ type: "unplug", feedId: this.#link.feedId, message });
  }

  onCrash(message: string): void {
    this.#feedEnded.resolve();
    for (const recording of this.recordings.filter(({ isOver }) => !isOver)) {
      recording.isOver = true;
      this.#settle(recording, { code: "failed", message });
    }
  }

  /** The last recording is not finished until the source is free again. */
  async #settle(recording: RecordingHandle, failure?: Failure): Promise<void> {
    if (this.recordings.every(({ isOver }) => isOver)) {
      this.#over.abort();
      await Promise.all([this.#feedEnded.promise, this.#replacing]);
      this.#link.close();
      await this.#releaseSubscription();
    }
    recording.settle(failure);
  }

  async #releaseSubscription(): Promise<void> {
    const subscription = this.#subscription;
    this.#subscription = null;
    try {
      await subscription?.[Symbol.asyncDispose]();
    } catch { /* A device that has gone cannot be closed any better. */ }
  }

  async #replaceSubscription(): Promise<void> {
    const { signal } = this.#over;
    const { onNotice, tuners } = this.options;
    const backOff = new BackOff(FIRST_RETRY_MS, MAX_RETRY_MS);
    await this.#releaseSubscription();
    while (!this.#subscription) {
      await backOff.wait(signal);
      if (signal.aborted) return;
      this.#subscription = await subscribeSource(this.source!, {
        tuners,
        signal,
        onNotice,
        priority: "recording",
        onLost: (failure) => this.onLost(failure),
      }).catch(() => null);
    }
    onNotice?.("The source is back, and the recording goes on");
    this.#link.send({
      type: "replugged",
      feedId: this.#link.feedId,
      streamHandle: this.#subscription.streamHandle,
    });
  }
}

async function refuseFolder(source: Source | null): Promise<void> {
  if (source?.kind !== "file" || !(await Deno.stat(source.path).catch(() => null))?.isDirectory) return;
  const remedy = "name one of the .ts files in it, or copy the folder";
  throw new YagiError("unsupported", `Cannot record from ${source.path}, which is a folder: ${remedy}`);
}

/**
 * Makes several recordings from one reading of a source. If one cannot start, the others are stopped.
 *
 * @throws {YagiError} as {@linkcode startRecording} does.
 */
export async function startRecordings(
  from: Source | StreamHandle,
  orders: RecordingOrder[],
  options: RecordSourceOptions = {},
): Promise<Recording[]> {
  const { tuners, signal, onNotice } = options;
  const source = "fd" in from ? null : from;
  let session: RecordingSession | undefined;
  let recordings: RecordingHandle[] = [];
  const stopAll = (): Promise<unknown> => Promise.allSettled(recordings.map((recording) => recording.stop()));
  try {
    await refuseFolder(source);
    for (const { target } of orders) if (target.kind === "stream") await refuseExisting(target.path);
    signal?.throwIfAborted();
    const subscription = "fd" in from
      ? subscriptionOf(Descriptor.duplicate(from.fd), from)
      : await subscribeSource(from, {
        tuners,
        signal,
        onNotice,
        priority: "recording",
        onLost: (failure) => session?.onLost(failure),
      });
    session = new RecordingSession(source, subscription, orders, options);
    recordings = session.recordings;
    if (signal?.aborted) stopAll();
    signal?.addEventListener("abort", stopAll);
    return await Promise.all(recordings.map(({ start }) => start.promise));
  } catch (error) {
    await stopAll();
    throw signal?.aborted ? signal.reason : toYagiError(error);
  } finally {
    signal?.removeEventListener("abort", stopAll);
  }
}

/**
 * Resolves when the service has been found and the start of it, with any pre-roll, is on the disk.
 * A `StreamHandle` stays the caller's to close.
 *
 * @throws {YagiError} if the source cannot be had, has no such service, or the target cannot be written.
 */
export async function startRecording(
  from: Source | StreamHandle,
  target: RecordTarget,
  options: RecordOptions = {},
): Promise<Recording> {
  const { tuners, signal, onNotice, preRoll, ...order } = options;
  return (await startRecordings(from, [{ ...order, target }], { tuners, signal, onNotice, preRoll }))[0];
}
