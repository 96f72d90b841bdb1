import { Player } from "../../mod.ts";
import { scratchFolder } from "../support/programs.ts";
import { broadcastOverHttp, eventually, sleep } from "../support/running.ts";
import { makeSubtitledClip } from "../support/subtitled_clip.ts";
import { assert, test } from "../support/test.ts";

/** `cues` has the x of each bitmap, or null for none, with the place in the programme where it came. */
function openPlayer(options = {}) {
  const cues = [];
  const player = new Player({
    display: "none",
    audioDevice: "none",
    ...options,
    onEvent({ type, cue }) {
      if (type === "subtitle") {
        cues.push({ x: cue.bitmaps?.[0].x ?? null, at: player.progress?.positionSeconds });
      }
    },
  });
  const showing = () => cues.at(-1)?.x;
  return { player, cues, showing, [Symbol.asyncDispose]: () => player.close() };
}

test("in replay, cues follow the choice of track, a pause, a seek, trick play and a stop", async () => {
  using folder = scratchFolder();
  const path = await makeSubtitledClip(`${folder.path}/a.ts`, {
    seconds: 25,
    tracks: { eng: [{ from: 1.2, to: 20, x: 10 }], deu: [{ from: 1.2, to: 20, x: 20 }] },
  });
  await using opened = openPlayer();
  const { player, cues, showing } = opened;
  const playing = player.play(path);
  await eventually(() => player.subtitleTracks.length === 2 && player.state === "play");
  assert.equal(player.subtitleTrack, null);
  await player.chooseSubtitles(player.subtitleTracks[1].id);
  assert.equal(player.subtitleTrack.language, "deu");
  await player.seek(0);
  await eventually(() => showing() === 20);
  assert.ok(cues.at(-1).at > 0.6, "it is not shown as soon as it is read");
  await player.pause();
  await sleep(100);
  assert.equal(showing(), 20);
  await player.forward();
  assert.equal(showing(), null, "slow motion");
  await player.resume();
  assert.equal(showing(), 20);
  await player.seek(0.6);
  assert.equal(showing(), null);
  await player.chooseSubtitles(player.subtitleTracks[0].id);
  await eventually(() => showing() === 10);
  await player.stop();
  assert.deepEqual([await playing, showing(), player.subtitleTracks, player.subtitleTrack], [
    "stopped",
    null,
    [],
    null,
  ]);
});

test("a live cue stays through a pause, and the timeshift has those that follow", async () => {
  using folder = scratchFolder();
  const boxes = Array.from(
    { length: 20 },
    (_, index) => ({ from: index + 0.2, to: index + 1.16, x: index + 1 }),
  );
  const path = await makeSubtitledClip(`${folder.path}/a.ts`, { seconds: 21, tracks: { eng: boxes } });
  await using server = await broadcastOverHttp(path, 21);
  await using opened = openPlayer({ timeshift: { folder: folder.path, sizeBytes: 2 ** 28 } });
  const { player, showing } = opened;
  const playing = player.play({ kind: "url", url: server.url }, { subtitles: { wanted: "on" } });
  await eventually(showing);
  await player.pause();
  const paused = showing();
  await sleep(1000);
  assert.deepEqual([player.progress.timeshifted, showing()], [true, paused]);
  await player.resume();
  await eventually(() => showing() > (paused ?? 1));
  assert.equal(player.progress.timeshifted, true);
  await player.stop();
  await playing;
});
