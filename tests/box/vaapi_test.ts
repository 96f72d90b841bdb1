// Television through VA-API, on the rig's stand-in for Intel's drivers.
import { HELD_FRAMES } from "../../pipeline/decode/hardware_routes.ts";
import {
  broadcastCard,
  CARD_HZ,
  cardNumber,
  inBox,
  isInSync,
  SOUND,
  witnessReports,
} from "../support/box.ts";
import { H264, HEVC, INTERLACED, makeClip } from "../support/clips.ts";
import { ffmpeg, scratchFolder } from "../support/programs.ts";
import { assert, assertTiming, markRealTime, test } from "../support/test.ts";

const WATCHED_SECONDS = 10;
/** Loading the fonts for the first banner holds the rig up: its files are slow. */
const SETTLING_SECONDS = 3;

/** `zap CARD` returns once a second of it has been shown. `resources` prints what Yagi holds. */
const FUNCTIONS = `
  shown() { ctl status | grep -o '"shown":[0-9]*' | cut -d: -f2; }
  zap() { ctl channel $1 >/dev/null; local from=$(shown); until (($(shown) > from + 50)); do sleep 0.3; done; }
  resources() {
    local open=$(ls -l $(find /proc/[0-9]*/fd -lname '*renderD*' -printf '%h\\n' 2>/dev/null))
    printf '{"descriptors":%d,"exported":%d,"surfaces":%d}\\n' $(grep -vc dmabuf <<<"$open") \\
      $(grep -c dmabuf <<<"$open") $(grep -c udmabuf /run/debug/dma_buf/bufinfo)
  }`;

const linesOf = (stdout, start) =>
  stdout.split("\n").filter((line) => line.startsWith(start)).map((line) => JSON.parse(line));

for (const [box, format] of [["intel", "NV12"], ["old-intel", "YUYV"]]) {
  test(`on ${box}, television goes through VA-API to the plane as ${format}, with no copy`, async () => {
    markRealTime("wants 99% of the pictures, in sync");
    using folder = scratchFolder();
    for (const card of ["1080i", "576i", "720p"]) await broadcastCard(folder.path, card);
    const result = await inBox(
      folder.path,
      `${FUNCTIONS}
      yagi 1080i ${SOUND} --screenshot last.png 2>log & yagi=$!; playing log; sleep ${SETTLING_SECONDS}
      witness ${WATCHED_SECONDS}; ctl status
      zap 576i; witness 1; ctl status; resources
      zap 720p; witness 1; ctl status
      zap 1080i; zap 576i; resources
      ctl open $PWD/air/${CARD_HZ["1080i"]}.ts >/dev/null; ctl still 10 >/dev/null
      until ctl status | grep -q '"positionSeconds":10'; do sleep 0.1; done; witness 0.2
      zap 1080i; ctl pause >/dev/null; sleep 0.5; witness 0.5
      kill $yagi; wait $yagi`,
      { box, seconds: 60 },
    );
    const said = `${result.stdout}${result.stderr}${await Deno.readTextFile(`${folder.path}/log`)}`;
    const reports = witnessReports(result);
    console.log(box, JSON.stringify(reports[0]));
    const [hd, sd, progressive, still, paused] = reports;

    // The plane shows the driver's surfaces, and none is reused while it does.
    assert.deepEqual(
      reports.map((
        { planes: [plane], overwritten },
      ) => [plane.format, plane.source, plane.imported, overwritten]),
      ["1920x1080", "720x576", "1280x720", "1920x1080", "1920x1080"].map((size) => [format, size, true, 0]),
      said,
    );

    // Other channels move.
    for (const { pictures, backwards } of [sd, progressive]) {
      assert.equal(backwards, 0, said);
      assertTiming(pictures > 30, said);
    }

    // The status names the route.
    assert.deepEqual(
      linesOf(result.stdout, '{"ok"').map((
        { decoder, deinterlacer, zeroCopy },
      ) => [decoder, deinterlacer, zeroCopy]),
      ["deinterlace_vaapi", "deinterlace_vaapi", null].map((deinterlacer) => ["vaapi", deinterlacer, true]),
    );

    // Changes of channel leave no descriptors or surfaces behind.
    const [before, after] = linesOf(result.stdout, '{"descriptors"');
    assert.equal(after.descriptors, before.descriptors, said);
    assert.ok(after.exported > 0 && after.exported <= HELD_FRAMES, said);
    assert.ok(after.surfaces > 0 && after.surfaces <= HELD_FRAMES, said);

    // A still is of the very frame that was asked for.
    assert.deepEqual([still.first_number, still.last_number], [500, 500], said);

    // A screenshot is of the paused picture.
    await ffmpeg(`-i ${folder.path}/last.png`, `${folder.path}/last.ppm`);
    assert.equal(paused.pictures, 1, said);
    assert.equal(await cardNumber(`${folder.path}/last.ppm`), paused.last_number);

    // 99% of 1080i's pictures are shown, in sync.
    assert.equal(hd.backwards, 0, said);
    assertTiming(hd.pictures >= 0.99 * 50 * WATCHED_SECONDS, said);
    assertTiming(hd.beeps >= WATCHED_SECONDS - 1 && isInSync(hd), said);
  });
}

test("a render node that comes late is taken while the channel plays", async () => {
  using folder = scratchFolder();
  await broadcastCard(folder.path, "576i");
  const result = await inBox(
    folder.path,
    `yagi 576i ${SOUND} 2>log & playing log; ctl status; insmod $BOX/vaapi_node.ko
    for _ in $(seq 30); do ctl status | grep -q '"zeroCopy":true' && break; sleep 0.2; done
    ctl status; witness 1; kill $!; wait $!`,
    { box: "intel", kernel: ["decoder=late"], seconds: 30 },
  );
  const [report] = witnessReports(result);
  assert.deepEqual(linesOf(result.stdout, '{"ok"').map(({ decoder }) => decoder), ["software", "vaapi"]);
  assert.ok(report.pictures > 30 && report.planes[0].imported, JSON.stringify(report));
});

test("the stand-in driver decodes exactly as software does", async () => {
  using folder = scratchFolder();
  const clips = [
    [`-c:v mpeg2video -bf 2 ${INTERLACED}`, "nv12"],
    [`${H264} -preset medium -x264-params cqm=jvt:slices=2 ${INTERLACED}`, "nv12"],
    [HEVC, "nv12"],
    [`${HEVC} -pix_fmt yuv420p10le`, "p010le"],
  ];
  for (const [index, [video]] of clips.entries()) {
    await makeClip(`${folder.path}/${index}.ts`, { video, audio: null, seconds: 0.6 });
  }
  const command = (input, filter) =>
    [
      ...clips.map((_, index) => `${input} -i ${folder.path}/${index}.ts`),
      ...clips.map(([, format], index) => `-map ${index} -filter:v:${index} ${filter}format=${format}`),
      "-vsync passthrough -f streamhash",
    ].join(" ");
  await ffmpeg(command("", ""), `${folder.path}/software`);
  const { stdout, stderr } = await inBox(
    folder.path,
    `ffmpeg -v error ${command("-hwaccel vaapi -hwaccel_output_format vaapi", "hwdownload,")} -`,
    { box: "intel", seconds: 30 },
  );
  assert.equal(stdout, await Deno.readTextFile(`${folder.path}/software`), stderr);
});
