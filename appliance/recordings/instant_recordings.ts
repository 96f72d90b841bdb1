// Recordings that the viewer starts while watching. They go on whatever is watched afterwards, and after a crash.
import { BackOff } from "../../pipeline/base/back_off.ts";
import { YagiError } from "../../pipeline/base/errors.ts";
import type { Recording } from "../../pipeline/record/recorder.ts";
import type { TunerManager } from "../../pipeline/tuner/tuner_manager.ts";
import type { GuideEvent, ProgrammeGuide } from "../guide/programme_guide.ts";
import type { ResolvedSource } from "../channels/resolve_source.ts";
import { reasonOf } from "../base/files.ts";
import { noticeCodeOf, type Notify } from "../base/notices.ts";
import { describeEnd } from "./describe_end.ts";
import { raiseRating } from "./raise_rating.ts";
import { type InstantRequest, ResumeFile } from "./resume_files.ts";

/** A recording that starts this close to the next event is named after that one. */
const LOOK_AHEAD_MS = 3 * 60_000;
/** An instant recording has no end time. After a break this long, its programme is taken to be over. */
const MAX_BREAK_MS = 3 * 3_600_000;
const TOUCH_INTERVAL_MS = 10 * 60_000;
const FIRST_RETRY_MS = 1000;
const MAX_RETRY_MS = 15_000;

export interface InstantRecordingOptions {
  /** The folder of the library. */
  library: string;
  stateFolder: string;
  tuners: TunerManager;
  guide: ProgrammeGuide;
  notify: Notify;
}

interface Job {
  stopping: AbortController;
  /** Resolves when its files are closed. Never rejects. */
  over: Promise<void>;
}

export class InstantRecordings implements AsyncDisposable {
  /** By what they record. */
  readonly #jobs = new Map<string, Job>();
  readonly running = new Set<Recording>();

  constructor(private readonly options: InstantRecordingOptions) {}

  has(what: ResolvedSource): boolean {
    return this.#jobs.has(keyOf(what));
  }

  async start(what: ResolvedSource, serviceId: number | undefined): Promise<void> {
    if (what.source.kind !== "tuner" && what.source.kind !== "url") {
      throw new YagiError("unsupported", "Only live television can be recorded: choose a channel first");
    }
    if (this.has(what)) return;
    const { stateFolder, notify } = this.options;
    const request = { what, serviceId };
    const file = ResumeFile.create(stateFolder, request).catch((error) => {
      notify(
        `Cannot write to ${stateFolder}: ${reasonOf(error)}: the recording will not resume after a crash`,
      );
      return null;
    });
    await this.#run(what, file, (signal) => this.#record(request, signal));
  }

  /** Starts again, each in a new folder, the recordings that a crash has cut short. It does not wait for them. */
  async resume(): Promise<void> {
    for (const file of await ResumeFile.claimAbandoned(this.options.stateFolder)) {
      const { what } = file.request;
      if (file.ageMs > MAX_BREAK_MS || this.has(what)) await file.remove();
      else this.#run(what, Promise.resolve(file), (signal) => this.#recordAgain(file, signal));
    }
  }

  /** Returns the start. */
  #run(
    what: ResolvedSource,
    file: Promise<ResumeFile | null>,
    record: (signal: AbortSignal) => Promise<Recording>,
  ): Promise<Recording> {
    const key = keyOf(what);
    const stopping = new AbortController();
    const starting = file.then(() => record(stopping.signal));
    const over = starting
      .then(async (recording) => this.#follow(what, recording, await file, stopping.signal), () => {})
      .then(async () => {
        if (this.#jobs.get(key)?.stopping === stopping) this.#jobs.delete(key);
        await (await file)?.remove();
      });
    this.#jobs.set(key, { stopping, over });
    return starting;
  }

  async #record({ what, serviceId }: InstantRequest, signal: AbortSignal): Promise<Recording> {
    const { startRecording } = await import("../../pipeline/record/recorder.ts");
    const { libraryTargetFor } = await import("./library_target.ts");
    const { library, tuners, guide, notify } = this.options;
    const selection = { ...what.selection, service: serviceId ?? what.selection.service };
    const event = what.channel && guide.nowAndNext(what.channel, guide.nowMs() + LOOK_AHEAD_MS).now;
    const target = libraryTargetFor(
      what,
      library,
      undefined,
      event ?? undefined,
      this.#eventsSince(what, guide.nowMs()),
    );
    return startRecording(what.source, target, { tuners, selection, signal, onNotice: notify });
  }

  #eventsSince({ channel }: ResolvedSource, fromMs: number): GuideEvent[] {
    const { guide } = this.options;
    return channel ? guide.eventsBetween(channel, fromMs, guide.nowMs() + 1) : [];
  }

  /** After a power cut, the tuner or the network may come later than Yagi. */
  async #recordAgain(file: ResumeFile, signal: AbortSignal): Promise<Recording> {
    const backOff = new BackOff(FIRST_RETRY_MS, MAX_RETRY_MS);
    for (let attempt = 0;; attempt++) {
      try {
        return await this.#record(file.request, signal);
      } catch (error) {
        if (signal.aborted || file.ageMs > MAX_BREAK_MS) throw error;
        if (attempt === 0) {
          this.options.notify(
            `A recording waits to resume: ${(error as Error).message}`,
            "recording-waiting",
          );
        }
      }
      await backOff.wait(signal);
    }
  }

  async #follow(
    what: ResolvedSource,
    recording: Recording,
    file: ResumeFile | null,
    stopping: AbortSignal,
  ): Promise<void> {
    this.running.add(recording);
    if (stopping.aborted) recording.stop();
    stopping.addEventListener("abort", () => void recording.stop());
    const toucher = setInterval(() => file?.touch(), TOUCH_INTERVAL_MS);
    const { notify, guide } = this.options;
    const startMs = guide.nowMs();
    notify(`Recording to ${recording.path}`, "recording-started");
    await file?.touch();
    await recording.finished.then(
      (summary) => notify(describeEnd(summary), "recording-ended"),
      (error: Error) => notify(error.message, noticeCodeOf(error)),
    );
    clearInterval(toucher);
    await raiseRating(recording.path, this.#eventsSince(what, startMs)).catch((error) =>
      notify(`Cannot note the rating of ${recording.path}: ${reasonOf(error)}`)
    );
    this.running.delete(recording);
  }

  /** Without `what`, all of them. */
  async stop(what?: ResolvedSource): Promise<void> {
    const keys = what ? [keyOf(what)] : [...this.#jobs.keys()];
    await Promise.all(keys.map((key) => {
      const job = this.#jobs.get(key);
      this.#jobs.delete(key);
      job?.stopping.abort();
      return job?.over;
    }));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.stop();
  }
}

function keyOf({ source, selection, channel }: ResolvedSource): string {
  // A channel's address may get a new token while it is being recorded.
  return JSON.stringify([source.kind === "url" && channel?.id || source, selection.service]);
}
