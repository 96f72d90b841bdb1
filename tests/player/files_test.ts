// Files that are not transport streams, in the player and on the command line.
import { Player, probe } from "../../mod.ts";
import { makeFile, PICTURES, SOUND, X264 } from "../demux/media_files.ts";
import { makeClip, pngSize } from "../support/clips.ts";
import { ffmpeg, HEADLESS, mustRun, ROOT, scratchFolder, yagi } from "../support/programs.ts";
import { eventually } from "../support/running.ts";
import { assert, test } from "../support/test.ts";

const MP4 = `${PICTURES} ${SOUND} -t 4 ${X264} -c:a aac -movflags +faststart -f mp4`;
const WEBM =
  `${PICTURES} ${SOUND} -t 0.6 -vf format=yuv444p,crop=159:89 -c:v libvpx-vp9 -deadline realtime -c:a libvorbis -f webm`;

function openPlayer() {
  const events = [];
  const player = new Player({ display: "none", audioDevice: "none", onEvent: (event) => events.push(event) });
  return Object.assign(player, { events });
}

/** Returns how many pictures came to the display, and with how many errors. */
async function play(player, source, options) {
  const count = ({ video }) => video.shown + video.dropped;
  const before = count(player.stats);
  await player.play(source, options);
  return count(player.stats) - before;
}

test("files of different codecs play in turn, whole, and at the container's aspect", async () => {
  using folder = scratchFolder();
  await using player = openPlayer();
  const [cut, wide] = [`${folder.path}/cut.mp4`, `${folder.path}/wide.mkv`];
  await ffmpeg(`-ss 3.4 -i ${await makeFile(folder, MP4)} -c copy ${cut}`);
  await ffmpeg(`-t 0.1 -i ${await makeFile(folder, MP4)} -an -c copy -aspect 32:9 ${wide}`);
  assert.equal(await play(player, await makeFile(folder, WEBM)), 15);
  assert.equal(pngSize(await player.screenshot()), "159x89");
  assert.equal(await play(player, cut), 15, "the edit list leaves 15 of 25");
  assert.equal(await play(player, await makeClip(`${folder.path}/clip.m2t`, { seconds: 0.4 })), 10);
  assert.equal(await play(player, await makeFile(folder, `${PICTURES} -t 0.6 -c:v mpeg4 -bf 2 -f avi`)), 15);
  await play(player, wide);
  assert.equal(pngSize(await player.screenshot()), "320x90");
  const { seconds } = player.stats.audio;
  assert.equal(await play(player, await makeFile(folder, `${SOUND} -t 0.5 -f flac`)), 0);
  assert(player.stats.audio.seconds > seconds);
  assert.deepEqual(player.events.filter(({ type }) => type === "warning"), []);
});

test("an MP4 has a length, starts anywhere, seeks, and rewinds", async () => {
  using folder = scratchFolder();
  await using player = openPlayer();
  const path = await makeFile(folder, MP4);
  assert.equal(await play(player, path, { startSeconds: 3.2 }), 25);
  const playing = player.play(path);
  await eventually(() => player.state === "play");
  assert.equal(player.progress.range.endSeconds, 4);
  const { shown } = player.stats.video;
  await player.seek(2.5, { still: true });
  await eventually(() =>
    player.stats.video.shown > shown && Math.abs(player.progress.positionSeconds - 2) < 0.001
  );
  await player.resume();
  await player.backward();
  assert.equal(player.state, "trickSpeed");
  await eventually(() => player.progress.mode === "play");
  assert(player.progress.positionSeconds < 2);
  await player.stop();
  await playing;
});

test("embedded text subtitles are shown", async () => {
  using folder = scratchFolder();
  await using player = openPlayer();
  const [srt, clip] = [`${folder.path}/a.srt`, await makeFile(folder, `${PICTURES} -t 0.6 ${X264} -f mp4`)];
  Deno.writeTextFileSync(srt, "1\n00:00:00,100 --> 00:00:09,000\nGrüße, <i>you</i>\n");
  for (
    const [codec, format] of [["mov_text", "mp4"], ["srt", "matroska"], ["ass", "matroska"], [
      "webvtt",
      "matroska",
    ]]
  ) {
    const path = `${folder.path}/${codec}`;
    await ffmpeg(
      `-i ${clip} -i ${srt} -c:v copy -c:s ${codec} -metadata:s:s language=deu -f ${format} ${path}`,
    );
    player.events.length = 0;
    await player.play(path, { subtitles: { wanted: "on" } });
    const cue = player.events.find(({ cue }) => cue?.kind === "text")?.cue;
    assert.equal(cue?.lines[0].map(({ text }) => text).join(""), "Grüße, you", codec);
  }
});

test("each picture of PNG video stands alone", async () => {
  using folder = scratchFolder();
  await using player = openPlayer();
  await player.play(
    await makeFile(folder, "-f lavfi -i color=0xc02020:s=64x36:d=0.4,format=rgb24 -c:v png -f mov"),
  );
  Deno.writeFileSync(`${folder.path}/shot.png`, await player.screenshot());
  const { bytes } = await ffmpeg(`-i ${folder.path}/shot.png -vf crop=1:1 -f rawvideo -pix_fmt rgb24 -`);
  assert([0xc0, 0x20, 0x20].every((value, index) => Math.abs(bytes[index] - value) <= 4), `${bytes}`);
});

test("an image stays until it is stopped", async () => {
  using folder = scratchFolder();
  await using player = openPlayer();
  const playing = player.play(await makeFile(folder, `${PICTURES} -frames:v 1 -c:v png -f image2`));
  await eventually(() => player.state === "play" && player.stats.video.shown === 1);
  assert.equal(pngSize(await player.screenshot()), "160x90");
  // A picture of a video would have lasted 40 ms.
  await new Promise((resolve) => setTimeout(resolve, 200));
  assert.equal(player.state, "play");
  await player.stop();
  await playing;
});

test("a file plays from standard input, is described, and is refused by --record", async () => {
  using folder = scratchFolder();
  const path = await makeFile(folder, WEBM);
  const stdin = Deno.readFileSync(path);
  const [played, probed, recorded] = await Promise.all([
    yagi(["-", ...HEADLESS, "--json"], { stdin }),
    yagi(["probe", "-"], { stdin }),
    yagi([path, "--record", `${folder.path}/out.ts`]),
  ]);
  assert.equal(JSON.parse(played.stdout).video.decoded, 15, played.stderr);
  assert.match(probed.stdout, /^Matroska\n +Track +0 +video +vp9\n +Track +1 +audio +vorbis\n0\.6 s long\n$/);
  assert.match(recorded.stderr, /Matroska or WebM file.*to record it, convert it/);
  assert.equal(recorded.code, 1);
  const { services: [{ container }], durationSeconds } = await probe(await makeFile(folder, MP4));
  assert.deepEqual([container, durationSeconds], ["MP4", 4]);
});

test("only a container loads libavformat", async () => {
  using folder = scratchFolder();
  const script = `${folder.path}/play.ts`;
  Deno.writeTextFileSync(
    script,
    `import { Player, probe } from "file://${ROOT}/mod.ts";
    await using player = new Player({ display: "none", audioDevice: "none" });
    for (const path of Deno.args) {
      await probe(path);
      await player.play(path);
      console.log(String(Deno.readTextFileSync("/proc/self/maps").includes("libavformat")));
    }`,
  );
  // Debian's libavfilter links to libavformat, so the clip has no pictures to filter.
  const paths = [
    await makeClip(`${folder.path}/clip.m2t`, { seconds: 0.2, video: null }),
    await makeFile(folder, `${SOUND} -t 0.1 -f wav`),
  ];
  assert.equal((await mustRun(Deno.execPath(), ["run", "-A", script, ...paths])).stdout, "false\ntrue\n");
});
