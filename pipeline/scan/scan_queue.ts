import { isHorizontal } from "../tuner/same_multiplex.ts";
import { isSatellite, type Tuning } from "../types/tuning.ts";
import type { NetworkEntry } from "../transport/tables/nit.ts";

/** The most candidates in one scan. The fullest satellite has a few hundred transponders. */
export const MAX_CANDIDATES = 4096;
/** Covers the offsets of transmitters, and is well short of the next channel. */
const SAME_CHANNEL_HZ = 600_000;
/** Tables and NITs round a transponder's frequency differently. */
const SAME_TRANSPONDER_HZ = 4_000_000;
/** Satellites this close are in the same beam of a dish, and their operators round positions differently. */
const SAME_POSITION_DEGREES = 0.6;

/** One place to look for a multiplex. */
export interface Candidate {
  /** Tried in turn until one locks. They share a frequency. */
  tunings: Tuning[];
  /** It comes from a band plan, most of whose channels are empty, rather than from a table or a NIT. */
  isGuess?: boolean;
  /** It is another transmitter of this multiplex, and not worth trying once that has been received. */
  standsInFor?: NetworkEntry;
}

/** Whether a tuner that is sent to either would lock to the same signal. */
export function sameCarrier(a: Tuning, b: Tuning): boolean {
  const apartHz = Math.abs(a.frequencyHz - b.frequencyHz);
  if (!isSatellite(a.system)) return apartHz <= SAME_CHANNEL_HZ;
  const halfWidthHz = Math.min(a.symbolRate ?? Infinity, b.symbolRate ?? Infinity) / 2;
  return apartHz <= Math.min(SAME_TRANSPONDER_HZ, halfWidthHz) && isHorizontal(a) === isHorizontal(b) &&
    a.satelliteNumber === b.satelliteNumber && samePosition(a.orbitalDegrees, b.orbitalDegrees);
}

/** A position that is not known may be any. */
export function samePosition(aDegrees?: number, bDegrees?: number): boolean {
  return aDegrees === undefined || bDegrees === undefined ||
    Math.abs(aDegrees - bDegrees) <= SAME_POSITION_DEGREES;
}

/** With no stream named, a DVB-T2 tuner takes the first PLP. */
const sameStream = (a: Tuning, b: Tuning): boolean => (a.streamId ?? 0) === (b.streamId ?? 0);

/** What decides whether a tuner locks. It finds the rest by itself. */
function attemptKey(tuning: Tuning): string {
  const { system, frequencyHz, bandwidthHz, symbolRate, streamId, scramblingIndex, satelliteNumber } = tuning;
  const modulation = /^DVBT|ISDBT|DTMB/.test(system) ? "" : tuning.modulation;
  const stream = [streamId ?? 0, scramblingIndex ?? 0];
  const dish = [isHorizontal(tuning), satelliteNumber, tuning.orbitalDegrees];
  return [system, frequencyHz, bandwidthHz, symbolRate, modulation, stream, dish].join();
}

/** The candidates still to try. No attempt is made twice in the same way, and none on a multiplex that has been received. */
export class ScanQueue {
  /** Candidates were left out, as there were more than `MAX_CANDIDATES`. */
  overflowed: boolean = false;
  #waiting: Candidate[] = [];
  readonly #running: Set<Candidate> = new Set();
  readonly #received: Tuning[] = [];
  readonly #attemptKeys: Set<string> = new Set();
  #accepted: number = 0;
  #finished: number = 0;

  get finished(): number {
    return this.#finished;
  }

  get total(): number {
    return this.#finished + this.#running.size + this.#waiting.length;
  }

  add(candidate: Candidate): void {
    // A guess was given less time, so it does not rule out what a NIT announces.
    const keyOf = (tuning: Tuning): string => `${attemptKey(tuning)} ${candidate.isGuess ?? false}`;
    const tunings = candidate.tunings.filter((tuning) => !this.#attemptKeys.has(keyOf(tuning)));
    if (!tunings.length || this.#isReceived(tunings[0])) return;
    this.overflowed = this.#accepted >= MAX_CANDIDATES;
    if (this.overflowed) return;
    this.#accepted++;
    for (const tuning of tunings) this.#attemptKeys.add(keyOf(tuning));
    this.#waiting.push({ ...candidate, tunings });
  }

  /** The next to try. One on the same carrier as a running one waits for that one's outcome. */
  take(): Candidate | undefined {
    const running = [...this.#running];
    const isFree = ({ tunings }: Candidate): boolean =>
      !running.some((other) => sameCarrier(other.tunings[0], tunings[0]));
    const next = this.#waiting.find((candidate) => !candidate.standsInFor && isFree(candidate)) ??
      this.#waiting.find(isFree);
    if (!next) return undefined;
    this.drop((candidate) => candidate === next);
    this.#running.add(next);
    return next;
  }

  putBack(candidate: Candidate): void {
    this.#running.delete(candidate);
    this.#waiting.unshift(candidate);
  }

  finish(candidate: Candidate, received?: Tuning): void {
    this.#running.delete(candidate);
    this.#finished++;
    if (!received) return;
    this.#received.push(received);
    this.drop(({ tunings }) => sameCarrier(tunings[0], received) && sameStream(tunings[0], received));
  }

  drop(isUnwanted: (candidate: Candidate) => boolean): void {
    this.#waiting = this.#waiting.filter((candidate) => !isUnwanted(candidate));
  }

  #isReceived(tuning: Tuning): boolean {
    return this.#received.some((other) => sameCarrier(other, tuning) && sameStream(other, tuning));
  }
}
