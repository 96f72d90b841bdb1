export interface Notifiable {
  notify(): void;
}

/**
 * Wakes the main thread. The thread reads `count`, looks for work, and then waits with that count,
 * so a notification in between is never missed.
 */
export class WakeEvent implements Notifiable {
  constructor(private readonly words: Int32Array<SharedArrayBuffer>, private readonly index: number) {}

  get count(): number {
    return Atomics.load(this.words, this.index);
  }

  notify(): void {
    Atomics.add(this.words, this.index, 1);
    Atomics.notify(this.words, this.index);
  }

  async waitAsync(count: number, timeoutMs: number = Infinity): Promise<void> {
    await Atomics.waitAsync(this.words, this.index, count, timeoutMs).value;
  }
}
