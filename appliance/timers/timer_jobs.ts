// Starts and stops recordings, so that they agree with a plan.
import { sameMultiplex } from "../../pipeline/tuner/same_multiplex.ts";
import { findReferenced, referenceTo } from "./channel_reference.ts";
import { MINUTE_MS } from "./local_time.ts";
import type { Planned } from "./plan.ts";
import { endMsOf, mostlyOverlap } from "./airing.ts";
import type { Timer } from "./timer.ts";
import { type JobServices, TimerJob } from "./timer_job.ts";

/** A recording goes on when its programme is put off by less than this. */
const MAX_DELAY_MS = 30 * MINUTE_MS;
/** A job that ends later than this after its booking was ended by a jump of the clock, and is not complete. */
const MAX_OVERRUN_MS = 5 * MINUTE_MS;

/** The booking that `old` has become in a new plan. */
function successorOf(old: Planned, candidates: Planned[]): Planned | undefined {
  const isOwn = (id: number): boolean => old.timers.some((own) => own.id === id);
  const related = candidates.filter(({ channel, timers, startMs, seconds }) =>
    ((startMs === old.startMs && seconds === old.seconds) ||
      timers.some(({ id }) => isOwn(id))) &&
    findReferenced(referenceTo(old.channel), [channel])
  );
  const eventId = old.timers.every(({ kind }) => kind === "time") ? null : old.event?.eventId ?? null;
  return related.find(({ event }) => eventId !== null && event?.eventId === eventId) ??
    related.find((planned) => mostlyOverlap(planned, old)) ??
    related.find(({ timers }) => timers.some(({ id, kind }) => kind === "event" && isOwn(id)));
}

/** A timer that has been set since then wants the rest of it. */
function wasStopped(planned: Planned): boolean {
  return planned.timers.every(({ stopped }) =>
    stopped.some((airing) => airing.channelName === planned.channel.name && mostlyOverlap(airing, planned))
  );
}

function onOneMultiplex({ source: a }: Planned, { source: b }: Planned): boolean {
  return a.kind === "tuner" && b.kind === "tuner" && a.server === b.server &&
    sameMultiplex(a.tuning, b.tuning);
}

export class TimerJobs implements AsyncDisposable {
  /** One that has given up its margin stays here, stopped, so that it does not start again in that margin. */
  readonly all = new Set<TimerJob>();

  constructor(private readonly services: JobServices) {}

  /** The next moment after `nowMs` at which `reconcile` has something to do. */
  dueMs(planned: Planned[], nowMs: number): number {
    const edges = [...this.all].flatMap((
      { planned },
    ) => [planned.startMs, endMsOf(planned), planned.untilMs]);
    const ahead = [...edges, ...planned.map(({ fromMs }) => fromMs)].filter((atMs) => atMs > nowMs);
    return [...ahead, ...[...this.all].map(({ dueMs }) => dueMs)].reduce((a, b) => Math.min(a, b), Infinity);
  }

  /** Returns the jobs that have recorded their programme to its end. */
  async reconcile(planned: Planned[], timers: Timer[], nowMs: number): Promise<TimerJob[]> {
    const unclaimed = new Set(planned);
    const ending = [...this.all].filter((job) => !this.#follow(job, unclaimed, timers, nowMs));
    for (const job of ending) this.all.delete(job);
    for (const each of unclaimed.values().filter(({ fromMs }) => fromMs <= nowMs)) {
      const job = new TimerJob(each, this.services);
      this.all.add(job);
      if (wasStopped(each)) await job.cancel();
    }
    const yielding = this.#marginJobsToStop(nowMs);
    await Promise.all([...ending, ...yielding].map((job) => job.stop()));

    // Programmes that are on have the first choice of tuner.
    for (const job of [...this.all].sort((a, b) => Number(b.isOnAt(nowMs)) - Number(a.isOnAt(nowMs)))) {
      if (job.wantsTuner && (ending.length || (yielding.length && job.isOnAt(nowMs)))) job.retryNow();
      if (job.dueMs <= nowMs) job.start();
    }
    return ending.filter(({ planned: { untilMs }, made }) =>
      made.length && nowMs >= untilMs && nowMs < untilMs + MAX_OVERRUN_MS
    );
  }

  /** Gives a job its new booking. False if it is to end. */
  #follow(job: TimerJob, unclaimed: Set<Planned>, timers: Timer[], nowMs: number): boolean {
    const successor = successorOf(job.planned, [...unclaimed]);
    if (successor) {
      const needsNewJob = job.isCancelled
        ? successor.timers.some(({ id }) => !job.planned.timers.some((own) => own.id === id))
        : job.isStopped && successor.startMs <= nowMs && nowMs < endMsOf(successor);
      if (needsNewJob || successor.fromMs > nowMs + MAX_DELAY_MS) return false;
      job.planned = successor;
      unclaimed.delete(successor);
      return true;
    }
    // A guide that loses an event, or a list that loses a channel, does not end a recording.
    const { fromMs, untilMs, timers: own } = job.planned;
    return own.some(({ id }) => timers.some((timer) => timer.id === id)) && nowMs < untilMs &&
      nowMs >= fromMs - MAX_DELAY_MS;
  }

  /** The jobs of one multiplex that is held only for margins, while a programme that is on has no tuner. */
  #marginJobsToStop(nowMs: number): TimerJob[] {
    const waiting = [...this.all].find((job) => job.wantsTuner && job.isOnAt(nowMs));
    if (!waiting) return [];
    const holders = [...this.all].filter(({ isActive, planned }) =>
      isActive && planned.source.kind === "tuner"
    );
    const isAlike = ([{ planned }]: TimerJob[]): boolean =>
      planned.channel.tuning?.system.slice(0, 4) === waiting.planned.channel.tuning?.system.slice(0, 4);
    const spare = holders.map((holder) =>
      holders.filter((other) => onOneMultiplex(holder.planned, other.planned))
    )
      .filter((sharers) => !sharers.some((job) => job.isOnAt(nowMs)));
    return spare.find(isAlike) ?? spare[0] ?? [];
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await Promise.all([...this.all].map((job) => job.stop()));
    this.all.clear();
  }
}
