import { explain } from "../explain.ts";
import type { Board, StageName } from "./board.ts";
import type { Reporter } from "./messages.ts";

/** What `Stage.step` returns when there is more to do at once. */
export const AGAIN = 0;
/** What `Stage.step` returns when only another thread can give it work. */
export const UNTIL_RUNG = Infinity;

/** A thread's work, one item at a time, so that the state can change between any two. */
export interface Stage extends Disposable {
  /** Returns how many milliseconds to sleep, unless rung. */
  step(): number;
}

/** Runs a stage until the player closes. */
export function runStage(make: () => Stage, board: Board, name: StageName, report: Reporter): void {
  const bell = board.bells[name];
  let stage: Stage | undefined;
  let failed = false;
  while (true) {
    const count = bell.count;
    let sleepMs = UNTIL_RUNG;
    board.gate.enter();
    board.markStep(name);
    try {
      if (board.cells.quitting) break;
      if (!failed) sleepMs = (stage ??= make()).step();
    } catch (error) {
      // What it owns is kept until the end: other threads may still be using it.
      failed = true;
      const { code, message } = explain(error);
      report({ type: "failure", code, message });
    } finally {
      board.markStep(name);
      board.gate.leave();
    }
    if (sleepMs > 0) bell.wait(count, sleepMs);
  }
  stage?.[Symbol.dispose]();
}
