// The executable on every system: its web app, and real captures, judged by this machine's ffmpeg.
import { THIS_ARCHITECTURE } from "../../tools/executable/architecture.ts";
import { VERSION } from "../packages/demo.ts";
import { assertServesWebApp } from "../packages/web_app.ts";
import { pngSize } from "../support/clips.ts";
import { HEADLESS, scratchFolder } from "../support/programs.ts";
import { haveSamples } from "../support/samples.ts";
import { assert, test } from "../support/test.ts";
import { CAPTURES, placeCapture, thumbnailsOf } from "./captures.ts";
import { psnrDb, soundSnrDb, withoutSilence } from "./likeness.ts";
import { BUILT_SYSTEMS, DEBIAN_SYSTEMS, executableOf, openBareSystem, openSystem } from "./systems.ts";

const LEAST_FRAME_DB = 50;
const LEAST_SCREENSHOT_DB = 38;
const LEAST_SOUND_DB = 25;

async function decodeWithoutClock({ system, inside, folder }) {
  const script = `${import.meta.dirname}/decode_frames.ts`;
  const { code, stderr } = await inside("deno", "run", "-A", "--no-code-cache", script, "capture.ts");
  assert.equal(code, 0, stderr);
  const { ffmpeg, frames } = JSON.parse(Deno.readTextFileSync(`${folder}/frames.json`));
  assert.equal(ffmpeg, system.ffmpeg);
  return frames;
}

function compareFrames(frames, expected) {
  assert(expected.frames.length >= 10, `only ${expected.frames.length} frames to compare`);
  const ratios = expected.frames.map(({ pts, facts, luma }) => {
    const frame = frames.find((frame) => frame.pts === pts);
    assert.deepEqual(frame?.facts, facts, `the frame at ${pts}`);
    return psnrDb(frame.luma, luma);
  });
  assert(Math.min(...ratios) >= LEAST_FRAME_DB, `frames at ${ratios.map(Math.round)} dB`);
  return `${expected.frames.length} frames at ${Math.min(...ratios).toFixed(0)} dB`;
}

/** A slow box skips pictures, so the last that it shows may be any of them. */
async function checkScreenshot({ play, folder }, expected) {
  const { video } = await play(...HEADLESS, "--screenshot", "last.png");
  assert(video.decoded > 0 && video.shown > 0, JSON.stringify(video));
  const { width, height, pixelAspect } = expected.frames[0].facts;
  assert.equal(
    pngSize(Deno.readFileSync(`${folder}/last.png`)),
    `${Math.round(width * pixelAspect)}x${height}`,
  );
  const [shown] = await thumbnailsOf(`-i ${folder}/last.png`, "");
  const ratio = Math.max(...expected.thumbnails.map((thumbnail) => psnrDb(shown, thumbnail)));
  assert(ratio >= LEAST_SCREENSHOT_DB, `the screenshot is at ${ratio} dB`);
  return `screenshot at ${ratio.toFixed(0)} dB`;
}

function compareSound(path, expected, leastShare) {
  const sound = withoutSilence(Deno.readFileSync(path));
  const share = sound.length / expected.sound.length;
  assert(share > leastShare && share < 1.1, `${path} has ${share} of the sound`);
  const ratio = soundSnrDb(sound, expected.sound);
  assert(ratio >= LEAST_SOUND_DB, `${path} is at ${ratio} dB`);
  return `${Math.round(100 * share)}% of the sound at ${ratio.toFixed(0)} dB`;
}

/** libasound's file plugin takes sound as fast as it comes, which hurries the pictures: hence a run of its own. */
async function checkPlayedSound({ play, folder }, expected) {
  const path = `${folder}/played.pcm`;
  Deno.writeTextFileSync(`${folder}/.asoundrc`, `pcm.kept { type file slave.pcm null file "${path}" }`);
  await play("--display", "none", "--audio-device", "kept");
  // What comes before the first picture is discarded by design.
  return `played ${compareSound(path, expected, 0.2)}`;
}

async function checkCapture(bench, capture) {
  const expected = await placeCapture(capture, `${bench.folder}/capture.ts`);
  assert.deepEqual(expected.codecs, [capture.video, capture.audio]);
  const frames = await decodeWithoutClock(bench);
  if (capture.video) console.log(compareFrames(frames, expected), await checkScreenshot(bench, expected));
  if (!capture.audio) return;
  console.log(compareSound(`${bench.folder}/decoded.pcm`, expected, 0.9));
  // An emulator falls so far behind the clock that little of a short capture is heard.
  if (capture.isLong || bench.system.architecture === THIS_ARCHITECTURE) {
    console.log(await checkPlayedSound(bench, expected));
  }
}

for (const system of [...DEBIAN_SYSTEMS, ...BUILT_SYSTEMS]) {
  test(`${system.name} runs the executable`, async (t) => {
    using scratch = scratchFolder();
    const folder = scratch.path;
    const [inside, bare] = [await openSystem(system, folder), await openBareSystem(system, folder)];
    Deno.copyFileSync(executableOf(system.architecture), `${folder}/yagi`);
    const yagi = (...args) => bare("./yagi", ...args);
    const play = async (...options) => JSON.parse((await yagi("capture.ts", "--json", ...options)).stdout);
    assert.equal((await yagi("--version")).stdout, `yagi ${VERSION}\n`);
    await t.test("serves the web app and its translations", () => assertServesWebApp(yagi, folder));
    for (const capture of CAPTURES) {
      await t.test(
        capture.name,
        { skip: !haveSamples },
        () => checkCapture({ system, inside, play, folder }, capture),
      );
    }
  });
}
