/**
 * Wakes one thread. The thread reads `count`, looks for work, and then waits with that count,
 * so a ring in between is never missed.
 */
export class WakeEvent {
  constructor(private readonly cells: Int32Array<SharedArrayBuffer>, private readonly index: number) {}

  get count(): number {
    return Atomics.load(this.cells, this.index);
  }

  notify(): void {
    Atomics.add(this.cells, this.index, 1);
    Atomics.notify(this.cells, this.index);
  }

  wait(count: number, timeoutMs: number = Infinity): void {
    Atomics.wait(this.cells, this.index, count, timeoutMs);
  }

  /** For the main thread, which must stay responsive. */
  async waitAsync(count: number, timeoutMs: number = Infinity): Promise<void> {
    await Atomics.waitAsync(this.cells, this.index, count, timeoutMs).value;
  }
}
