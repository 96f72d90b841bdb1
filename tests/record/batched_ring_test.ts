import { startRecording } from "../../pipeline/record/recorder.ts";
import { scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { dataOf, until } from "./judges.ts";
import { frameNumbersIn, liveFeed, Programme, range } from "./live_feed.ts";

test("a ring gets every frame, whether or not it is written in batches", async () => {
  using scratch = scratchFolder();
  using feed = liveFeed();
  const programme = new Programme();
  const ring = { kind: "ring", folder: scratch.path, sizeBytes: 2 ** 24 };
  const recording = await startRecording(feed.streamHandle, ring, { preRoll: programme.next(50) });
  for (const isBatched of [true, false, true]) {
    recording.setBatched(isBatched);
    await feed.send(programme.next(50));
    await until(() => Deno.statSync(`${scratch.path}/index`).size === 8 * programme.frames);
  }
  await recording.stop();
  recording.setBatched(false);
  assert.deepEqual(frameNumbersIn(dataOf(scratch.path)), range(0, programme.frames));
});
