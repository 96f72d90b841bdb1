// Pausing live television loses no programme, however long ago its keyframe arrived.
import { monotonicUs } from "../../ffi/libc.ts";
import { Player } from "../../mod.ts";
import { PreRollBuffer } from "../../pipeline/threads/pre_roll_buffer.ts";
import { makeClip } from "../support/clips.ts";
import { scratchFolder } from "../support/programs.ts";
import { eventually } from "../support/running.ts";
import { assert, test } from "../support/test.ts";

/** Sends `bytes` at once, as a server does to a new client, and then nothing: no later keyframe can help. */
function burstServer(bytes) {
  const streams = [];
  const start = (stream) => (streams.push(stream), stream.enqueue(bytes));
  const server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    () => new Response(new ReadableStream({ start })),
  );
  return {
    url: `http://127.0.0.1:${server.addr.port}/`,
    async [Symbol.asyncDispose]() {
      for (const stream of streams) await Promise.try(() => stream.close()).catch(() => {});
      await server.shutdown();
    },
  };
}

async function watch(folder, url) {
  const timeshift = { folder, sizeBytes: 2 ** 26 };
  const player = new Player({ display: "none", audioDevice: "none", timeshift });
  player.play({ kind: "url", url }).catch(() => {});
  await eventually(() => player.progress);
  return player;
}

const makeLongGop = (folder) =>
  makeClip(`${folder}/a.ts`, { seconds: 30, size: "64x48", video: "-c:v libx264 -preset ultrafast -g 1000" });

test("a pause goes on from its picture, whose keyframe came in a burst long before", async () => {
  using scratch = scratchFolder();
  await using server = burstServer(Deno.readFileSync(await makeLongGop(scratch.path)));
  await using player = await watch(scratch.path, server.url);
  await eventually(() => player.progress.positionSeconds > 4.6, 20);
  const before = player.progress.positionSeconds;
  const askedMs = performance.now();
  await player.pause();
  const { timeshifted, positionSeconds } = player.progress;
  assert.ok(timeshifted);
  // The timeshift begins with the stream's only keyframe, so both positions count from there.
  const latest = before + (performance.now() - askedMs) / 1000;
  assert.ok(
    positionSeconds > before - 0.2 && positionSeconds < latest + 0.2,
    `${before}, ${positionSeconds}`,
  );
  await player.resume();
  await eventually(() => player.progress.positionSeconds > positionSeconds + 0.2);
});

test("a pause before the first keyframe starts a timeshift without waiting for one", async () => {
  using scratch = scratchFolder();
  await using server = burstServer(Deno.readFileSync(await makeLongGop(scratch.path)).subarray(188 * 60));
  await using player = await watch(scratch.path, server.url);
  await eventually(() => player.state === "play");
  await player.pause();
  assert.deepEqual([player.progress.timeshifted, player.progress.positionSeconds], [true, 0]);
});

test("a pre-roll that is held grows beyond its usual size", () => {
  const preRoll = new PreRollBuffer();
  preRoll.heldSinceUs = monotonicUs() - 1e6;
  for (let read = 0; read < 400; read++) {
    preRoll.space()[0] = read % 256;
    preRoll.keep(100_000);
  }
  const kept = preRoll.take();
  assert.equal(kept.length, 400 * 100_000);
  for (let read = 0; read < 400; read++) assert.equal(kept[read * 100_000], read % 256);
});
