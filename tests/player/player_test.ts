import { Player } from "../../mod.ts";
import { H264, makeClip, pngSize } from "../support/clips.ts";
import { ffmpeg, mustRun, ROOT, scratchFolder } from "../support/programs.ts";
import { eventually, sleep } from "../support/running.ts";
import { assert, test } from "../support/test.ts";

function openPlayer() {
  const states = [];
  let changed = () => {};
  const onEvent = ({ state }) => state && (states.push(state), changed());
  const player = new Player({ display: "none", audioDevice: "none", onEvent });
  const reach = async (state) => {
    while (player.state !== state) await new Promise((resolve) => changed = resolve);
  };
  return Object.assign(player, { states, reach });
}

test("the example in mod.ts runs", async () => {
  using folder = scratchFolder();
  const example = /```ts\n(.*?) \* ```/s.exec(await Deno.readTextFile(`${ROOT}/mod.ts`))[1];
  const code = example.replace(/^ \* ?/gm, "").replace("@yagi/yagi", `file://${ROOT}/mod.ts`);
  await Deno.writeTextFile(`${folder.path}/example.ts`, code);
  const clip = await makeClip(`${folder.path}/clip.m2t`, { seconds: 1, mux: "-metadata service_name=News" });
  const { stdout } = await mustRun(Deno.execPath(), [
    "run",
    "-A",
    `${folder.path}/example.ts`,
    clip,
    `${folder.path}/a.png`,
  ]);
  assert.equal(stdout, "News: 25 frames\n");
  assert.equal(pngSize(await Deno.readFile(`${folder.path}/a.png`)), "320x180");
});

test("a screenshot has the colours that ffmpeg finds, for each matrix and range", async () => {
  using folder = scratchFolder();
  await using player = openPlayer();
  for (const [matrix, range] of [["bt709", "tv"], ["bt470bg", "tv"], ["bt709", "pc"]]) {
    const [clip, shot] = [`${folder.path}/clip.m2t`, `${folder.path}/shot.png`];
    const convert = `format=rgb24,scale=out_color_matrix=${matrix}:out_range=${range},format=yuv420p`;
    await ffmpeg(
      `-f lavfi -i color=0xd03020:s=64x64:d=0.4,${convert} ${H264} -colorspace ${matrix} -color_range ${range} -f mpegts`,
      clip,
    );
    await player.play(clip);
    await Deno.writeFile(shot, await player.screenshot());
    const { bytes } = await ffmpeg(`-i ${shot} -vf crop=1:1 -f rawvideo -pix_fmt rgb24 -`);
    [0xd0, 0x30, 0x20].forEach((value, index) =>
      assert.ok(Math.abs(bytes[index] - value) <= 4, `${matrix} ${range}: ${bytes}`)
    );
  }
});

test("a pause holds everything and loses nothing", async () => {
  using folder = scratchFolder();
  await using player = openPlayer();
  const playing = player.play(await makeClip(`${folder.path}/clip.m2t`, { seconds: 2 }));
  await player.reach("play");
  await eventually(() => player.stats.video.shown > 0);
  await player.pause();
  const { shown } = player.stats.video;
  // Nothing is to happen, for longer than the rest of the clip would take.
  await sleep(2000);
  assert.deepEqual([player.stats.video.shown, player.state], [shown, "play"]);
  await player.resume();
  await playing;
  const { video, audio } = player.stats;
  assert.equal(video.shown + video.dropped, 50);
  assert.ok(audio.seconds > 1.95, `${audio.seconds} s`);
});

test("a source that stalls buffers again, and carries on", async () => {
  using folder = scratchFolder();
  const bytes = await Deno.readFile(await makeClip(`${folder.path}/clip.m2t`, { seconds: 3 }));
  await mustRun("mkfifo", [`${folder.path}/pipe`]);
  await using player = openPlayer();
  const playing = player.play(`${folder.path}/pipe`);
  const writer = (await Deno.open(`${folder.path}/pipe`, { write: true })).writable.getWriter();
  await writer.write(bytes.subarray(0, bytes.length >> 1));
  await player.reach("play");
  await player.reach("buffering");
  await writer.write(bytes.subarray(bytes.length >> 1));
  await writer.close();
  await playing;
  assert.deepEqual(player.states, ["stop", "buffering", "play", "buffering", "play", "stop"]);
  assert.equal(player.stats.video.decoded, 75);
  // The pictures ran on a little past the sound that had come, and that much of it is skipped.
  assert.ok(player.stats.audio.seconds > 2.5, `${player.stats.audio.seconds} s`);
});

test("one play ends another, and a failed one leaves the player usable", async () => {
  using folder = scratchFolder();
  const long = await makeClip(`${folder.path}/long.m2t`, { seconds: 30, size: "64x48" });
  const short = await makeClip(`${folder.path}/short.m2t`, { seconds: 0.4 });
  await using player = openPlayer();
  const first = player.play(long);
  await player.reach("play");
  await assert.rejects(player.play(`${folder.path}/absent.m2t`), { code: "unreadable-source" });
  await first;
  await player.detach();
  assert.equal(player.state, "detached");
  await player.play(short);
  assert.equal(pngSize(await player.screenshot()), "320x180");
  await player.close();
  await assert.rejects(player.play(short), /closed/);
});

test("sound and picture that begin 3.5 s apart play from the later", async () => {
  using folder = scratchFolder();
  const [video, audio] = ["-f lavfi -i testsrc2=s=160x90:r=60:d=", "-f lavfi -i sine=r=48000:d="];
  for (
    const [inputs, pictures] of [[`${video}4.5 -itsoffset 3.5 ${audio}1`, 270], [
      `-itsoffset 3.5 ${video}1 ${audio}4.5`,
      60,
    ]]
  ) {
    await ffmpeg(
      `${inputs} -fps_mode passthrough -c:v mpeg2video -c:a mp2 -f mpegts`,
      `${folder.path}/skew.m2t`,
    );
    await using player = openPlayer();
    await player.play(`${folder.path}/skew.m2t`);
    assert.equal(player.stats.video.decoded, pictures);
    assert.ok(
      player.stats.audio.seconds > 0.95 && player.stats.audio.seconds < 1.2,
      `${player.stats.audio.seconds} s`,
    );
  }
});
