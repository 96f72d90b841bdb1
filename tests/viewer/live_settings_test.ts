// Settings that are changed by keys act on what is playing, and are there at the next start.
import { followSettings } from "../../appliance/viewer/follow_settings.ts";
import { withLatestAddress } from "../../appliance/viewer/choose_source.ts";
import { settingsBench } from "../osd/settings_scenes.ts";
import { ffmpeg, scratchFolder, yagi } from "../support/programs.ts";
import { eventually, startYagi } from "../support/running.ts";
import { makeSubtitledClip } from "../support/subtitled_clip.ts";
import { assert, test } from "../support/test.ts";

async function clipInTwoLanguages(folder) {
  const tracks = { eng: [{ from: 0.4, to: 1.6 }], deu: [{ from: 0.4, to: 1.6 }] };
  const one = await makeSubtitledClip(`${folder}/one.m2t`, { tracks });
  const languages = "-metadata:s:a:0 language=eng -metadata:s:a:1 language=deu";
  await ffmpeg(
    `-stream_loop 59 -i ${one} -map 0:v -map 0:a -map 0:a -map 0:s -c copy ${languages} -f mpegts`,
    `${folder}/two.m2t`,
  );
  return `${folder}/two.m2t`;
}

const soundOf = ({ service, audioPid }) => service?.streams.find(({ pid }) => pid === audioPid)?.language;

test("languages, subtitles, shape, delay and speakers change in play, and survive a restart", async () => {
  using folder = scratchFolder();
  const clip = await clipInTwoLanguages(folder.path);
  await Deno.writeTextFile(`${folder.path}/yagi.toml`, `fit = "stretch"\nlanguage = "en"\n`);
  const isAsChosen = (status) =>
    status.state === "play" && soundOf(status) === "deu" && status.subtitles?.language === "eng" &&
    status.fit === "crop" && status.audioDelayMs === 20;
  {
    await using tv = await startYagi(folder.path, [clip]);
    const press = async (keys) => {
      for (const key of keys.split(" ")) await tv.must(`key ${key}`);
    };
    const goTo = async (label) => {
      while ((await tv.must("status")).screen.selected !== label) await press("down");
    };
    const choose = async (...labels) => {
      for (const label of labels) await goTo(label).then(() => press("ok"));
    };
    await tv.until((status) => status.state === "play" && soundOf(status) === "eng");
    await tv.must("show settings");
    await choose("Picture");
    await press("left back");
    await choose("Sound", "First language", "German");
    await tv.until((status) => soundOf(status) === "deu");
    await goTo("Sound delay");
    await press("right right");
    await choose("Speakers", "5.1");
    await press("back");
    await choose("Subtitles", "Show subtitles", "On");
    await tv.until(({ subtitles }) => subtitles?.language === "deu");
    await choose("First language", "English");
    const { stats } = await tv.until(isAsChosen);
    await tv.until((later) => later.stats.audio.seconds > stats.audio.seconds + 0.2);

    const { stdout } = await yagi(
      `settings --json --config ${folder.path}/yagi.toml --control ${folder.path}/control`.split(" "),
    );
    const listed = (wanted) => JSON.parse(stdout).find(({ key }) => key === wanted);
    assert.deepEqual(listed("fit"), { key: "fit", value: "crop", source: "screen", fileValue: "stretch" });
    assert.deepEqual(["audio_device", "language", "cec"].map((key) => listed(key).source), [
      "flag",
      "file",
      "default",
    ]);
  }
  await using tv = await startYagi(folder.path, [clip]);
  await tv.until(isAsChosen);
});

test("a change of the dish tunes a satellite channel again, with the new dish", async () => {
  using folder = scratchFolder();
  await Deno.writeTextFile(`${folder.path}/yagi.toml`, "");
  using bench = await settingsBench(folder.path);
  const steps = [];
  const television = Object.assign(bench.television, {
    state: "playing",
    current: { source: { kind: "tuner", tuning: { system: "DVBS2" }, setup: {} } },
    stop: () => steps.push("stop"),
    attach: () =>
      Promise.resolve(steps.push(
        withLatestAddress(television.current, bench.configuration).source.setup.dishes[0].committedInput,
      )),
  });
  using _following = followSettings(television, assert.fail);
  await bench.choose(
    "Aerial and dish",
    "Aerial amplifier",
    "On",
    "Add a satellite",
    "DiSEqC 1.0 input",
    "3",
    "Save",
  );
  await eventually(() => steps.length > 1);
  assert.deepEqual(steps, ["stop", 2]);
});
