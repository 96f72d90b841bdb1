// The kiosk's loop and a screen on its side, as a viewer sees them.
import { makeClip } from "../support/clips.ts";
import { inBox, isInSync, readShot, SOUND, testCard, witnessReports } from "../support/box.ts";
import { ffmpeg, scratchFolder } from "../support/programs.ts";
import { assert, assertTiming, LONG, markRealTime, test } from "../support/test.ts";

const PICTURES_EACH = 50;
/** Of 325, with six joins. After about one join in eight, the box's one core misses a vblank. */
const MAX_LATE_PICTURES = 2;
const BEEP = "aevalsrc=0.5*sin(2*PI*1000*t)*lt(t\\,0.04):s=48000:c=stereo";
const H264 = "-c:v libx264 -preset ultrafast";
const ITEMS = [
  `-s 640x360 ${H264} -bf 2 -c:a aac`,
  `-s 480x360 -aspect 4:3 ${H264} -an`,
  "-s 352x198 -c:v libx265 -preset ultrafast -x265-params log-level=error -c:a ac3",
];

/** Three parts of the test card, whose numbers follow on from each other. */
async function makeLoop(folder) {
  await Deno.mkdir(folder);
  for (const [index, options] of ITEMS.entries()) {
    const part = `trim=start_frame=${index * PICTURES_EACH},setpts=PTS-STARTPTS`;
    const inputs = `-i ${await testCard("720p")} -f lavfi -i ${BEEP} -map 0:v -map 1:a`;
    await ffmpeg(`${inputs} -vf ${part} -t 1 ${options}`, `${folder}/${index}.mp4`);
  }
}

test("every picture of a loop of three MP4s is seen, with no black one, over the wrap too", async () => {
  markRealTime("counts pictures");
  using folder = scratchFolder();
  await makeLoop(`${folder.path}/loop`);
  await ffmpeg(`-f lavfi -i color=black:s=320x180:r=50 -frames:v 2 ${H264}`, `${folder.path}/black.mp4`);
  const result = await inBox(
    folder.path,
    `yagi --kiosk loop ${SOUND} 2>log & kiosk=$!
    playing log; wait_until eval 'ctl status | grep -E "\\"shown\\":[0-9]{3}"'
    witness -o -t trace 6.5; ctl status >status
    cp black.mp4 loop/0a.mp4; witness 9
    kill $kiosk; wait $kiosk; cat log >&2`,
  );
  const [loop, withBlack] = witnessReports(result);
  const said = `${JSON.stringify(loop)}\n${result.stderr}`;
  const seen = [...(await Deno.readTextFile(`${folder.path}/trace`)).matchAll(/^picture \S+ (\d+)/gm)]
    .map(([, number]) => Number(number));
  console.log(`${seen.length} pictures; ${JSON.stringify(loop)}`);
  assert.deepEqual([loop.blank, loop.overlaid, loop.mode_changes, loop.overwritten], [0, 0, 0, 0], said);
  const total = ITEMS.length * PICTURES_EACH;
  const missed = seen.filter((number, index) => index && number !== (seen[index - 1] + 1) % total);
  // A picture that a join always loses is missing from both rounds.
  assertTiming(seen.length > 2 * total && new Set(seen).size === total, `Missed before ${missed}: ${said}`);
  assertTiming(Math.max(missed.length, loop.held) <= MAX_LATE_PICTURES, `Missed before ${missed}: ${said}`);
  assertTiming(loop.longest_still_ms <= 60 && loop.beeps >= 4 && isInSync(loop), said);
  assertTiming(
    JSON.parse(await Deno.readTextFile(`${folder.path}/status`)).stats.audio.underruns === 0,
    said,
  );
  assert.ok(
    withBlack.blank > 0,
    "a black item that is dropped into the folder is played, and witness can tell",
  );
});

const QUARTERS = { red: [255, 0, 0], lime: [0, 255, 0], blue: [0, 0, 255], white: [255, 255, 255] };

/** A portrait picture whose quarters are as in `QUARTERS`, row by row. */
function makeQuarters(path) {
  const boxes = Object.keys(QUARTERS)
    .map((colour, index) =>
      `drawbox=x=iw/2*${index % 2}:y=ih/2*${index >> 1}:w=iw/2:h=ih/2:c=${colour}:t=fill`
    );
  return makeClip(path, { size: "180x320", seconds: 4, audio: null, video: `${H264} -vf ${boxes.join()}` });
}

async function quartersIn(path) {
  const pixel = await readShot(path);
  return [[480, 270], [1440, 270], [480, 810], [1440, 810]].map(([x, y]) =>
    Object.keys(QUARTERS).find((name) =>
      QUARTERS[name].every((value, i) => Math.abs(value - pixel(x, y)[i]) < 60)
    )
  );
}

const SHOOT = `shoot() { yagi --kiosk a.ts --audio-device none --rotate $1 2>$1.log & playing $1.log
    wait_until eval 'ctl status | grep -E "\\"shown\\":[0-9]{2}"'; ctl status >$1.json; witness 0.1 $1.ppm
    ctl volume 50; wait_until eval 'witness 0.05 | grep AR24'; witness 0.05 $1-volume.ppm
    kill $!; wait $!; }`;

test("a portrait screen is turned by the plane, or in software if that refuses, and so is the OSD", async () => {
  using folder = scratchFolder();
  await makeQuarters(`${folder.path}/a.ts`);
  witnessReports(await inBox(folder.path, `${SHOOT}; shoot 90`));
  witnessReports(await inBox(folder.path, `${SHOOT}; shoot 270`, { kernel: ["vkms.scaling=0"] }));
  assert.match(await Deno.readTextFile(`${folder.path}/90.log`), /rotated by the plane/);
  assert.doesNotMatch(await Deno.readTextFile(`${folder.path}/270.log`), /rotated by the plane/);
  assert.deepEqual(await quartersIn(`${folder.path}/90.ppm`), ["blue", "red", "white", "lime"]);
  assert.deepEqual(await quartersIn(`${folder.path}/270.ppm`), ["lime", "white", "red", "blue"]);
  // The volume's dark panel is at the viewer's top right.
  const isDark = (colour) => Math.max(...colour) < 60;
  const [right, left] = [
    await readShot(`${folder.path}/90-volume.ppm`),
    await readShot(`${folder.path}/270-volume.ppm`),
  ];
  assert.deepEqual([right(1880, 880), right(1880, 200), left(40, 200), left(40, 880)].map(isDark), [
    true,
    false,
    true,
    false,
  ]);
});

test("hardware frames are turned on a box whose planes cannot do it", LONG, async () => {
  using folder = scratchFolder();
  await makeQuarters(`${folder.path}/a.ts`);
  for (const [box, route] of [["intel", "vaapi"], ["pi4", "v4l2m2m"]]) {
    witnessReports(await inBox(folder.path, `${SHOOT}; shoot 90`, { box }));
    assert.match(await Deno.readTextFile(`${folder.path}/90.json`), new RegExp(`"decoder":"${route}"`));
    assert.deepEqual(await quartersIn(`${folder.path}/90.ppm`), ["blue", "red", "white", "lime"], box);
  }
});
