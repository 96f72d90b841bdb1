import { trySetThreadNiceness } from "../../ffi/libc.ts";

/** Nice values. Video decoding can fill every core, so it yields to all but the main thread. */
const NICENESS = { ingest: -10, recorder: -10, audio: -19, display: -10, video: -6 } as const;

/** For the calling thread and those that it starts, where the user may do that. */
export function takePriorityOf(thread: keyof typeof NICENESS): void {
  trySetThreadNiceness(NICENESS[thread]);
}
