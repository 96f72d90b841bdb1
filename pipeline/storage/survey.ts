// Works out how long a stretch of a stream plays, from a few timestamps.
import { TICKS_PER_SECOND, TIMESTAMP_WRAP_TICKS } from "../transport/coded_frame.ts";
import { MAX_GAP_BYTES, type PesTimestamp, type PtsScanner } from "./pts_scanner.ts";

/** A stretch up to this long is read whole. */
export const LEAF_BYTES = 512 * 1024;
const EVEN_SAMPLES = 32;
/** A bit rate this many times off the usual may hide a jump, and is looked into with at most so many samples. */
const DOUBTFUL = { ratio: 1.25, samples: 64 };
/** A bit rate this many times lower is a jump, unless a closer look shows otherwise. */
const IMPLAUSIBLE = { ratio: 8, samples: 512 };
const MAX_STEP_TICKS = 2 * TICKS_PER_SECOND;
/** Streams without a DTS go back a little at each B-picture. */
const MAX_STEP_BACK_TICKS = 0.3 * TICKS_PER_SECOND;
const USUAL_FRAME_TICKS = TICKS_PER_SECOND / 25;
/** 4 Mbit/s, for a stream in which no two samples agree. */
const FALLBACK_TICKS_PER_BYTE = TICKS_PER_SECOND / 500_000;

/** A timestamp whose place in play time is settled. */
export interface Anchor extends PesTimestamp {
  ticks: number;
}

/** The shorter way round the wrap. */
export function ticksBetween(from: number, to: number): number {
  return to - from - Math.round((to - from) / TIMESTAMP_WRAP_TICKS) * TIMESTAMP_WRAP_TICKS;
}

/** The time of each of a run of timestamps from the first. A jump takes as long as the step before it. */
export function elapsedTicks(timestamps: readonly PesTimestamp[]): number[] {
  let elapsed: number = 0;
  let usualStep: number = USUAL_FRAME_TICKS;
  return timestamps.map((timestamp, index) => {
    const step: number = ticksBetween(timestamps[Math.max(0, index - 1)].dtsTicks, timestamp.dtsTicks);
    const isJump: boolean = step > MAX_STEP_TICKS || step < -MAX_STEP_BACK_TICKS;
    if (!isJump && step > 0) usualStep = step;
    return elapsed += isJump ? usualStep : step;
  });
}

/** A timestamp near the middle, unless the stretch is short or has none. */
export function timestampBetween(
  scanner: PtsScanner,
  from: PesTimestamp,
  to: PesTimestamp,
): PesTimestamp | undefined {
  if (to.position - from.position <= LEAF_BYTES) return undefined;
  const timestamp: PesTimestamp | undefined = scanner.first(
    Math.floor((from.position + to.position) / 2),
    from.track,
  );
  return timestamp && timestamp.position < to.position ? timestamp : undefined;
}

/** Anchors after `start`, up to the last timestamp before `size`. */
export function survey(scanner: PtsScanner, start: Anchor, size: number): Anchor[] {
  const timestamps: PesTimestamp[] = sampleEvenly(scanner, start, size);
  const rateAt = (index: number): number =>
    ticksBetween(timestamps[index].dtsTicks, timestamps[index + 1].dtsTicks) /
    (timestamps[index + 1].position - timestamps[index].position);
  const usualRate: number = medianRate(scanner, timestamps);
  const doubtAt = (index: number): number =>
    rateAt(index) <= 0 ? Infinity : Math.max(rateAt(index) / usualRate, usualRate / rateAt(index));

  const unsplittable: Set<PesTimestamp> = new Set();
  let hasJumps: boolean = false;
  let believedRatio: number = IMPLAUSIBLE.ratio;
  for (let samples: number = 0;;) {
    let worst: number = -1;
    let worstDoubt: number = samples < DOUBTFUL.samples || hasJumps ? DOUBTFUL.ratio : IMPLAUSIBLE.ratio;
    for (let index: number = 0; index < timestamps.length - 1; index++) {
      if (unsplittable.has(timestamps[index]) || doubtAt(index) <= worstDoubt) continue;
      worst = index;
      worstDoubt = doubtAt(index);
    }
    if (worst < 0) break;
    if (samples === IMPLAUSIBLE.samples) {
      // There are more jumps than samples to find them with, so a rough fit is no longer trusted.
      if (worstDoubt > IMPLAUSIBLE.ratio) believedRatio = DOUBTFUL.ratio;
      break;
    }
    hasJumps ||= worstDoubt === Infinity;
    const middle: PesTimestamp | undefined = timestampBetween(
      scanner,
      timestamps[worst],
      timestamps[worst + 1],
    );
    if (middle) {
      timestamps.splice(worst + 1, 0, middle);
      samples++;
    } else unsplittable.add(timestamps[worst]);
  }

  let ticks: number = start.ticks;
  return timestamps.slice(1).map((to, index) => {
    const from: PesTimestamp = timestamps[index];
    const bytes: number = to.position - from.position;
    let span: number = ticksBetween(from.dtsTicks, to.dtsTicks);
    if (bytes <= LEAF_BYTES || unsplittable.has(from)) {
      span = elapsedTicks(scanner.between(from.position, to.position, from.track)).at(-1) ?? 0;
    } else if (doubtAt(index) > believedRatio) span = Math.round(bytes * usualRate);
    return { ...to, ticks: ticks += Math.max(1, span) };
  });
}

function sampleEvenly(scanner: PtsScanner, start: PesTimestamp, size: number): PesTimestamp[] {
  const timestamps: PesTimestamp[] = [start];
  const spacing: number = Math.max(LEAF_BYTES / 2, Math.ceil((size - start.position) / EVEN_SAMPLES));
  const add = (timestamp: PesTimestamp | undefined): void => {
    if (timestamp && timestamp.position > timestamps.at(-1)!.position) timestamps.push(timestamp);
  };
  for (let at: number = start.position + spacing; at < size; at += spacing) {
    if (at > timestamps.at(-1)!.position) add(scanner.first(at, timestamps.at(-1)!.track));
  }
  const { position, track } = timestamps.at(-1)!;
  for (let tailBytes: number = LEAF_BYTES; tailBytes <= MAX_GAP_BYTES; tailBytes *= 2) {
    const last: PesTimestamp | undefined = scanner.between(Math.max(position, size - tailBytes), size, track)
      .at(-1);
    add(last);
    if (last) break;
  }
  return timestamps;
}

/** Ticks per byte. */
function medianRate(scanner: PtsScanner, timestamps: readonly PesTimestamp[]): number {
  const rateOf = (from: PesTimestamp, to: PesTimestamp, ticks: number): number =>
    ticks / (to.position - from.position);
  let rates: number[] = timestamps.slice(1).map((to, index) =>
    rateOf(timestamps[index], to, ticksBetween(timestamps[index].dtsTicks, to.dtsTicks))
  );
  // Among many joins the samples say nothing of one another, so short runs are measured instead.
  if (rates.filter((rate) => rate <= 0).length > rates.length / 8) {
    rates = timestamps.map(({ position, track }) => {
      const run: PesTimestamp[] = scanner.between(position, position + LEAF_BYTES, track);
      return run.length > 1 ? rateOf(run[0], run.at(-1)!, elapsedTicks(run).at(-1)!) : 0;
    });
  }
  rates = rates.filter((rate) => rate > 0).sort((a, b) => a - b);
  return rates[rates.length >> 1] ?? FALLBACK_TICKS_PER_BYTE;
}
