import fc from "fast-check";
import { H264, INTERLACED, makeClip } from "../support/clips.ts";
import { scratchFolder, yagi } from "../support/programs.ts";
import { broadcastOverHttp, sleep, startYagi } from "../support/running.ts";
import { assert, test } from "../support/test.ts";

const COMMANDS = 2500;
/** The refusals that a viewer can earn. Any other error is a fault. */
const FAIR =
  /cannot be wound|not seekable|This is live|not live|Nothing is playing|no (later |earlier )?mark|Another mark|Only a recording|no sound track/;

test("thousands of random commands cause no hang, crash or leak", async () => {
  using folder = scratchFolder();
  const clip = await makeClip(`${folder.path}/clip.m2t`, {
    seconds: 400,
    size: "64x48",
    video: `${H264} ${INTERLACED}`,
  });
  await yagi([clip, "--record", `${folder.path}/library`, "--title", "Film"]);
  const recording = `${folder.path}/library/Film/${
    [...Deno.readDirSync(`${folder.path}/library/Film`)][0].name
  }`;
  await using server = await broadcastOverHttp(clip, 400);
  await using running = await startYagi(folder.path, [clip]);

  const usage = async () => {
    await running.must(`open ${clip}`);
    const { stats } = await running.must("status");
    await running.until((status) => status.stats.video.shown > stats.video.shown + 5);
    const count = (kind) => [...Deno.readDirSync(`/proc/${running.child.pid}/${kind}`)].length;
    return {
      descriptors: count("fd"),
      rings: [...Deno.readDirSync(folder.path)].filter(({ name }) => name === "timeshift").flatMap(
        () => [...Deno.readDirSync(`${folder.path}/timeshift`)],
      ).length,
    };
  };
  const command = fc.oneof(
    {
      weight: 120,
      arbitrary: fc.constantFrom("play", "pause", "forward", "backward", "status", "mute", "audio"),
    },
    {
      weight: 40,
      arbitrary: fc.tuple(fc.constantFrom("seek", "still"), fc.nat(200)).map((words) => words.join(" ")),
    },
    { weight: 20, arbitrary: fc.integer({ min: -30, max: 5 }).map((seconds) => `skip ${seconds}`) },
    { weight: 20, arbitrary: fc.constantFrom("mark", "mark next", "mark previous", "mark move 1", "live") },
    {
      weight: 12,
      arbitrary: fc.constantFrom("stop", "detach", "attach", `open ${clip}`, `open ${recording}`),
    },
    { weight: 1, arbitrary: fc.constant(`open ${server.url}`) },
  );
  // Deno keeps a few descriptors from the first use of the network and of the recorder.
  for (const line of [`open ${server.url}`, "pause"]) await running.must(line);
  const before = await usage();
  for (
    const [line, waitMs] of fc.sample(fc.tuple(command, fc.constantFrom(0, 0, 0, 0, 0, 0, 1, 10)), {
      seed: 4,
      numRuns: COMMANDS,
    })
  ) {
    const reply = await running.send(line);
    if (!reply.ok) assert.match(reply.error, FAIR, `${line}: ${reply.error}`);
    if (waitMs) await sleep(waitMs);
  }
  assert.deepEqual(await usage(), before);
  const { stats } = await running.must("status");
  await running.until((status) =>
    status.stats.video.shown > stats.video.shown + 10 && status.stats.audio.seconds > stats.audio.seconds
  );
  await running.must("quit");
  assert.equal((await running.child.status).code, 0, await running.log);
});
