// Menus, modes, colours and HDR on the planes and connectors of real boxes.
import { SCREEN } from "../osd/screen_in_box.ts";
import { TELEVISION_EDID, UHD_EDID } from "../output/edids.ts";
import { inBox, readShot, witnessReports } from "../support/box.ts";
import { ffmpeg, scratchFolder } from "../support/programs.ts";
import { makeSubtitledClip } from "../support/subtitled_clip.ts";
import { assert, test } from "../support/test.ts";

/** The wrong one of BT.601 and BT.709 puts its green out by about 25. */
const GREEN = [48, 176, 64];
const [PANEL, FOCUS] = [[22, 29, 40], [242, 245, 249]];
const CLIPS = {
  cif: ["352x288", "bt470bg", "tv"],
  sd: ["720x576", "bt470bg", "tv"],
  hd: ["1280x720", "bt709", "tv"],
  full: ["960x540", "bt709", "pc"],
  wide: ["1024x576", "bt2020nc", "tv"],
};

/**
 * `play CLIP` returns once the display has been arranged for it. `look PATTERN [SHOT]` prints witness's report as soon
 * as that matches, or after five seconds.
 */
const HELPERS = `${SCREEN}
  start() { rm -f log; yagi --audio-device none --hwdec off "$@" 2>log & playing log; }
  play() {
    local before=$(grep -c ^Display log); ctl open $1 >/dev/null
    for _ in $(seq 100); do (($(grep -c ^Display log) > before)) && break; sleep 0.1; done; see '"state":"play"'
  }
  look() {
    local until=$((SECONDS + 5)); while ((SECONDS < until)); do witness 0.1 | grep -qE "$1" && break; done
    witness 0.1 $2
  }
  finish() { ctl quit >/dev/null; wait $!; }`;

async function makeClips(folder, ...names) {
  const colour = GREEN.map((value) => value.toString(16)).join("");
  for (const name of names) {
    const [size, matrix, range] = CLIPS[name];
    await ffmpeg(
      `-f lavfi -i color=0x${colour}:s=${size}:r=25:d=0.04,format=rgb24
      -vf scale=out_color_matrix=${matrix.replace(/nc|bg/, "")}:out_range=${range},format=yuv420p,loop=750:1
      -aspect 16:9 -colorspace ${matrix} -color_range ${range} -c:v libx264 -preset ultrafast -g 50 -f mpegts`,
      `${folder}/${name}.m2t`,
    );
  }
}

function assertNear(pixel, colour, tolerance, label) {
  assert.ok(
    pixel.every((value, index) => Math.abs(value - colour[index]) <= tolerance),
    `${label}: ${pixel} is not ${colour}`,
  );
}

async function shot(folder, name) {
  const kept = Deno.env.get("YAGI_SHOTS");
  if (kept) await Deno.copyFile(`${folder}/${name}.ppm`, `${kept}/${name}.ppm`);
  return await readShot(`${folder}/${name}.ppm`);
}

const layers = ({ planes }) =>
  planes.map(({ format, source, destination }) => `${format} ${source} ${destination}`);

/** Shell steps that play each clip and take a screenshot of it. */
function colourSteps(names) {
  return names.map((name) => `play ${name}.m2t; look ${CLIPS[name][0]} ${name}.ppm`).join("; ");
}

async function assertColours(folder, names) {
  for (const name of names) assertNear((await shot(folder, name))(960, 400), GREEN, 4, name);
}

async function prepareHdr(folder) {
  await Deno.writeFile(`${folder}/hdr.edid`, TELEVISION_EDID);
  await ffmpeg(
    `-f lavfi -i color=white:s=640x360:r=25:d=20 -c:v libx265 -preset ultrafast -pix_fmt yuv420p10le
    -colorspace bt2020nc -color_primaries bt2020 -color_trc smpte2084 -x265-params log-level=error -f mpegts`,
    `${folder}/pq.m2t`,
  );
}

const HDR_STEPS =
  `finish; put_edid hdr.edid; start pq.m2t; look 640x360 >/dev/null; grep colorspace= $DRI/state; grep ^Display log | tail -n 1`;

test("Amlogic's planes", async (t) => {
  using folder = scratchFolder();
  await makeClips(folder.path, "hd", "sd", "cif", "full");
  await prepareHdr(folder.path);
  await makeSubtitledClip(`${folder.path}/subtitled.m2t`, {
    seconds: 60,
    tracks: { eng: [{ from: 1, to: 59, x: 200, y: 440, width: 320, height: 50 }] },
  });
  const result = await inBox(
    folder.path,
    `${HELPERS}; start hd.m2t; look 1280x720; ${colourSteps(["sd", "hd", "full"])}
    play cif.m2t; look x288; ${HDR_STEPS}
    play subtitled.m2t; ctl subtitles 1; ctl seek 0; ctl show menu; shot menu 600 207 ${FOCUS[1]}; look AR24
    ctl key down; shot menu 600 278 ${FOCUS[1]}; ctl key back; shot subtitle 960 870 255; look AR24; finish`,
    { box: "amlogic", edid: UHD_EDID },
  );
  const [first, sd, hd, , cif, ...withOverlay] = witnessReports(result);
  await t.test("leave 4K once for SD, which they cannot enlarge that far", () => {
    assert.deepEqual([first, sd, hd, cif].map((report) => `${report.mode} ${layers(report)[0]}`), [
      "3840x2160@50 YU12 1280x720 3840x2160",
      "1920x1080@50 YU12 720x576 1920x1080",
      "1920x1080@50 YU12 1280x720 1920x1080",
      "1920x1080@50 YU12 480x288 1920x1080",
    ]);
  });
  await t.test("show each matrix and range in the right colours", () =>
    assertColours(folder.path, ["sd", "hd", "full"]));
  await t.test("have too few bits for HDR", () => assert.match(result.stdout, /without HDR.*only 8 bits$/m));
  await t.test("take a menu and then subtitles, though only over the whole screen", async () => {
    assert.deepEqual(
      withOverlay.map((report) => layers(report)[1]),
      Array(2).fill("AR24 1920x1080 1920x1080"),
    );
    const [menu, subtitle] = [await shot(folder.path, "menu"), await shot(folder.path, "subtitle")];
    assertNear(menu(600, 278), FOCUS, 16, "the menu");
    assertNear(subtitle(960, 870), [255, 255, 255], 16, "the subtitle");
    for (const y of [70, 207, 278]) assertNear(subtitle(600, y), [0, 0, 0], 4, "where the menu was");
  });
});

for (
  const [box, formats, hdr] of [
    ["rockchip", { sd: "NV12", hd: "XR24", full: "XR24" }, /Default\n.*without HDR.*cannot signal BT.2020$/m],
    ["rk3568", { sd: "XR24", hd: "NV12" }, /Default\n.*without HDR.*cannot signal BT.2020$/m],
    [
      "old-intel",
      { sd: "YUYV", wide: "XR24", full: "YUYV" },
      /BT2020_RGB\n.*to BT.709, in BT.2020, but without HDR/,
    ],
  ]
) {
  test(`colours on ${box}`, async (t) => {
    using folder = scratchFolder();
    const names = Object.keys(formats);
    await makeClips(folder.path, "cif", ...names);
    await prepareHdr(folder.path);
    const script = `${HELPERS}; start cif.m2t; ${colourSteps(names)}; ${HDR_STEPS}; finish`;
    const result = await inBox(folder.path, script, { box });
    const reports = witnessReports(result);
    await t.test("are right for each matrix and range", async () => {
      await assertColours(folder.path, names);
      assert.deepEqual(reports.map(({ planes }) => planes[0].format), Object.values(formats));
    });
    await t.test("are not signalled as half of HDR", () => assert.match(result.stdout, hdr));
  });
}

/** Shows a menu on a 4K television, and checks that its plane enlarges it `scale` times. */
async function menuAt4k(options, scale, moreSteps = ":") {
  using folder = scratchFolder();
  await makeClips(folder.path, "hd");
  await prepareHdr(folder.path);
  const result = await inBox(
    folder.path,
    `${HELPERS}; start hd.m2t --mode 3840x2160; ctl pause
    ctl show menu; look AR24 >/dev/null; shot menu${scale} 1200 414 ${
      FOCUS[1]
    }; look AR24; ${moreSteps}; finish`,
    { ...options, edid: UHD_EDID },
  );
  const { format, source, destination } = witnessReports(result)[0].planes.at(-1);
  assert.deepEqual([format, destination], ["AR24", source.replace(/\d+/g, (pixels) => pixels * scale)]);
  const pixel = await shot(folder.path, `menu${scale}`);
  assertNear(pixel(1200, 140), PANEL, 16, "the panel");
  assertNear(pixel(1200, 414), FOCUS, 16, "the focus");
  return result.stdout;
}

test("recent Intel enlarges a 1080p menu to 4K, and signals HDR", async () => {
  assert.match(await menuAt4k({ box: "intel" }, 2, HDR_STEPS), /BT2020_RGB\n.*, in HDR10$/m);
});

test("a menu is drawn at 4K for a plane that cannot enlarge it", async () => {
  await menuAt4k({ kernel: ["vkms.scaling=0"] }, 1);
});
