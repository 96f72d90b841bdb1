// Type-checked by shared_state_test.ts, and never run. The check fails if a marked line compiles.
import type { SharedState, SharedStateFor } from "../../pipeline/threads/shared_state.ts";

export function write(anyThread: SharedState, video: SharedStateFor<"video">): SharedStateFor<"audio"> {
  video.video.decodedFrames = video.main.generation;
  // @ts-expect-error: another thread's group
  video.main.generation = 1;
  // @ts-expect-error: no group is writable without a view
  anyThread.video.decodedFrames = 1;
  // @ts-expect-error: only the main thread may
  video.resetOutputTimes();
  // @ts-expect-error: one thread's view is not another's
  return video;
}
