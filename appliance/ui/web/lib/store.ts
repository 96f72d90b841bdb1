import { useLayoutEffect, useState } from "preact/hooks";

/** A value that lives outside any component. */
export class Store<Value> {
  readonly #listeners = new Set<() => void>();
  #value: Value;

  constructor(value: Value) {
    this.#value = value;
  }

  get value(): Value {
    return this.#value;
  }

  set(value: Value): void {
    if (Object.is(value, this.#value)) return;
    this.#value = value;
    for (const listener of [...this.#listeners]) listener();
  }

  /** Returns the function that unsubscribes. */
  subscribe(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }
}

export function useStore<Value>(store: Store<Value>): Value {
  const [, setSeen] = useState({ value: store.value });
  useLayoutEffect(() => {
    const update = (): void => setSeen((seen) => seen.value === store.value ? seen : { value: store.value });
    update();
    return store.subscribe(update);
  }, [store]);
  return store.value;
}

/** One of `choices`, kept in this browser. The first is the default. */
export function preference<Choice extends string>(name: string, choices: readonly Choice[]): Store<Choice> {
  const store = new Store(choices[0]);
  // A browser may refuse storage. The choice then lasts until the page is closed.
  try {
    store.set(choices.find((choice) => choice === localStorage.getItem(name)) ?? choices[0]);
  } catch { /* See above. */ }
  store.subscribe(() => {
    try {
      localStorage.setItem(name, store.value);
    } catch { /* See above. */ }
  });
  return store;
}
