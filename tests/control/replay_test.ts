// Replay, marks and timeshift, as a viewer drives them.
import { H264, INTERLACED, makeClip } from "../support/clips.ts";
import { ffmpeg, scratchFolder, yagi } from "../support/programs.ts";
import { broadcastOverHttp, eventually, sleep, startYagi } from "../support/running.ts";
import { assert, test } from "../support/test.ts";

/** A keyframe every second. */
const CLIP = { size: "128x72", video: `${H264} -sc_threshold 0 ${INTERLACED}` };

async function makeRecording(folder, seconds = 60) {
  const clip = await makeClip(`${folder.path}/clip.m2t`, { ...CLIP, seconds });
  await yagi([clip, "--record", `${folder.path}/library`, "--title", "Film"]);
  return `${folder.path}/library/Film/${[...Deno.readDirSync(`${folder.path}/library/Film`)][0].name}`;
}

const playing = ({ state, mode }) => state === "play" && mode === "play";

test("every mode moves the right way, and the ends of a recording stop trick play", async () => {
  using folder = scratchFolder();
  await using running = await startYagi(folder.path, [await makeRecording(folder)]);
  const { must, until } = running;
  await until(playing);
  const { stats } = await must("pause");
  await must("still 30.5");
  await until((status) => status.stats.video.shown > stats.video.shown && status.positionSeconds >= 30);
  // It is not to move on.
  await sleep(300);
  assert.equal((await must("status")).positionSeconds, 30, "a still stands on the keyframe");

  await must("forward");
  const slow = await until(({ positionSeconds }) => positionSeconds > 30.1);
  assert.ok(slow.speed === 0.5 && slow.positionSeconds < 31, "slow motion shows every frame");
  await must("backward");
  await until(({ positionSeconds, speed }) => speed === -0.5 && positionSeconds === 29);
  await must("play");
  await until((status) => playing(status) && status.positionSeconds > 29.2);

  for (let press = 0; press < 3; press++) await must("backward");
  await until((status) => playing(status) && status.positionSeconds < 5);
  await must("seek 45");
  for (let press = 0; press < 3; press++) await must("forward");
  assert.equal((await running.child.status).code, 0);
});

test("a recording resumes where it was left, also after stop and detach, until it has been watched", async () => {
  using folder = scratchFolder();
  const recording = await makeRecording(folder);
  {
    await using running = await startYagi(folder.path, [recording]);
    await running.until(playing);
    await running.must("seek 40");
    assert.equal((await running.must("detach")).state, "detached");
    assert.ok((await running.must("attach")).positionSeconds >= 40);
    assert.equal((await running.must("stop")).state, "stop");
    assert.ok((await running.must("play")).positionSeconds >= 40);
  }
  await using running = await startYagi(folder.path, [recording]);
  assert.ok((await running.until(playing)).positionSeconds >= 40);
  await running.must("seek 59");
  await running.child.status;
  await using again = await startYagi(folder.path, [recording]);
  assert.ok((await again.until(playing)).positionSeconds < 10);
});

test("marks are set, moved, jumped to and deleted, and a cut leaves the original", async () => {
  using folder = scratchFolder();
  const recording = await makeRecording(folder);
  const original = await Deno.readFile(`${recording}/00001.ts`);
  await using running = await startYagi(folder.path, [recording]);
  const { must, until } = running;
  await until(playing);
  for (const seconds of [10, 20, 50]) await must(`still ${seconds}`).then(() => must("mark"));
  assert.deepEqual((await must("mark delete")).marks, [10, 20]);
  await must("mark previous");
  await until(({ positionSeconds, mode }) => positionSeconds === 20 && mode === "still");
  assert.deepEqual((await must("mark move -2")).marks, [10, 18]);
  assert.match((await running.send("mark next")).error, /no later mark/);
  assert.match(await Deno.readTextFile(`${recording}/marks`), /^0:00:10\.\d+\n0:00:18\.\d+\n$/);

  await must(`open ${(await must("cut")).path}`);
  const { range } = await until(playing);
  assert.ok(range.endSeconds >= 8 && range.endSeconds <= 9.1, `${range.endSeconds} s`);
  assert.deepEqual(await Deno.readFile(`${recording}/00001.ts`), original);
});

test("the sound track is chosen by language or in turn", async () => {
  using folder = scratchFolder();
  await ffmpeg(
    `-f lavfi -i testsrc2=s=64x48 -f lavfi -i sine -map 0 -map 1 -map 1 -t 60 -c:a:0 mp2 -c:a:1 ac3
    -metadata:s:a:0 language=eng -metadata:s:a:1 language=fra -f mpegts`,
    `${folder.path}/two.m2t`,
  );
  await using running = await startYagi(folder.path, [`${folder.path}/two.m2t`]);
  await running.until(playing);
  await running.must("audio fra");
  const { stats } = await running.until(({ audioPid }) => audioPid === 258);
  await running.until((status) => status.stats.audio.seconds > stats.audio.seconds + 0.5);
  await running.must("audio");
  await running.until(({ audioPid }) => audioPid === 257);
  assert.match((await running.send("audio deu")).error, /1 or eng, 2 or fra/);
});

test("live television is paused, rewound and caught up with, and the timeshift is deleted", async () => {
  using folder = scratchFolder();
  await using server = await broadcastOverHttp(
    await makeClip(`${folder.path}/clip.m2t`, { ...CLIP, seconds: 60 }),
    60,
  );
  await Deno.mkdir(`${folder.path}/timeshift/yagi-timeshift-crashed`, { recursive: true });
  await using running = await startYagi(folder.path, [server.url]);
  const { must, until } = running;
  const rings = () => [...Deno.readDirSync(`${folder.path}/timeshift`)].map(({ name }) => name);
  await until(({ positionSeconds }) => positionSeconds > 1.3);
  assert.match((await running.send("forward")).error, /This is live/);

  const askedMs = performance.now();
  const before = await must("status");
  const paused = await must("pause");
  // It plays on between the two commands, however long they take.
  const elapsedSeconds = (performance.now() - askedMs) / 1000;
  const movedSeconds = paused.positionSeconds - before.positionSeconds;
  assert.ok(
    paused.timeshifted && movedSeconds > -0.4 && movedSeconds < elapsedSeconds + 0.4,
    JSON.stringify([before, paused]),
  );
  assert.ok(rings().length === 1 && rings()[0] !== "yagi-timeshift-crashed");
  const grown = await until(({ range }) => range.endSeconds > paused.positionSeconds + 5);
  assert.ok(Math.abs(grown.positionSeconds - paused.positionSeconds) < 0.05);
  await must("play");
  await until(playing);
  for (let press = 0; press < 2; press++) await must("forward");
  const caughtUp = await until(playing);
  assert.ok(caughtUp.range.endSeconds - caughtUp.positionSeconds < 4);

  assert.equal((await must("live")).timeshifted, false);
  await until(playing);
  assert.deepEqual(rings(), []);
  assert.equal((await must("skip -1")).timeshifted, true);
  await must("quit");
  await running.child.status;
  assert.deepEqual(rings(), []);
});

test("channels change by number, digits and steps, and a recording goes on meanwhile", async () => {
  using folder = scratchFolder();
  await using server = await broadcastOverHttp(
    await makeClip(`${folder.path}/clip.m2t`, { ...CLIP, seconds: 30 }),
    30,
  );
  const list = ["One", "Two", "dead"].map((name) => `#EXTINF:-1,${name}\n${server.url}/${name}\n`).join("");
  await Deno.writeTextFile(`${folder.path}/channels.conf`, `#EXTM3U\n${list}`);
  await using running = await startYagi(folder.path, []);
  const { must, until } = running;
  await until(playing);
  const [path] = (await must("record")).recordings;
  assert.equal((await must("key up")).channel.name, "Two");
  assert.match((await running.send("channel 3")).error, /404/);
  assert.equal((await until(playing)).channel.name, "Two", "a dead channel brings back the old one");
  await must("key 1");
  assert.deepEqual((await must("key ok")).channel, { number: 1, name: "One" });
  assert.deepEqual((await must("status")).recordings, [path]);
  await must("record stop");
  await eventually(async () => (await must("status")).recordings.length === 0);
  assert.ok((await Deno.stat(`${path}/index`)).size > 8 * 25);
});
