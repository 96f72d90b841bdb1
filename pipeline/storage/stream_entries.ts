import { TICKS_PER_SECOND } from "../transport/coded_frame.ts";
import { firstWhere } from "./first_where.ts";
import type { SeekPoint } from "../source/byte_source.ts";
import { type PesTimestamp, PtsScanner } from "./pts_scanner.ts";
import type { StoredBytes } from "./stored_bytes.ts";
import { type Anchor, elapsedTicks, LEAF_BYTES, survey, ticksBetween, timestampBetween } from "./survey.ts";

/** The most by which a picture is taken to be shown after it is decoded. */
const MAX_DELAY_TICKS = TICKS_PER_SECOND / 2;
/** How many stretches keep their entries. */
const CACHED_LEAVES = 256;
/** One look-up reads at most 128 MiB, also in a stream that has no keyframes. */
const MAX_LEAVES_SEARCHED = 256;

interface Entry {
  ticks: number;
  position: number;
}

/**
 * The entries of a stream that has no index. A survey fixes the time of a few anchors. The stretches between
 * them are halved as they are needed, always at the same places, so no answer depends on what was asked before.
 */
export class StreamEntries {
  readonly #scanner: PtsScanner;
  readonly #anchors: Anchor[] = [];
  /** The entries from an anchor to the next. */
  readonly #leaves: Map<Anchor, Entry[]> = new Map();
  #surveyedSize: number = 0;
  #origin: Entry | null = null;

  /** Seconds count from the first entry at or after `startPosition`. */
  constructor(
    private readonly bytes: StoredBytes,
    serviceId: number | undefined,
    private readonly startPosition: number = 0,
  ) {
    this.#scanner = new PtsScanner(bytes, serviceId);
  }

  get endSeconds(): number {
    if (!this.#catchUp()) return 0;
    const last: Anchor = this.#anchors.at(-1)!;
    return Math.max(0, this.#secondsOf(last.ticks + delayTicks(last)));
  }

  entryAt(seconds: number): SeekPoint | null {
    if (!this.#catchUp()) return null;
    const ticks: number = this.#ticksOf(seconds);
    let leafTicks: number = ticks;
    for (let searched: number = 0; searched < MAX_LEAVES_SEARCHED; searched++) {
      const index: number = this.#leafAt(leafTicks);
      const entry: Entry | undefined = this.#entriesOf(index).findLast((each) => each.ticks <= ticks);
      if (entry) return this.#toSeekPoint(entry);
      if (index === 0) break;
      leafTicks = this.#anchors[index].ticks - 1;
    }
    return this.#toSeekPoint(this.#origin);
  }

  entryAfter(seconds: number): SeekPoint | null {
    return this.#catchUp() ? this.#toSeekPoint(this.#firstAfter(this.#ticksOf(seconds))) : null;
  }

  /** An entry that a later one overtakes, as can happen at a join, is passed over. */
  #firstAfter(ticks: number): Entry | null {
    let found: Entry | null = null;
    let leafTicks: number = ticks - MAX_DELAY_TICKS;
    for (let searched: number = 0; searched < MAX_LEAVES_SEARCHED; searched++) {
      const index: number = this.#leafAt(leafTicks);
      for (const entry of this.#entriesOf(index)) {
        if (entry.ticks <= ticks) found = null;
        else if (found === null || entry.ticks <= found.ticks) found = entry;
      }
      leafTicks = this.#anchors[index + 1]?.ticks ?? Infinity;
      if (leafTicks === Infinity || (found !== null && leafTicks > found.ticks)) break;
    }
    return found;
  }

  /** Takes in what has been added. False while there is no entry. */
  #catchUp(): boolean {
    const { size } = this.bytes;
    if (size <= this.#surveyedSize) return this.#origin !== null;
    this.#surveyedSize = size;
    const anchors: Anchor[] = this.#anchors;
    if (anchors.length === 0) {
      const first: PesTimestamp | undefined = this.#scanner.first(this.startPosition);
      if (!first) return false;
      anchors.push({ ...first, ticks: 0 });
    }
    // The last frames may have been unfinished.
    for (const anchor of anchors.slice(-3)) this.#leaves.delete(anchor);
    // Small additions must not leave an anchor each.
    if (anchors.length > 1 && size - anchors.at(-2)!.position <= LEAF_BYTES) anchors.pop();
    anchors.push(...survey(this.#scanner, anchors.at(-1)!, size));
    this.#origin ??= this.#firstAfter(-1);
    return this.#origin !== null;
  }

  /** The index of the anchor that begins a short stretch around `ticks`. */
  #leafAt(ticks: number): number {
    const anchors: Anchor[] = this.#anchors;
    let index: number = firstWhere(1, anchors.length, (each) => anchors[each].ticks > ticks) - 1;
    while (index < anchors.length - 1 && !this.#leaves.has(anchors[index])) {
      const [from, to] = [anchors[index], anchors[index + 1]];
      const timestamp: PesTimestamp | undefined = timestampBetween(this.#scanner, from, to);
      if (!timestamp || to.ticks - from.ticks < 2) break;
      const middle: Anchor = { ...timestamp, ticks: ticksWithin(from, timestamp, to) };
      anchors.splice(index + 1, 0, middle);
      if (middle.ticks <= ticks) index++;
    }
    return index;
  }

  #entriesOf(index: number): Entry[] {
    const from: Anchor = this.#anchors[index];
    const known: Entry[] | undefined = this.#leaves.get(from);
    if (known) return known;
    const to: Anchor | undefined = this.#anchors[index + 1];
    const end: number = to?.position ?? from.position + 1;
    const timestamps: PesTimestamp[] = this.#scanner.framesBetween(from.position, end, from.track);
    const elapsed: number[] = elapsedTicks(timestamps);
    // Where the survey missed a jump, there may be less time than the frames need.
    const scale: number = to ? Math.min(1, (to.ticks - from.ticks) / Math.max(1, elapsed.at(-1) ?? 0)) : 1;
    const entries: Entry[] = timestamps.flatMap((timestamp, at) => {
      const ticks: number = from.ticks + Math.floor(Math.max(0, elapsed[at]) * scale) + delayTicks(timestamp);
      return timestamp.keyframe && timestamp.position < end ? [{ ticks, position: timestamp.position }] : [];
    });
    if (this.#leaves.size === CACHED_LEAVES) this.#leaves.delete(this.#leaves.keys().next().value!);
    this.#leaves.set(from, entries);
    return entries;
  }

  /** The epsilon keeps rounding from turning an entry's seconds into the tick before it. */
  #ticksOf(seconds: number): number {
    return this.#origin!.ticks + Math.floor(seconds * TICKS_PER_SECOND + 0.001);
  }

  #secondsOf(ticks: number): number {
    return (ticks - this.#origin!.ticks) / TICKS_PER_SECOND;
  }

  #toSeekPoint(entry: Entry | null): SeekPoint | null {
    return entry && { seconds: this.#secondsOf(entry.ticks), position: entry.position };
  }
}

function delayTicks({ dtsTicks, ptsTicks }: PesTimestamp): number {
  return Math.max(0, Math.min(ticksBetween(dtsTicks, ptsTicks), MAX_DELAY_TICKS));
}

/** By its timestamp if that fits between the two, or else by its position. */
function ticksWithin(from: Anchor, timestamp: PesTimestamp, to: Anchor): number {
  const span: number = to.ticks - from.ticks;
  const byDtsTicks: number = ticksBetween(from.dtsTicks, timestamp.dtsTicks);
  if (span === ticksBetween(from.dtsTicks, to.dtsTicks) && byDtsTicks > 0 && byDtsTicks < span) {
    return from.ticks + byDtsTicks;
  }
  const share: number = (timestamp.position - from.position) / (to.position - from.position);
  return from.ticks + Math.max(1, Math.floor(span * share));
}
