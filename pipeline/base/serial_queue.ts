/** Runs tasks one at a time, in the order given. A task that fails does not stop those after it. */
export class SerialQueue {
  #last: Promise<unknown> = Promise.resolve();

  /** Settles as the task does. A task must not await a later one of the same queue. */
  run<T>(task: () => T | Promise<T>): Promise<T> {
    const result = this.#last.then(task);
    this.#last = result.catch(() => {});
    return result;
  }

  /** Resolves when the tasks given so far have settled. */
  async idle(): Promise<void> {
    await this.#last;
  }
}
