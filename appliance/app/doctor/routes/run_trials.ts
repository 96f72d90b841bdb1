// The parent's side of `doctor --test`. A thread that is stuck in a driver cannot be ended, but a process can.
import { readLines } from "../../../base/lines.ts";
import type { Clip } from "../clips/clips.ts";
import { within } from "../../../base/within.ts";
import type { Conditions, Route, TrialResult } from "./trial.ts";

/** Holds the child's `TrialOrder`. */
export const ORDER_VARIABLE = "YAGI_DOCTOR_TRIALS";
/** Marks the child's replies, as drivers print on the same stream. */
export const REPLY_MARK = "\x06";

/** How long the child may go without a picture. The first timeout allows for loading FFmpeg from a memory card. */
const TIMEOUT_MS = { first: 20_000, later: 8_000 };
const MAX_LINE_BYTES = 65536;
const MAX_DRIVER_LINES = 10;

export interface TrialOrder {
  route: Route;
  clips: Clip[];
  conditions: Conditions;
}

function startChild(order: TrialOrder): Deno.ChildProcess {
  // Deno's own arguments differ between a checkout and the forms of the executable.
  const all = Deno.readTextFileSync("/proc/self/cmdline").split("\0").slice(1, -1);
  return new Deno.Command(Deno.execPath(), {
    args: [...all.slice(0, all.length - Deno.args.length), "doctor"],
    env: { [ORDER_VARIABLE]: JSON.stringify(order) },
    stdin: "null",
    stdout: "null",
    stderr: "piped",
  }).spawn();
}

/** Ends after the last clip, or after the one at which the child hung or crashed. */
async function* runChild(order: TrialOrder): AsyncIterable<TrialResult> {
  const child = startChild(order);
  const lines = readLines(child.stderr, MAX_LINE_BYTES)[Symbol.asyncIterator]();
  const printed: string[] = [];
  let timeoutMs = TIMEOUT_MS.first;
  let deadlineMs = performance.now() + timeoutMs;
  try {
    for (let left = order.clips.length; left > 0;) {
      const next = await within(deadlineMs - performance.now(), lines.next());
      const status = next?.done && await within(TIMEOUT_MS.later, child.status);
      if (status) {
        const how = status.signal ?? `status ${status.code}`;
        return yield { outcome: "crashed", messages: [`The process ended with ${how}`, ...printed] };
      }
      if (!next || next.done || performance.now() > deadlineMs && !next.value?.startsWith(REPLY_MARK)) {
        return yield { outcome: "hung", messages: [`No picture came for ${timeoutMs / 1000} s`, ...printed] };
      }
      const line = next.value ?? "";
      if (!line.startsWith(REPLY_MARK)) {
        // FFmpeg names each context by its address.
        const text = line.replace(/ @ 0x[0-9a-f]+/g, "");
        if (text && !printed.includes(text) && printed.length < MAX_DRIVER_LINES) printed.push(text);
        continue;
      }
      // The next clip may need libraries that this one did not.
      timeoutMs = TIMEOUT_MS[line === REPLY_MARK ? "later" : "first"];
      deadlineMs = performance.now() + timeoutMs;
      if (line === REPLY_MARK) continue;
      const result: TrialResult = JSON.parse(line.slice(REPLY_MARK.length));
      left--;
      yield { ...result, messages: [...result.messages, ...printed.splice(0)] };
    }
  } finally {
    try {
      child.kill("SIGKILL");
    } catch { /* It has ended. */ }
    // The next child needs the device. One that is stuck in the kernel never ends.
    await within(1000, child.status);
  }
}

/** Gives a result for each clip, in order. */
export async function* runTrials(order: TrialOrder): AsyncIterable<[Clip, TrialResult]> {
  const waiting = [...order.clips];
  while (waiting.length) {
    for await (const result of runChild({ ...order, clips: [...waiting] })) yield [waiting.shift()!, result];
  }
}
