import type { Notifiable } from "./wake_event.ts";

const WRITTEN = 0;
const READ = 1;
const READER_WAITS = 2;
/** The writer is notified when the length has fallen below this. */
const WRITER_WAITS_BELOW = 3;
const HEADER_BYTES = 16;

/**
 * A bounded queue of records of numbers, from one thread to another. A side that finds it empty or full is
 * notified when that changes, and only then, so that threads are not woken for nothing.
 */
export class SlotRing {
  readonly #header: Int32Array<SharedArrayBuffer>;
  readonly #fields: Float64Array<SharedArrayBuffer>;
  readonly capacity: number;

  static allocate(capacity: number, fieldCount: number): SharedArrayBuffer {
    return new SharedArrayBuffer(HEADER_BYTES + capacity * fieldCount * 8);
  }

  constructor(
    memory: SharedArrayBuffer,
    private readonly fieldCount: number,
    private readonly writerEvent: Notifiable,
    private readonly readerEvent: Notifiable,
  ) {
    this.#header = new Int32Array(memory, 0, HEADER_BYTES / 4);
    this.#fields = new Float64Array(memory, HEADER_BYTES);
    this.capacity = this.#fields.length / fieldCount;
  }

  /** Positions count to twice the capacity, which distinguishes full from empty. */
  get length(): number {
    const ahead = Atomics.load(this.#header, WRITTEN) - Atomics.load(this.#header, READ);
    return ahead < 0 ? ahead + 2 * this.capacity : ahead;
  }

  /** The slot that the writer fills next. */
  get writeSlot(): number {
    return Atomics.load(this.#header, WRITTEN) % this.capacity;
  }

  get readSlot(): number {
    return Atomics.load(this.#header, READ) % this.capacity;
  }

  /** Has the writer notified by the first `pop` that leaves at most `length`. Look again for room before sleeping. */
  askForRoom(length: number = this.capacity - 1): void {
    Atomics.store(this.#header, WRITER_WAITS_BELOW, length + 1);
  }

  hasRoom(): boolean {
    if (this.length < this.capacity) return true;
    this.askForRoom();
    return this.length < this.capacity;
  }

  hasItem(): boolean {
    if (this.length > 0) return true;
    Atomics.store(this.#header, READER_WAITS, 1);
    return this.length > 0;
  }

  field(slot: number, field: number): number {
    return this.#fields[slot * this.fieldCount + field];
  }

  setField(slot: number, field: number, value: number): void {
    this.#fields[slot * this.fieldCount + field] = value;
  }

  /** Hands the filled `writeSlot` to the reader. */
  push(): void {
    this.#advance(WRITTEN);
    if (Atomics.exchange(this.#header, READER_WAITS, 0)) this.readerEvent.notify();
  }

  /** Hands `readSlot` back to the writer. */
  pop(): void {
    this.#advance(READ);
    if (this.length >= Atomics.load(this.#header, WRITER_WAITS_BELOW)) return;
    Atomics.store(this.#header, WRITER_WAITS_BELOW, 0);
    this.writerEvent.notify();
  }

  #advance(position: number): void {
    Atomics.store(this.#header, position, (Atomics.load(this.#header, position) + 1) % (2 * this.capacity));
  }
}
