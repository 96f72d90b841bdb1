// Turns one channel's programmes into events, of which no two start together.
import { ratedFor } from "../../../pipeline/transport/guide/ratings.ts";
import { foldName } from "../../../pipeline/transport/text.ts";
import { forEachIndex, type Steps } from "../../base/steps.ts";
import type { GuideEvent } from "../programme_guide.ts";
import { clash, endOf } from "../revise.ts";

const HOUR_MS = 3_600_000;
/** A programme without a stop ends with the next, unless that is further off than this. Then it gets an hour. */
const MAX_OPEN_MS = 12 * HOUR_MS;
const MAX_MS = 31 * 24 * HOUR_MS;
const MAX_TITLES_JOINED = 16;
/** Once V8 has seen 100 objects of a kind outlive a scavenge together, it makes all such in the old generation. */
const STRETCH_PROGRAMMES = 70;
const BATCH_EVENTS = 100;
const MAX_BATCH_EVENTS = 500;

export interface Programme {
  startMs: number;
  stopMs: number | null;
  title: string;
  summary: string;
  description: string;
  minimumAge?: number;
}

export interface Slot {
  event: GuideEvent;
  /** How many share it. */
  programmes: number;
  /** Its stop was its start, so its length is a guess, which must replace nothing. */
  hadNoLength: boolean;
}

export function hasNoLength({ startMs, stopMs }: Programme): boolean {
  return stopMs === startMs;
}

function statedMs({ startMs, stopMs }: Programme): number {
  return stopMs !== null && stopMs > startMs && stopMs - startMs <= MAX_MS ? stopMs - startMs : 0;
}

function guessedMs(gapMs: number): number {
  return gapMs <= MAX_OPEN_MS ? gapMs : HOUR_MS;
}

function slotOf(programme: Programme, gapMs: number): Slot {
  const { startMs, title, summary, description, minimumAge } = programme;
  const seconds = (statedMs(programme) || guessedMs(gapMs)) / 1000;
  const event: GuideEvent = { eventId: null, startMs, seconds, title, summary, description };
  if (minimumAge) event.minimumAge = minimumAge;
  return { event, programmes: 1, hadNoLength: hasNoLength(programme) };
}

/** Programmes that start together, as those of a `clumpidx` do, become "News / Weather". */
function sharedSlotOf(together: Programme[], gapMs: number): Slot {
  const hadNoLength = together.every(hasNoLength);
  const candidates = hadNoLength ? together : together.filter((each) => !hasNoLength(each));
  const sharing = [...new Map(candidates.map((each) => [foldName(each.title), each])).values()]
    .slice(0, MAX_TITLES_JOINED);
  const joined = (field: "title" | "summary" | "description", separator: string): string =>
    [...new Set(candidates.slice(0, MAX_TITLES_JOINED).map((each) => each[field]))].filter(Boolean).join(
      separator,
    );
  const lengthMs = Math.max(...sharing.map(statedMs)) || guessedMs(gapMs);
  const event = {
    eventId: null,
    startMs: together[0].startMs,
    seconds: lengthMs / 1000,
    title: sharing.map(({ title }) => title).join(" / "),
    summary: joined("summary", " / "),
    description: joined("description", "\n"),
    ...ratedFor(candidates.map(({ minimumAge }) => minimumAge)),
  };
  return { event, programmes: sharing.length, hadNoLength };
}

/** Programmes that can be arranged without the channel's others. */
export interface Stretch {
  programmes: Programme[];
  /** Of the programme that follows them. */
  nextStartMs: number;
}

/**
 * Splits a regular channel where nothing is running, and leaves another whole. Programmes that are held only briefly
 * cost the collector nothing, and others fill the heap. Yields null where it may be paused.
 */
export function* stretchesOf(rows: Iterable<Programme[]>, isRegular: boolean): Generator<Stretch | null> {
  let programmes: Programme[] = [];
  let endMs = -Infinity;
  for (const row of rows) {
    for (const programme of row) {
      const { startMs } = programme;
      if (isRegular && programmes.length >= STRETCH_PROGRAMMES && startMs >= endMs) {
        yield { programmes, nextStartMs: startMs };
        programmes = [];
      }
      programmes.push(programme);
      endMs = Math.max(endMs, startMs + (statedMs(programme) || 1));
    }
    yield null;
  }
  yield { programmes, nextStartMs: Infinity };
}

/** In order of time. It leaves out only what is listed twice, and entries of no length within another programme. */
export function* arrange({ programmes, nextStartMs }: Stretch): Steps<Slot[]> {
  const sorted = programmes.toSorted((a, b) => a.startMs - b.startMs);
  const slots: Slot[] = [];
  let takenToMs = -Infinity;
  let first = 0;
  yield* forEachIndex(sorted.length, (last) => {
    const { startMs } = sorted[last];
    const gapMs = (sorted[last + 1]?.startMs ?? nextStartMs) - startMs;
    if (!gapMs) return;
    const slot = first === last
      ? slotOf(sorted[last], gapMs)
      : sharedSlotOf(sorted.slice(first, last + 1), gapMs);
    first = last + 1;
    const before = slots.at(-1)?.event;
    const isRepeated = before?.title === slot.event.title && before.summary === slot.event.summary &&
      clash(before, slot.event);
    if (isRepeated || (slot.hadNoLength && startMs < takenToMs)) return;
    slots.push(slot);
    takenToMs = Math.max(takenToMs, endOf(slot.event));
  });
  return slots;
}

/** Splits events, which are in order of time, where none is running: those of one batch do not replace each other. */
export function* batchesOf(events: GuideEvent[]): Iterable<GuideEvent[]> {
  let batch: GuideEvent[] = [];
  let endMs = -Infinity;
  for (const event of events) {
    if (batch.length >= (event.startMs >= endMs ? BATCH_EVENTS : MAX_BATCH_EVENTS)) {
      yield batch;
      batch = [];
    }
    batch.push(event);
    endMs = Math.max(endMs, endOf(event));
  }
  if (batch.length) yield batch;
}
