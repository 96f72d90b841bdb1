// VDR's index has one frame rate and no times. This finds each frame's time from the timestamps in the data.
import type { SeekPoint } from "../source/byte_source.ts";
import { viewOf } from "../transport/bytes.ts";
import { TICKS_PER_SECOND } from "../transport/coded_frame.ts";
import { Packet, PACKET_BYTES, SYNC_BYTE } from "../transport/packets/packet.ts";
import {
  dtsTicksAt,
  isVideoStreamId,
  pesHeaderBytesAt,
  startsMediaPes,
  streamIdAt,
} from "../transport/pes/pes_header.ts";
import { firstWhere } from "./first_where.ts";
import { FrameIndex, type IndexedFrame } from "./frame_index.ts";
import { Segments } from "./segments.ts";
import { openIfPresent, type StoredBytes } from "./stored_bytes.ts";
import { StreamEntries } from "./stream_entries.ts";
import { ticksBetween } from "./survey.ts";
import { INDEX_FILE } from "./vdr_index.ts";
import { readInfo } from "./vdr_info.ts";

/** A run of frames has a steady rate if their timestamps are this near to it. */
const TOLERANCE_SECONDS = 0.2;
/** A longer step from one frame to the next is a jump and takes no time, unless sound fills it. */
export const MAX_STEP_SECONDS = 2;
/** FFmpeg holds a picture back for up to 10 s. */
const MAX_LATE_SECONDS = 15;
/** Enough for about a hundred jumps. The frames that are left then count at their average rate. */
const MAX_SAMPLES = 4000;
/** Not every frame has a timestamp, so this many neighbours are tried. */
const MAX_TRIES = 32;
const SAMPLE_BYTES = 128 * PACKET_BYTES;

interface Timestamp {
  dtsTicks: number;
  isVideo: boolean;
}

interface Sample {
  frame: number;
  position: number;
  dtsTicks: number;
}

/** Sound that goes on after a picture, and so has no entries in the index. */
interface Sound {
  entries: StreamEntries;
  /** From the picture to the first entry. */
  offsetSeconds: number;
}

/** Frames at a steady rate, up to the next run. */
interface Run {
  frame: number;
  seconds: number;
  framesPerSecond: number;
  sound?: Sound;
}

/** Converts between a recording's frame numbers and its playing time. A steady recording costs four small reads. */
export class FrameTimes {
  #runs: Run[] = [];
  /** Where the last run was measured from. The runs before it are final. */
  #resume: { sample: Sample; runCount: number } | null = null;
  #tail: Run | null = null;
  /** How long the last PES packet of the tail is likely to play. */
  #lastSoundSeconds = 0;
  #nominalRate = NaN;
  #seenFrames = -1;
  #seenBytes = -1;
  #samplesLeft = 0;
  readonly #chunk = new Uint8Array(SAMPLE_BYTES);
  readonly #packet = new Packet();

  constructor(private readonly index: FrameIndex, private readonly segments: Segments) {}

  /** Takes in what has been added. `nominalRate` is that of `info`. Call it before anything else. */
  refresh(nominalRate: number): this {
    const { frames } = this.index;
    if (nominalRate !== this.#nominalRate || frames < this.#seenFrames) {
      this.#nominalRate = nominalRate;
      this.#runs = [{ frame: 0, seconds: 0, framesPerSecond: nominalRate }];
      this.#resume = null;
    } else if (frames === this.#seenFrames && this.segments.size === this.#seenBytes) return this;
    this.#seenFrames = frames;
    this.#seenBytes = this.segments.size;
    this.#samplesLeft = MAX_SAMPLES;
    const last = this.#sampleFrom(frames - 1, -1);
    const from = this.#resume?.sample ?? this.#sampleFrom(this.index.firstFrame, frames);
    if (from && last && last.frame > from.frame) {
      this.#runs.length = this.#resume?.runCount ?? 1;
      this.#measure(from, last);
    }
    this.#tail = last && this.#tailAfter(last);
    // A file that a ring deletes would keep its space on the disk.
    this.segments.closeFile();
    return this;
  }

  get endSeconds(): number {
    const tail = this.#tail;
    return tail
      ? tail.seconds + lengthOf(tail.sound!) + this.#lastSoundSeconds
      : this.secondsAt(this.index.frames);
  }

  secondsAt(frame: number): number {
    const runs = this.#runs;
    const run = runs[firstWhere(1, runs.length, (at) => runs[at].frame > frame) - 1];
    return run.seconds + (frame - run.frame) / run.framesPerSecond;
  }

  /** With a fraction, between two frames. */
  frameAt(seconds: number): number {
    const run = this.#runs[this.#runIndexAt(seconds)];
    return run.frame + (seconds - run.seconds) * run.framesPerSecond;
  }

  /** Where the pictures have stopped, the place in the sound at or before `seconds`, or the next after it. */
  soundEntry(seconds: number, which: "entryAt" | "entryAfter"): SeekPoint | null {
    const run = this.#tail && seconds >= this.#tail.seconds
      ? this.#tail
      : this.#runs[this.#runIndexAt(seconds)];
    if (!run.sound) return null;
    const originSeconds = run.seconds + run.sound.offsetSeconds;
    const entry = run.sound.entries[which](seconds - originSeconds);
    if (!entry || originSeconds + entry.seconds <= run.seconds) return null;
    if (which === "entryAt" && seconds < originSeconds) return null;
    return { seconds: originSeconds + entry.seconds, position: entry.position };
  }

  #runIndexAt(seconds: number): number {
    return firstWhere(1, this.#runs.length, (at) => this.#runs[at].seconds > seconds) - 1;
  }

  /** Halves the stretch until each part has a steady rate. */
  #measure(from: Sample, to: Sample): void {
    const frames = to.frame - from.frame;
    const seconds = secondsBetween(from, to);
    const middle = this.#samplesLeft > 0 && frames > 1
      ? this.#sampleFrom(from.frame + (frames >> 1), to.frame)
      : null;
    const fits = (rate: number): boolean =>
      [middle ?? to, to].every((sample) =>
        Math.abs(secondsBetween(from, sample) - (sample.frame - from.frame) / rate) <= TOLERANCE_SECONDS
      );
    const rate = frames / seconds;
    if (fits(this.#nominalRate)) return this.#addRun(from, this.#nominalRate);
    if (middle) {
      if (frames > 3 && seconds > 0 && fits(rate)) return this.#addRun(from, rate);
      this.#measure(from, middle);
      return this.#measure(middle, to);
    }
    const maxSeconds = Math.max(MAX_STEP_SECONDS, 2 * frames / this.#nominalRate);
    if (seconds > 0 && seconds <= maxSeconds) return this.#addRun(from, rate);
    const sound = frames <= MAX_TRIES ? this.#soundBetween(from, to.position) : undefined;
    if (!sound) return this.#addRun(from, this.#nominalRate);
    const hasJumped = Math.abs(seconds - lengthOf(sound)) > MAX_STEP_SECONDS || seconds <= 0;
    this.#addRun(from, frames / (hasJumped ? lengthOf(sound) : seconds), sound);
  }

  #addRun(from: Sample, framesPerSecond: number, sound?: Sound): void {
    this.#resume = { sample: from, runCount: this.#runs.length };
    const previous = this.#runs.at(-1)!;
    if (!sound && !previous.sound && previous.framesPerSecond === framesPerSecond) return;
    this.#runs.push({ frame: from.frame, seconds: this.secondsAt(from.frame), framesPerSecond, sound });
  }

  #tailAfter(last: Sample): Run | null {
    const { size } = this.segments;
    // The entries take in by themselves what has been added.
    if (this.#tail?.frame === last.frame) return this.#tail;
    const timestamps = this.#timestampsBefore(size, last.position);
    // The index may only be behind the data.
    if (timestamps.some((each) => each.isVideo && secondsBetween(last, each) > MAX_STEP_SECONDS)) return null;
    const [final, previous] = timestamps.filter(({ isVideo }) => !isVideo).reverse();
    if (!final || Math.abs(secondsBetween(last, final)) <= MAX_STEP_SECONDS) return null;
    const sound = this.#soundBetween(last, Infinity);
    if (!sound) return null;
    this.#lastSoundSeconds = previous ? Math.max(0, Math.min(secondsBetween(previous, final), 1)) : 0;
    return { frame: last.frame, seconds: this.secondsAt(last.frame), framesPerSecond: NaN, sound };
  }

  #soundBetween(from: Sample, endPosition: number): Sound | undefined {
    const { segments } = this;
    const bytes: StoredBytes = {
      get size(): number {
        return Math.min(endPosition, segments.size);
      },
      read: (position, into) =>
        segments.read(position, into.subarray(0, Math.max(0, endPosition - position))),
    };
    let start: IndexedFrame = from;
    for (let tries = 0; tries < MAX_TRIES; tries++) {
      // A multiplexer may hold the last pictures back, behind seconds of later sound.
      const previous = this.#timestampsBefore(start.position).findLast(({ isVideo }) => !isVideo);
      const leadSeconds = previous ? secondsBetween(from, previous) : 0;
      const isLate = leadSeconds > MAX_STEP_SECONDS && leadSeconds < MAX_LATE_SECONDS;
      const earlier: IndexedFrame | null = isLate ? this.index.keyframeFrom(start.frame - 1, -1) : null;
      if (!earlier) break;
      start = earlier;
    }
    const entries = new StreamEntries(bytes, undefined, start.position);
    const origin = entries.entryAt(0);
    if (!origin) return undefined;
    const [first] = this.#timestampsIn(origin.position, bytes.size);
    const offsetSeconds = first ? secondsBetween(from, first) : 0;
    const isSameClock = Math.abs(offsetSeconds) <= Math.max(MAX_STEP_SECONDS, entries.endSeconds);
    const sound = { entries, offsetSeconds: isSameClock ? offsetSeconds : 0 };
    return lengthOf(sound) >= MAX_STEP_SECONDS / 2 ? sound : undefined;
  }

  /** The first frame that has a timestamp, from `start` towards `end`, which is left out. */
  #sampleFrom(start: number, end: number): Sample | null {
    const { index } = this;
    const step = Math.sign(end - start);
    for (let frame = start; frame !== end && Math.abs(frame - start) < MAX_TRIES; frame += step) {
      this.#samplesLeft--;
      const entry = index.at(frame);
      const position = index.positionOf(entry);
      if (position === null) continue;
      const next = frame + 1 < index.frames ? index.positionOf(index.at(frame + 1)) : null;
      const timestamps = this.#timestampsIn(position, next ?? Infinity);
      // Each frame of radio is a keyframe.
      const found = timestamps.find(({ isVideo }) => isVideo) ?? (entry.keyframe ? timestamps[0] : undefined);
      if (found) return { frame, position, dtsTicks: found.dtsTicks };
    }
    return null;
  }

  /** Those of the last `SAMPLE_BYTES` before `end`. A packet starts at `aligned`. */
  #timestampsBefore(end: number, aligned: number = end): Timestamp[] {
    const start = Math.max(this.segments.start, end - SAMPLE_BYTES);
    return this.#timestampsIn(aligned + Math.ceil((start - aligned) / PACKET_BYTES) * PACKET_BYTES, end);
  }

  /** Looks at the first `SAMPLE_BYTES` only. */
  #timestampsIn(start: number, end: number): Timestamp[] {
    const [chunk, packet, view] = [this.#chunk, this.#packet, viewOf(this.#chunk)];
    const count = this.segments.read(start, chunk.subarray(0, Math.max(0, end - start)));
    const timestamps = [];
    for (let at = 0; at + PACKET_BYTES <= count && chunk[at] === SYNC_BYTE; at += PACKET_BYTES) {
      if (!packet.parse(chunk, view, at) || !startsMediaPes(packet)) continue;
      const { payloadStart } = packet;
      const dtsTicks = dtsTicksAt(chunk, payloadStart);
      if (Number.isNaN(dtsTicks) || payloadStart + pesHeaderBytesAt(chunk, payloadStart) > packet.end) {
        continue;
      }
      timestamps.push({ dtsTicks, isVideo: isVideoStreamId(streamIdAt(chunk, payloadStart)) });
    }
    return timestamps;
  }
}

function secondsBetween(from: Sample | Timestamp, to: Sample | Timestamp): number {
  return ticksBetween(from.dtsTicks, to.dtsTicks) / TICKS_PER_SECOND;
}

function lengthOf({ entries, offsetSeconds }: Sound): number {
  return offsetSeconds + entries.endSeconds;
}

/** The times of a recording as it is now. Its files are closed again, so only `secondsAt` and `frameAt` work. */
export function readFrameTimes(folder: string): Pick<FrameTimes, "secondsAt" | "frameAt"> {
  using segments = new Segments(folder);
  using file = openIfPresent(`${folder}/${INDEX_FILE}`);
  return new FrameTimes(new FrameIndex(file, segments), segments).refresh(readInfo(folder).framesPerSecond);
}
