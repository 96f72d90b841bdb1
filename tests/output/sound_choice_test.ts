// What the user chooses: the language and the delay.
import { SoundDelay } from "../../pipeline/output/sound/sound_delay.ts";
import { STATES } from "../../pipeline/playback/state_machine.ts";
import { SharedState } from "../../pipeline/threads/shared_state.ts";
import { languageRank } from "../../pipeline/transport/languages.ts";
import { chooseTracks } from "../../pipeline/transport/track_choice.ts";
import { encodeTones, framesOf, soundBench } from "../support/sound.ts";
import { assert, test } from "../support/test.ts";

test("a language is known by any of its codes", () => {
  for (const codes of ["de ger deu DEU", "fr fre fra", "nl dut nld", "cs cze ces", "no nor nob", "qaa QAA"]) {
    for (const wanted of codes.split(" ")) {
      for (const code of codes.split(" ")) {
        assert.equal(languageRank(code, ["en", wanted, "it"]), 1, `${code} ${wanted}`);
      }
    }
  }
  for (const other of ["spa", "und", null, "", "d\0!"]) assert.equal(languageRank(other, ["en", "de"]), 2);
});

test("the best language is played, and audio description last", () => {
  const choose = (tracks, languages, silentPid) => {
    const streams = tracks.split(" ").map((track, pid) => ({
      pid,
      kind: "audio",
      codec: "mp2",
      language: track.slice(0, 3),
      supplementary: track.endsWith("*"),
    }));
    const census = { isScrambled: () => false, delivers: (pid) => pid !== silentPid };
    return chooseTracks({ id: 1, streams }, census, { languages }, Infinity).audio.pid;
  };
  assert.equal(choose("fra eng ger", undefined), 0);
  assert.equal(choose("fra eng ger", ["it"]), 0);
  assert.equal(choose("fra eng ger deu", ["de", "en"]), 2);
  assert.equal(choose("fra eng ger", ["de", "en"], 2), 1);
  assert.equal(choose("deu* fra deu", ["de"]), 2);
  assert.equal(choose("deu* fra", ["de"]), 1);
  assert.equal(choose("fra* deu*", ["de"]), 1);
});

test("a delay holds back the sound or the pictures, and never asks for either sooner", () => {
  const shared = SharedState.create();
  const { main, ingest, clock } = shared;
  const delay = new SoundDelay(shared);
  const apply = (delayMs, state = "play") => {
    Object.assign(main, { audioDelayUs: delayMs * 1000, stateIndex: STATES.indexOf(state) });
    const restarts = delay.update();
    return {
      pictures: clock.timeAtUs(0) / 1000,
      sound: (clock.timeAtUs(0) - delay.delayUs) / 1000,
      restarts,
    };
  };
  Object.assign(ingest, { hasVideo: 1, hasAudio: 1 });
  clock.set(1e6, 0, 1);
  assert.deepEqual(apply(0), { pictures: 1000, sound: 1000, restarts: false });
  assert.deepEqual(apply(-500), { pictures: 500, sound: 1000, restarts: false });
  assert.deepEqual(apply(300), { pictures: 1000, sound: 700, restarts: true });
  assert.deepEqual(apply(-100), { pictures: 900, sound: 1000, restarts: true });
  apply(-100, "buffering");
  clock.set(5e6, 0, 1);
  assert.deepEqual(apply(-100), { pictures: 4900, sound: 5000, restarts: false });
  ingest.hasVideo = 0;
  assert.deepEqual(apply(-100), { pictures: 5000, sound: 5000, restarts: false });
});

test("live sound that is 450 ms ahead never runs out, at any delay", async () => {
  const frames = Array(400).fill(framesOf(await encodeTones("-f ac3", { seconds: 0.1 }))[0]);
  for (const passthrough of [[], ["ac3"]]) {
    using bench = soundBench(frames, { passthrough });
    const { main, ingest, audio, clock } = bench.shared;
    const delay = new SoundDelay(bench.shared);
    ingest.hasVideo = 1;
    main.stateIndex = STATES.indexOf("play");
    [-500_000, 500_000, -120_000, 0].forEach((delayUs, index) => {
      main.audioDelayUs = delayUs;
      if (delay.update()) bench.output.stop();
      bench.playUntil(2 * (index + 1), { aheadUs: 450_000, delayUs: delay.delayUs });
      assert.ok(Math.abs(clock.timeAtUs(bench.nowUs) - bench.nowUs - Math.min(0, delayUs)) < 1000);
    });
    assert.equal(audio.audioUnderruns, 0);
    assert.ok(audio.audioSeconds > 7.5, "all but what the change from late to early skips");
  }
});
