// Records what the timers ask for, for as long as Yagi runs.
import { FolderWatch } from "../../ffi/folder_watch.ts";
import type { Recording } from "../../pipeline/record/recorder.ts";
import type { TunersOption } from "../../pipeline/source/default_tuners.ts";
import { HOUR_MS } from "./local_time.ts";
import type { Planned } from "./plan.ts";
import { becomeRecorder } from "./recorder_lock.ts";
import { happensOnce } from "./timer.ts";
import type { TimerService } from "./timer_service.ts";
import type { TimerJob } from "./timer_job.ts";
import { TimerJobs } from "./timer_jobs.ts";
import { TimerList, type TimerListOptions } from "./timer_list.ts";
import { JOURNAL_FILE, TIMERS_FILE } from "./timer_store.ts";

/** Polls this often, as no event says that the clock has been set, or that another Yagi has released the lock. */
const MAX_SLEEP_MS = 5000;
const RETRY_MS = 15_000;
/** A guide that changes all the time may have this share of the main thread for new plans. */
const PLANNING_SHARE = 0.01;
const MAX_PLAN_DELAY_MS = 60_000;

export interface TimerClock {
  nowMs(): number;
  /** A monotonic timeout, which setting `nowMs` does not affect. Returns a function that cancels it. */
  after(delayMs: number, callback: () => unknown): () => void;
}

export interface RunTimersOptions extends TimerListOptions, TunersOption {
  /** By default the guide's time. */
  clock?: TimerClock;
  record?(planned: Planned, signal: AbortSignal): Promise<Recording>;
}

export interface RunningTimers extends TimerService, AsyncDisposable {
  readonly recordings: Recording[];
  /** Also while a recording is only starting, which is when it takes the viewer's tuner, or waits to try again. */
  readonly isRecording: boolean;
  channelsChanged(): void;
  /** Ends the recording to `path`, and keeps it. A timer that repeats stays. False if it is no timer's. */
  stopRecording(path: string): Promise<boolean>;
}

async function recordToLibrary(
  planned: Planned,
  signal: AbortSignal,
  options: RunTimersOptions,
): Promise<Recording> {
  const { startRecording } = await import("../../pipeline/record/recorder.ts");
  const { libraryTargetFor } = await import("../recordings/library_target.ts");
  const target = libraryTargetFor(
    planned,
    options.configuration.recordings,
    planned.title,
    planned.event ?? undefined,
    options.guide.eventsBetween(planned.channel, planned.startMs, planned.startMs + planned.seconds * 1000),
  );
  return startRecording(planned.source, target, {
    tuners: options.tuners,
    selection: planned.selection,
    signal,
    onNotice: options.notify,
  });
}

class TimerRunner extends TimerList implements RunningTimers {
  readonly #owned = new AsyncDisposableStack();
  readonly #clock: TimerClock;
  readonly #jobs: TimerJobs;
  #lock: Disposable | null = null;
  #guideWatch: Disposable | undefined;
  #cancelSleep = (): void => {};
  #stopWatching = (): void => {};
  #plannedAtMs = 0;
  #dueMs = Infinity;
  #waiting: Promise<void> | null = null;

  constructor(options: RunTimersOptions) {
    super(options);
    this.#clock = options.clock ?? {
      nowMs: () => options.guide.nowMs(),
      after(delayMs: number, callback: () => unknown): () => void {
        const timer = setTimeout(callback, delayMs);
        return () => clearTimeout(timer);
      },
    };
    this.#jobs = new TimerJobs({
      nowMs: () => this.nowMs(),
      record: options.record ?? ((planned, signal) => recordToLibrary(planned, signal, options)),
      notify: options.notify,
      onChange: () => this.#wakeWithin(0),
    });
    this.#owned.defer(() => this.#lock?.[Symbol.dispose]());
    this.#owned.defer(() => this.#guideWatch?.[Symbol.dispose]());
    this.#owned.defer(() => this.deletions.idle());
    this.#owned.use(this.#jobs);
    this.#owned.defer(() => this.queue.run(() => this.#cancelSleep()));
    const watching = this.#watchFile().catch((error) => this.report(error));
    this.#owned.defer(() => {
      this.#stopWatching();
      return watching;
    });
  }

  async #watchFile(): Promise<void> {
    using watch = new FolderWatch(this.options.configuration.state_dir);
    this.#stopWatching = () => watch.interrupt();
    while (true) {
      await watch.wait();
      if (this.#owned.disposed) return;
      if (!watch.changes().some((name) => ["", TIMERS_FILE, JOURNAL_FILE].includes(name))) continue;
      this.stale.timers = true;
      await this.updateSoon();
    }
  }

  get recordings(): Recording[] {
    return [...this.#jobs.all].flatMap(({ recording }) => recording ?? []);
  }

  get isRecording(): boolean {
    return [...this.#jobs.all].some(({ isStopped }) => !isStopped);
  }

  stopRecording(path: string): Promise<boolean> {
    return this.queue.run(async () => {
      const job = [...this.#jobs.all].find(({ recording }) => recording?.path === path);
      if (!job) return false;
      await job.cancel();
      const { timers, channel, startMs, seconds } = job.planned;
      for (const timer of timers) {
        if (happensOnce(timer)) await this.store.remove(timer.id);
        else await this.store.addStopped(timer.id, { channelName: channel.name, startMs, seconds });
      }
      this.stale.timers = true;
      await this.update();
      return true;
    });
  }

  channelsChanged(): void {
    this.stale.channels = this.stale.frontends = true;
    this.#wakeWithin(0);
  }

  protected override nowMs(): number {
    return this.#clock.nowMs();
  }

  /** Never rejects. Calls that come while an update is still queued share that update. */
  updateSoon(): Promise<void> {
    return this.#waiting ??= this.queue.run(() => {
      this.#waiting = null;
      return this.update();
    });
  }

  #wakeWithin(delayMs: number): void {
    this.#dueMs = Math.min(this.#dueMs, this.nowMs() + delayMs);
    this.#sleep();
  }

  #sleep(): void {
    this.#cancelSleep();
    if (this.#owned.disposed || this.#dueMs === Infinity) return;
    this.#cancelSleep = this.#clock.after(
      Math.max(0, Math.min(this.#dueMs - this.nowMs(), MAX_SLEEP_MS)),
      () => {
        const nowMs = this.nowMs();
        const isDue = nowMs >= this.#dueMs || nowMs < this.#plannedAtMs || (!this.#lock && this.#takeLock());
        return isDue ? this.updateSoon() : this.#sleep();
      },
    );
  }

  #takeLock(): boolean {
    this.#lock ??= becomeRecorder(this.options.configuration.state_dir);
    return this.#lock !== null;
  }

  protected override async update(): Promise<void> {
    if (this.#owned.disposed) return;
    this.#dueMs = Infinity;
    try {
      await this.#reconcile();
    } catch (error) {
      this.report(error);
      this.#wakeWithin(RETRY_MS);
    }
    if (this.stale.timers || (this.timers.length && this.stale.channels)) this.#wakeWithin(RETRY_MS);
    this.#sleep();
  }

  protected override onPlanning(): void {
    this.#guideWatch ??= this.options.guide.watch(() =>
      this.#wakeWithin(Math.min(this.planningMs / PLANNING_SHARE, MAX_PLAN_DELAY_MS))
    );
  }

  async #reconcile(): Promise<void> {
    const nowMs = this.#plannedAtMs = await this.replan();
    const { planned } = this.plan;
    if (this.#takeLock()) {
      const done = await this.#jobs.reconcile(planned, this.timers, nowMs);
      await this.#remember(done).catch((error) => this.report(error));
    }
    // Without the lock, a booking that is over must still leave the list.
    const overMs = planned.reduce((soonest, { untilMs }) => Math.min(soonest, untilMs), nowMs + HOUR_MS);
    if (this.timers.length) this.#dueMs = Math.min(this.#dueMs, overMs, this.#jobs.dueMs(planned, nowMs));
    const recording = new Set([...this.#jobs.all].filter((job) => job.recording).map((job) => job.planned));
    const cancelled = new Set([...this.#jobs.all].filter((job) => job.isCancelled).map((job) => job.planned));
    this.publish(
      [...new Set([...recording, ...planned]).difference(cancelled)].sort((a, b) => a.startMs - b.startMs),
      recording,
    );
  }

  /** Stores what a restart must know: where events have moved to, and what has been recorded. */
  async #remember(done: TimerJob[]): Promise<void> {
    for (const { timers, event } of this.plan.planned) {
      for (const timer of timers.filter(({ kind }) => kind === "event")) {
        if (!event) continue;
        const { startMs, seconds, eventId } = event;
        if (timer.startMs === startMs && timer.seconds === seconds && timer.eventId === eventId) continue;
        await this.store.move(
          Object.assign(timer, { startMs, seconds, eventId }),
        );
      }
    }
    for (const { planned: { timers, event, startMs }, isWhole } of done) {
      for (const timer of timers) {
        if (happensOnce(timer)) {
          this.timers = this.timers.filter(({ id }) => id !== timer.id);
          await this.store.remove(timer.id);
        } else if (timer.kind === "series" && event && isWhole) {
          await this.store.addEpisode(timer.id, {
            startMs,
            digest: (await import("./series.ts")).digestOf(event),
          });
        }
        this.stale.timers = true;
        this.#wakeWithin(0);
      }
    }
    for (const job of done) this.#keepNewest(job).catch((error) => this.report(error));
  }

  /** A recording that another timer wanted too is not the series' to delete. */
  async #keepNewest(job: TimerJob): Promise<void> {
    const [timer, ...others] = job.planned.timers;
    if (timer.kind !== "series" || others.length) return;
    await this.deletions.run(async () => {
      const { noteRecordings } = await import("./keep_newest.ts");
      if (await noteRecordings(this.keepContext, timer.id, job)) await this.deleteSurplus(timer.id);
    });
  }

  /** Recordings are closed, and their timers stay, so that the next start resumes them. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.#owned.disposeAsync();
  }
}

/** Never rejects: trouble with the timers goes to `notify`, and does not stop television. */
export async function runTimers(options: RunTimersOptions): Promise<RunningTimers> {
  const runner = new TimerRunner(options);
  await runner.updateSoon();
  return runner;
}
