// Hashes, and an index from a hash to rows that costs 6 to 10 bytes a row. A `Map` would cost five times that.
import { forEachIndex, type Steps } from "../../base/steps.ts";

const FNV_OFFSET = 0x811c9dc5;
const FNV_PRIME = 0x01000193;
const GOLDEN_RATIO = 0x9e3779b1;

/** FNV-1a. It is 0 for no text, and only then. Stored lists hold these, so it must not change. */
export function hashOf(text: string | undefined, seed: number = FNV_OFFSET): number {
  if (!text) return 0;
  let hash = seed;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), FNV_PRIME);
  return hash >>> 0 || 1;
}

/** Never 0. */
export function combine(first: number, second: number): number {
  const mixed = Math.imul(first ^ first >>> 15, GOLDEN_RATIO) + second | 0;
  return Math.imul(mixed ^ mixed >>> 13, FNV_PRIME) >>> 0 || 1;
}

/** Shorter arrays are not worth pages of their own. */
const MIN_MAPPED_LENGTH = 2 ** 16;

/**
 * Zeros. V8 maps a resizable buffer itself, so its pages take no memory until they are written, and go back to the
 * system when it is released. With malloc, neither is sure.
 */
export function allocate(length: number): Uint32Array<ArrayBuffer> {
  if (length < MIN_MAPPED_LENGTH) return new Uint32Array(length);
  const maxByteLength = length * Uint32Array.BYTES_PER_ELEMENT;
  return new Uint32Array(new ArrayBuffer(maxByteLength, { maxByteLength }), 0, length);
}

/** Frees arrays of `allocate` now. The collector is slow to notice memory outside its heap. */
export function release(...arrays: Uint32Array<ArrayBuffer>[]): void {
  for (const { buffer } of arrays) if (buffer.resizable) buffer.resize(0);
}

/** Finds the rows that have a key. The key 0 stands for none. */
export class HashIndex implements Disposable {
  /** Open addressing. A slot has the first row of one key, plus 1. */
  readonly #slots: Uint32Array<ArrayBuffer>;
  /** The next row of the same key, plus 1. */
  readonly #next: Uint32Array<ArrayBuffer>;

  /** It is empty until rows are added. */
  constructor(private readonly keys: Uint32Array) {
    this.#slots = allocate(Math.ceil(keys.length * 1.4) + 1);
    this.#next = allocate(keys.length);
  }

  static *of(keys: Uint32Array): Steps<HashIndex> {
    const index = new HashIndex(keys);
    yield* forEachIndex(keys.length, (at) => index.add(keys.length - 1 - at));
    return index;
  }

  #slotOf(key: number): number {
    const slots = this.#slots;
    let slot = Math.floor((Math.imul(key, GOLDEN_RATIO) >>> 0) / 2 ** 32 * slots.length);
    while (slots[slot] && this.keys[slots[slot] - 1] !== key) slot = (slot + 1) % slots.length;
    return slot;
  }

  /** It comes before the rows that have its key already. */
  add(row: number): void {
    if (!this.keys[row]) return;
    const slot = this.#slotOf(this.keys[row]);
    if (this.#slots[slot]) this.#next[row] = this.#slots[slot];
    this.#slots[slot] = row + 1;
  }

  /** -1 if there is none. */
  first(key: number): number {
    return this.#slots[this.#slotOf(key)] - 1;
  }

  /** -1 if there is none. */
  after(row: number): number {
    return this.#next[row] - 1;
  }

  *rows(key: number): Generator<number> {
    for (let row = this.first(key); row >= 0; row = this.after(row)) yield row;
  }

  [Symbol.dispose](): void {
    release(this.#slots, this.#next);
  }
}
