// Drops what a live server sends a second time. Many begin each connection with their last seconds, from any byte.
//
// The stream is remembered as spans. Each begins with a packet that carries a timestamp, and so is unique, and lasts
// until the next such packet. Other packets (tables, stuffing, silence) recur by right, so one of them is dropped
// only from a span that is being repeated.
import {
  continuityCounterAt,
  NULL_PID,
  PACKET_BYTES,
  pidAt,
  SYNC_BYTE,
} from "../../transport/packets/packet.ts";
import { concat, decodeTicksAt, findSync, SYNC_SPAN_BYTES, ticksBetween } from "./stream_packets.ts";

/** Two generations are kept. Each is 100 MB of stream (40 s at 20 Mbit/s), or about two minutes if that is less. */
const GENERATION_PACKETS = 2 ** 19;
const GENERATION_SPANS = 2 ** 13;
/** A stream without timestamps, such as a scrambled one, is neither held back nor remembered beyond this. */
const MAX_SPAN_PACKETS = 2 ** 13;
const HEADER_BYTES = 4;
const COUNTER_BITS = 4;
const NO_BYTES = new Uint8Array(0);

/** FNV-1a of the PID and the payload, above the continuity counter. It fits V8's small integers. */
function hashAt(bytes: Uint8Array, at: number): number {
  let hash = pidAt(bytes, at);
  for (let index = at + HEADER_BYTES; index < at + PACKET_BYTES; index++) {
    hash = Math.imul(hash ^ bytes[index], 0x0100_0193);
  }
  return hash >>> 6 << COUNTER_BITS | continuityCounterAt(bytes, at);
}

/** Without the counter, which a server may number anew for each client. */
function contentOf(hash: number): number {
  return hash >> COUNTER_BITS;
}

/** 33 bits of timestamp and 20 of content, which a double holds exactly. */
function keyOf(ticks: number, hash: number): number {
  return ticks * 2 ** 20 + (contentOf(hash) & 0xf_ffff);
}

/** The end of the longest run of `next`, from `start`, with which `previous` ends; or 0. */
function overlapEnd(previous: number[], next: number[], start: number): number {
  for (let length = Math.min(previous.length, next.length - start); length > 0; length--) {
    let same = 0;
    while (same < length && previous[previous.length - length + same] === next[start + same]) same++;
    if (same === length) return start + length;
  }
  return 0;
}

/** The packet that begins with `start` and ends with `rest`, which may overlap; or null. `next` follows `rest`. */
function rejoin(start: Uint8Array, rest: Uint8Array, next: Uint8Array): Uint8Array | null {
  const overlapBytes = start.length + rest.length - next.length;
  const comesWhole = start.length >= HEADER_BYTES && start.every((byte, at) => byte === next[at]);
  if (comesWhole || overlapBytes < 0 || rest.length >= next.length) return null;
  const agree = start.subarray(start.length - overlapBytes).every((byte, at) => byte === rest[at]);
  return agree ? concat([start, rest.subarray(overlapBytes)]) : null;
}

/** Spans that have ended, packed: as arrays they would take three times the memory. */
class Generation {
  /** Each span's length, then its hashes. Pages take memory only once they are written. */
  readonly #words = new Uint32Array(GENERATION_PACKETS + GENERATION_SPANS + MAX_SPAN_PACKETS + 1);
  readonly #starts = new Map<number, number>();
  #length = 0;
  #packets = 0;

  get isFull(): boolean {
    return this.#packets >= GENERATION_PACKETS || this.#length - this.#packets >= GENERATION_SPANS;
  }

  add(key: number, hashes: number[]): void {
    this.#starts.set(key, this.#length);
    this.#words[this.#length] = hashes.length;
    this.#words.set(hashes, this.#length + 1);
    this.#length += 1 + hashes.length;
    this.#packets += hashes.length;
  }

  get(key: number): number[] | undefined {
    const start = this.#starts.get(key);
    return start === undefined ? start : [...this.#words.subarray(start + 1, start + 1 + this.#words[start])];
  }

  clear(): this {
    this.#starts.clear();
    this.#length = this.#packets = 0;
    return this;
  }
}

/** What is known while the start of a new connection may be a repeat. */
interface Comparison {
  /** The packets before the first timestamp, which tells where they belong. Null once that has come. */
  leading: Uint8Array[] | null;
  /** The packet that the break cut in two, if the new connection begins with its rest. */
  rejoined: Uint8Array | null;
  /** The span in which the break came. */
  lastSpan: number[];
  lastKey: number;
  /** Each PID's timestamp at the break. */
  lastTicks: Map<number, number>;
  /** The span that is being repeated, and how often each content is still to come in it. */
  repeated: { span: number[]; counts: Map<number, number> } | null;
}

/** Within one connection it passes every byte. */
export class RepeatFilter {
  /** The hashes of each span's packets, by its first packet's key. */
  #newerSpans: Generation | undefined;
  #olderSpans: Generation | undefined;
  readonly #ticksByPid = new Map<number, number>();
  #span: number[] = [];
  /** NaN if the span began without a timestamp. */
  #spanKey = NaN;
  #packetBytes = 0;
  #isInSync = false;
  /** Less than a packet, or too little to find one in. */
  #pending: Uint8Array = NO_BYTES;
  /** The start of the packet in which the last connection broke. Null once the new one's first packet is found. */
  #cutPacket: Uint8Array | null = null;
  #comparison: Comparison | null = null;
  #output: Uint8Array[] = [];
  /** Nothing has been forgotten yet. */
  remembersStart = true;

  /** Returns the bytes to pass on. */
  push(chunk: Uint8Array): Uint8Array<ArrayBuffer> {
    const bytes = this.#pending.length ? concat([this.#pending, chunk]) : chunk;
    let at = 0;
    while (true) {
      if (!this.#isInSync) at = this.#synchronise(bytes, at);
      if (!this.#isInSync) break;
      at = this.#takePackets(bytes, at);
      if (this.#isInSync) break;
    }
    this.#pending = bytes.subarray(at);
    return concat(this.#output.splice(0));
  }

  /** What comes next is from a new connection. Returns the bytes to pass on. */
  restart(): Uint8Array<ArrayBuffer> {
    this.#placeLeading();
    this.#cutPacket = this.#isInSync ? this.#pending : NO_BYTES;
    this.#pending = NO_BYTES;
    this.#isInSync = false;
    const lastTicks = new Map(this.#ticksByPid);
    this.#comparison = {
      leading: [],
      rejoined: null,
      lastSpan: this.#span,
      lastKey: this.#spanKey,
      lastTicks,
      repeated: null,
    };
    return concat(this.#output.splice(0));
  }

  /** Returns what was held back, at the end of a file. */
  end(): Uint8Array<ArrayBuffer> {
    this.#placeLeading();
    return concat([...this.#output.splice(0), this.#pending]);
  }

  #synchronise(bytes: Uint8Array, from: number): number {
    const sync = findSync(bytes, from);
    // The rest of a cut packet is kept whole.
    const keptBytes = SYNC_SPAN_BYTES + (this.#cutPacket ? this.#packetBytes : 0);
    const end = sync?.at ?? Math.max(from, bytes.length - keptBytes);
    const skipped = bytes.subarray(from, end);
    if (!this.#comparison) this.#output.push(skipped);
    if (!sync) return end;
    if (this.#cutPacket?.length) {
      this.#comparison!.rejoined = rejoin(
        this.#cutPacket,
        skipped,
        bytes.subarray(end, end + sync.packetBytes),
      );
    }
    this.#cutPacket = null;
    this.#packetBytes = sync.packetBytes;
    this.#isInSync = true;
    return end;
  }

  #takePackets(bytes: Uint8Array, from: number): number {
    const size = this.#packetBytes;
    let at = from;
    for (; this.#comparison && at + size <= bytes.length && bytes[at] === SYNC_BYTE; at += size) {
      this.#compare(bytes.subarray(at, at + size), this.#comparison);
    }
    const passedFrom = at;
    for (; at + size <= bytes.length && bytes[at] === SYNC_BYTE; at += size) this.#remember(bytes, at);
    this.#output.push(bytes.subarray(passedFrom, at));
    this.#isInSync = at === bytes.length || bytes[at] === SYNC_BYTE;
    return at;
  }

  #compare(packet: Uint8Array, comparison: Comparison): void {
    const ticks = decodeTicksAt(packet, 0);
    const hash = hashAt(packet, 0);
    if (!Number.isNaN(ticks)) this.#beginSpan(comparison, keyOf(ticks, hash), pidAt(packet, 0), ticks);
    if (comparison.leading) {
      if (comparison.leading.push(packet) < MAX_SPAN_PACKETS) return;
      this.#placeLeading();
      this.#comparison = null;
      return;
    }
    const counts = comparison.repeated?.counts;
    const count = counts?.get(contentOf(hash));
    if (count) counts!.set(contentOf(hash), count - 1);
    else this.#pass(packet);
  }

  #beginSpan(comparison: Comparison, key: number, pid: number, ticks: number): void {
    // What follows the last span is new even if it is known: the server plays a loop.
    const isPastBreak = comparison.repeated?.span === comparison.lastSpan;
    const span = isPastBreak ? undefined : this.#findSpan(key, comparison);
    if (span) {
      const counts = new Map<number, number>();
      for (const content of span.map(contentOf)) counts.set(content, (counts.get(content) ?? 0) + 1);
      comparison.repeated = { span, counts };
      comparison.leading = null;
      return;
    }
    this.#placeLeading();
    comparison.repeated = null;
    // An older span was missed in an earlier break, and repeats may still follow it.
    if (isPastBreak || ticksBetween(comparison.lastTicks.get(pid) ?? NaN, ticks) > 0) this.#comparison = null;
  }

  #findSpan(key: number, { lastKey, lastSpan }: Comparison): number[] | undefined {
    if (key === lastKey) return lastSpan;
    return key === this.#spanKey ? this.#span : this.#newerSpans?.get(key) ?? this.#olderSpans?.get(key);
  }

  /** Passes on the leading packets, but for those with which the last connection ended. */
  #placeLeading(): void {
    const comparison = this.#comparison;
    if (!comparison?.leading) return;
    const { leading, lastSpan, rejoined } = comparison;
    comparison.leading = null;
    const hashes = leading.map((packet) => hashAt(packet, 0));
    // A server may put tables of its own first.
    const firstPes = Math.max(0, leading.findIndex((packet) => this.#ticksByPid.has(pidAt(packet, 0))));
    const overlap = overlapEnd(lastSpan, hashes, 0) || overlapEnd(lastSpan, hashes, firstPes);
    // Null packets are all alike, so they prove nothing.
    const repeatedCount = leading.slice(0, overlap).every((packet) => pidAt(packet, 0) === NULL_PID)
      ? 0
      : overlap;
    if (rejoined && !repeatedCount) this.#pass(rejoined);
    for (const packet of leading.slice(repeatedCount)) this.#pass(packet);
  }

  #pass(packet: Uint8Array): void {
    this.#remember(packet, 0);
    this.#output.push(packet);
  }

  #remember(bytes: Uint8Array, at: number): void {
    const hash = hashAt(bytes, at);
    const ticks = decodeTicksAt(bytes, at);
    if (!Number.isNaN(ticks) || this.#span.length >= MAX_SPAN_PACKETS) {
      this.#endSpan();
      this.#spanKey = keyOf(ticks, hash);
    }
    this.#span.push(hash);
    if (!Number.isNaN(ticks)) this.#ticksByPid.set(pidAt(bytes, at), ticks);
  }

  #endSpan(): void {
    const span = this.#span;
    this.#span = [];
    if (Number.isNaN(this.#spanKey)) return;
    if (this.#newerSpans?.isFull) {
      this.remembersStart &&= !this.#olderSpans;
      [this.#olderSpans, this.#newerSpans] = [this.#newerSpans, this.#olderSpans?.clear()];
    }
    (this.#newerSpans ??= new Generation()).add(this.#spanKey, span);
  }
}
