import type { ListingKind } from "../../pipeline/transport/guide/findings.ts";
import { reasonOf } from "../base/files.ts";
import type { GuideFile } from "./guide_file.ts";
import type { GuideStore } from "./guide_store.ts";
import type { GuideEvent } from "./programme_guide.ts";
import { clash, dropCancelled, endOf, isSameEvent, putEvent, putListing } from "./revise.ts";

const HOUR_MS = 3_600_000;
/** An event stays this long after its end, for a paused programme and a timer's margin. */
const KEPT_MS = 6 * HOUR_MS;
const FURTHEST_MS = 64 * 24 * HOUR_MS;
/** A full store still takes events that start this soon, until it reaches 125% of its limit. */
const FURTHEST_WHEN_FULL_MS = 24 * HOUR_MS;
const MAX_FILE_BYTES = 512 * 2 ** 20;
const MAX_MEMORY_BYTES = 32 * 2 ** 20;
/** For this long, the times in EIT present/following override those in the EIT schedule. */
const PRESENT_FOLLOWING_VALID_MS = 3 * HOUR_MS;
const SLICE_MS = 2;
const PAUSE_MS = 8;
const BATCH_MS = 250;
const LOCKED_RETRY_MS = 25;
const MAX_JOBS = 32_768;
const EXPIRED_PER_STEP = 200;

/** Whether it is worth storing. */
export function isTimely(event: GuideEvent, nowMs: number): boolean {
  return event.seconds > 0 && endOf(event) > nowMs - KEPT_MS && event.startMs < nowMs + FURTHEST_MS;
}

/** Returns what cancels it. A timeout of 0 would idle for a millisecond or two, as long as a slice takes. */
function runAfter(delayMs: number, run: () => void): () => void {
  if (delayMs === 0) {
    const immediate = setImmediate(run);
    return () => clearImmediate(immediate);
  }
  const timer = setTimeout(run, delayMs);
  return () => clearTimeout(timer);
}

/** It takes a millisecond or less, and may be run a second time. */
export type Job = (store: GuideStore) => void;

/** Does the guide's writing in short transactions, with pauses for whatever else the thread has to do. */
export class GuideWriter implements Disposable {
  #jobs: Job[] = [];
  /** Set while a slice is due. */
  #cancelSlice: (() => void) | undefined;
  #waiters: (() => void)[] = [];
  #furthestMs = FURTHEST_MS;
  #expiredAtMs = -Infinity;
  /** While old events are being deleted, the service whose turn it is. Jobs wait, as that makes room for them. */
  #expiring: number | undefined;
  /** By a service's key. */
  readonly #presentFollowing = new Map<
    string,
    { receivedMs: number; present?: GuideEvent; following?: GuideEvent }
  >();
  /** By default what suits a file, or memory. */
  maxBytes: number | undefined;
  /** How many events have found no room. */
  refused = 0;

  constructor(
    private readonly file: GuideFile,
    private readonly nowMs: () => number,
    private readonly onChange: () => void,
    private readonly notify: (message: string) => void,
  ) {}

  /** With too many waiting, it is dropped. */
  queue(job: Job): void {
    if (this.#jobs.length >= MAX_JOBS) return;
    this.#jobs.push(job);
    this.#schedule(BATCH_MS);
  }

  /** Skips the pauses, and resolves when all that has been queued is written. */
  settled(): Promise<void> {
    if (!this.#jobs.length) return Promise.resolve();
    const written = new Promise<void>((resolve) => this.#waiters.push(resolve));
    this.#schedule(0, true);
    return written;
  }

  #schedule(delayMs: number, replace: boolean = false): void {
    if (this.#cancelSlice && !replace) return;
    this.#cancelSlice?.();
    this.#cancelSlice = runAfter(delayMs, () => {
      const wasLocked = !this.#writeSlice(SLICE_MS);
      const usualPauseMs = this.#waiters.length ? 0 : PAUSE_MS;
      this.#cancelSlice = undefined;
      if (this.#jobs.length) this.#schedule(wasLocked ? LOCKED_RETRY_MS : usualPauseMs);
      else this.#waiters.splice(0).forEach((resolve) => resolve());
    });
  }

  /** Returns false if another process is writing. */
  #writeSlice(sliceMs: number): boolean {
    let done = 0;
    let changed: boolean | null = false;
    try {
      changed = this.file.use((store) =>
        store.transact(() => {
          const endMs = performance.now() + sliceMs;
          this.#checkSizeAndExpiry(store);
          done = 0;
          do {
            if (this.#expiring === undefined) this.#jobs[done++](store);
            else this.#expireSome(store, this.#expiring);
          } while (done < this.#jobs.length && performance.now() < endMs);
        }), null);
    } catch (error) {
      // A fault in the expiry is not one of the jobs that wait behind it.
      if (this.#expiring === undefined) done ||= this.#jobs.length;
      this.#expiring = undefined;
      this.notify(`Part of the guide is left out: ${reasonOf(error)}`);
    }
    if (changed === null) return false;
    this.#jobs.splice(0, done);
    if (changed) this.onChange();
    return true;
  }

  #expireSome(store: GuideStore, service: number): void {
    const deleted = store.expire(service, this.#expiredAtMs - KEPT_MS, EXPIRED_PER_STEP);
    if (deleted < EXPIRED_PER_STEP) this.#expiring = store.serviceAfter(service);
  }

  #checkSizeAndExpiry(store: GuideStore): void {
    const maxBytes = this.maxBytes ?? (this.file.trouble === null ? MAX_FILE_BYTES : MAX_MEMORY_BYTES);
    const fullness = store.usedBytes / maxBytes;
    this.#furthestMs = fullness < 1 ? FURTHEST_MS : fullness < 1.25 ? FURTHEST_WHEN_FULL_MS : -Infinity;
    const nowMs = this.nowMs();
    if (Math.abs(nowMs - this.#expiredAtMs) < HOUR_MS) return;
    this.#expiredAtMs = nowMs;
    this.#expiring = store.serviceAfter(0);
    for (const [key, { receivedMs }] of this.#presentFollowing) {
      if (nowMs - receivedMs > PRESENT_FOLLOWING_VALID_MS) this.#presentFollowing.delete(key);
    }
  }

  /** Those that are timely, and that there is room for. */
  #admitted(received: GuideEvent[]): GuideEvent[] {
    const nowMs = this.nowMs();
    const timely = received.filter((event) => isTimely(event, nowMs));
    const events = timely.filter(({ startMs }) => startMs < nowMs + this.#furthestMs);
    this.refused += timely.length - events.length;
    return events;
  }

  /** Stores events that have no ids, and of which no two start together. Call it only inside a job. */
  putImported(store: GuideStore, key: string, received: GuideEvent[]): void {
    const events = this.#admitted(received);
    if (events.length) putListing(store, store.makeService(key), events);
  }

  /** Stores the events of one section. Call it only inside a job. */
  put(store: GuideStore, key: string, kind: ListingKind, received: GuideEvent[]): void {
    const nowMs = this.nowMs();
    // An id that several events share identifies none.
    const events = this.#admitted(received).map((event) =>
      received.some((other) => other !== event && other.eventId === event.eventId)
        ? { ...event, eventId: null }
        : event
    );
    if (!events.length) return;
    const service = store.makeService(key);
    if (kind === "present" || kind === "following") {
      const timesOnly = { ...events[0], summary: "", description: "" };
      this.#presentFollowing.set(key, {
        ...this.#presentFollowing.get(key),
        receivedMs: nowMs,
        [kind]: timesOnly,
      });
      return events.forEach((event) => putEvent(store, service, event));
    }
    const { present, following, receivedMs = -Infinity } = this.#presentFollowing.get(key) ?? {};
    const authoritative = nowMs - receivedMs > PRESENT_FOLLOWING_VALID_MS
      ? []
      : [present, following].filter((event) => event !== undefined);
    for (const event of events) {
      const same = authoritative.find((each) => isSameEvent(each, event));
      if (same) putEvent(store, service, { ...event, startMs: same.startMs, seconds: same.seconds }, events);
      else if (!authoritative.some((each) => clash(each, event))) putEvent(store, service, event, events);
    }
    if (kind === "schedule") dropCancelled(store, service, events, authoritative);
  }

  /** Writes a last, longer slice. The rest will be broadcast again. */
  [Symbol.dispose](): void {
    this.#cancelSlice?.();
    if (this.#jobs.length) this.#writeSlice(BATCH_MS);
    this.#jobs = [];
    this.#waiters.splice(0).forEach((resolve) => resolve());
  }
}
