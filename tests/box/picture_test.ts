// Hardware frames, ten bits, HDR, shapes and modes, on the kernel's display.
import { SCREEN } from "../osd/screen_in_box.ts";
import { TELEVISION_EDID } from "../output/edids.ts";
import { inBox, readShot, witnessReports } from "../support/box.ts";
import { H264, joinFiles, makeClip } from "../support/clips.ts";
import { ffmpeg, ROOT, scratchFolder } from "../support/programs.ts";
import { assert, LONG, test } from "../support/test.ts";

const HELPERS = `mount -t debugfs none /sys/kernel/debug; state() { cat /sys/kernel/debug/dri/0/state; }
  start() { rm -f log; yagi --audio-device none "$@" 2>log & playing log; wait_until grep ^Display log; sleep 0.3; }
  finish() { ctl quit >/dev/null; wait $!; }`;

test(
  "hardware frames reach the plane with no copy, leak nothing, and are copied when they are refused",
  LONG,
  async () => {
    using folder = scratchFolder();
    const run = `${Deno.execPath()} run -A --no-check ${ROOT}/tests/output/prime_in_box.ts`;
    const { code, stdout, stderr } = await inBox(folder.path, `${HELPERS}; ${run}`);
    assert.equal(code, 0, stderr);
    const { "after 21": early, "after 201": late, ...layouts } = JSON.parse(stdout);
    console.log(JSON.stringify({ early, late }));
    assert.deepEqual(late, early);
    assert.ok(late.framebuffers <= 6 && late.dmaBufs <= 6);
    for (const [name, { seen, notice, refused, framebuffers }] of Object.entries(layouts)) {
      const said = `${name}: ${JSON.stringify(seen)}`;
      // What cannot be read is black, until the decoder has heard of the refusal.
      assert.ok(name === "SAND128" ? seen.pictures === 0 : seen.pictures > 50 && seen.backwards === 0, said);
      assert.equal(refused, Number(/SAND128|refused/.test(name)));
      assert.match(
        notice,
        name === "SAND128" ? /960x540 as yuv420p/ : refused ? /640x360 as yuv420p/ : /640x360 with no copy/,
      );
      assert.ok(framebuffers <= 12, "one framebuffer for each buffer of the pool");
    }
  },
);

test("ten-bit HDR goes to a P010 plane, and is signalled only to a television that takes it", async () => {
  using folder = scratchFolder();
  const colours = "-pix_fmt yuv420p10le -colorspace bt2020nc -color_primaries bt2020";
  for (const [name, transfer] of [["pq", "smpte2084"], ["hlg", "arib-std-b67"]]) {
    await ffmpeg(
      `-f lavfi -i color=white:s=320x240:r=25:d=30 -c:v libx265 -preset ultrafast ${colours} -color_trc ${transfer}
      -x265-params log-level=error:max-cll=900,300 -f mpegts`,
      `${folder.path}/${name}.m2t`,
    );
  }
  await Deno.writeFile(`${folder.path}/edid`, TELEVISION_EDID);
  const { code, stdout, stderr } = await inBox(
    folder.path,
    `${HELPERS}; look() { start $1; state | grep -E 'format=|color-enc|colorspace' | tr -d '\\n'; grep Display log; witness 0.1 shot.ppm >/dev/null; finish; }
    look pq.m2t; cat edid >/sys/kernel/debug/dri/0/Virtual-1/edid_override; look pq.m2t; look hlg.m2t
    state | grep colorspace`,
    { kernel: ["vkms.scaling=0"] },
  );
  assert.equal(code, 0, stderr);
  const [plain, pq, hlg, after] = stdout.split("\n");
  assert.match(plain, /format=P010.*BT.2020.*colorspace=Default.*as p010le.*without HDR/);
  assert.match(pq, /format=P010.*colorspace=BT2020_RGB.*in HDR10/);
  assert.match(hlg, /colorspace=BT2020_RGB.*in HLG/);
  assert.match(after, /colorspace=Default/);
  const pixel = await readShot(`${folder.path}/shot.ppm`);
  assert.deepEqual([pixel(100, 500), pixel(960, 500)], [[0, 0, 0], [254, 254, 254]]);
});

/** Puts an active format description before each picture's first slice. */
function withActiveFormat(bytes, activeFormat) {
  const userData = String.fromCharCode(0, 0, 1, 0xb2) + "DTG1\x41" + String.fromCharCode(0xf0 | activeFormat);
  const text = Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
  return Uint8Array.from(
    text.replaceAll("\0\0\x01\x01", `${userData}\0\0\x01\x01`),
    (each) => each.charCodeAt(0),
  );
}

for (const kernel of [[], ["vkms.scaling=0"]]) {
  test(`a marked letterbox fills the screen, and the viewer can crop and stretch ${kernel}`, async () => {
    using folder = scratchFolder();
    const at = (name) => `${folder.path}/${name}`;
    const boxed =
      "-f lavfi -i color=white:s=720x432:r=25:d=40,pad=720:576:0:72:red -aspect 4:3 -f mpeg2video -";
    const { bytes } = await ffmpeg(boxed);
    for (const [name, activeFormat] of [["marked", 10], ["plain", 8]]) {
      await Deno.writeFile(at("video.m2v"), withActiveFormat(bytes, activeFormat));
      await ffmpeg(`-fflags +genpts -i ${at("video.m2v")} -c copy -f mpegts`, at(`${name}.m2t`));
    }
    witnessReports(
      await inBox(
        folder.path,
        `${SCREEN}; ${HELPERS}; start marked.m2t; witness 0.1 marked.ppm; finish
        start plain.m2t; ctl pause
        ctl fit crop; shot crop 20 540 255
        ctl fit stretch; shot stretch 960 20 0
        ctl fit letterbox; shot letterbox 20 540 0; finish`,
        { kernel },
      ),
    );
    const colours = async (name) => {
      const pixel = await readShot(at(`${name}.ppm`));
      return [pixel(20, 540), pixel(960, 20)].map(([red, green]) =>
        green > 200 ? "white" : red > 200 ? "red" : "black"
      );
    };
    assert.deepEqual(await Promise.all(["marked", "crop", "stretch", "letterbox"].map(colours)), [
      ["white", "white"],
      ["white", "white"],
      ["white", "red"],
      ["black", "red"],
    ]);
  });
}

test("the mode is the one asked for, or follows the frame rate when that is wanted", async () => {
  using folder = scratchFolder();
  const parts = [25, 24, 30].map((rate) =>
    makeClip(`${folder.path}/${rate}.m2t`, { rate, seconds: 2.5, video: H264 })
  );
  await joinFiles(`${folder.path}/rates.m2t`, await Promise.all(parts));
  const { stdout } = await inBox(
    folder.path,
    `modes() { echo $(yagi rates.m2t --audio-device none "$@" 2>&1 | grep -oE '[0-9x]+ at [0-9.]+ Hz|^yagi: .*'); }
    modes; modes --connector virtual-1 --mode 1280x720@60 --duration 0.3; modes --mode 800x600; modes --connector HDMI-A-2
    echo 'follow_frame_rate = true' >yagi.toml; modes`,
  );
  const [kept, asked, noMode, noConnector, followed] = stdout.split("\n");
  assert.equal(kept, "1920x1080 at 50 Hz");
  assert.equal(asked, "1280x720 at 60 Hz");
  assert.match(noMode, /Virtual-1 has no mode 800x600: choose from 1920x1080@50, /);
  assert.match(noConnector, /No display is connected to HDMI-A-2: choose from Virtual-1/);
  assert.equal(followed, "1920x1080 at 50 Hz 1920x1080 at 24 Hz 1920x1080 at 60 Hz");
});
