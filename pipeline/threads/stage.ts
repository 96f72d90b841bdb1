import { toYagiError } from "../base/to_yagi_error.ts";
import type { SharedState, StageName } from "./shared_state.ts";
import type { Reporter } from "./messages.ts";

/** What `Stage.step` returns when there is more to do at once. */
export const AGAIN = 0;
/** What `Stage.step` returns when only another thread can give it work. */
export const UNTIL_NOTIFIED = Infinity;

/** A thread's work, one item at a time, so that the state can change between any two. */
export interface Stage extends Disposable {
  /** Returns how many milliseconds to sleep, unless notified. */
  step(): number;
}

/** Runs a stage until the player closes. */
export function runStage(make: () => Stage, shared: SharedState, name: StageName, report: Reporter): void {
  const wakeEvent = shared.events[name];
  let stage: Stage | undefined;
  let failed = false;
  while (true) {
    const count = wakeEvent.count;
    let sleepMs = UNTIL_NOTIFIED;
    shared.barrier.enter();
    shared.markStep(name);
    try {
      if (shared.main.quitting) break;
      if (!failed) sleepMs = (stage ??= make()).step();
    } catch (error) {
      // What it owns is kept until the end: other threads may still be using it.
      failed = true;
      const { code, message } = toYagiError(error);
      report({ type: "failure", code, message });
    } finally {
      shared.markStep(name);
      shared.barrier.leave();
    }
    if (sleepMs > 0) wakeEvent.wait(count, sleepMs);
  }
  stage?.[Symbol.dispose]();
}
