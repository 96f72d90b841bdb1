// MP4, WebM and images on a real display, as a viewer sees them.
import { inBox, isInSync, readShot, SOUND, testCard, witnessReports } from "../support/box.ts";
import { exifOf, withExif } from "../demux/made_exif.ts";
import { ffmpeg, scratchFolder } from "../support/programs.ts";
import { assert, assertTiming, markRealTime, test } from "../support/test.ts";

const RED_OVER_BLUE =
  "-f lavfi -i color=0xc02020:s=160x92:r=10,format=yuv444p,drawbox=y=46:t=fill:c=0x2020c0,crop=159:91";
const isNear = (pixel, expected) => pixel.every((value, index) => Math.abs(value - expected[index]) <= 12);

test("an MP4 goes through VA-API in sync, and VP9, RGB video and a turned photo are shown in software", async () => {
  markRealTime("measures lip sync");
  using folder = scratchFolder();
  const at = (name) => `${folder.path}/${name}`;
  await ffmpeg(`-i ${await testCard("720p")} -t 20 -c:v copy -c:a aac`, at("card.mp4"));
  await ffmpeg(`${RED_OVER_BLUE} -t 20 -c:v libvpx-vp9 -deadline realtime -pix_fmt yuv420p`, at("odd.webm"));
  await ffmpeg(`${RED_OVER_BLUE} -t 20 -c:v png`, at("rgb.mov"));
  await ffmpeg(`${RED_OVER_BLUE} -frames:v 1`, at("photo.jpg"));
  Deno.writeFileSync(at("photo.jpg"), withExif(Deno.readFileSync(at("photo.jpg")), exifOf(3)));
  const result = await inBox(
    folder.path,
    `shown() { ctl status | grep '"shown":[1-9]'; }
    yagi card.mp4 ${SOUND} 2>log & playing log; witness 4; ctl status >card.json; ctl quit; wait
    for file in odd.webm rgb.mov photo.jpg; do
      yagi $file ${SOUND} 2>>log & wait_until shown; witness 0.3 $file.ppm; ctl status >$file.json; ctl quit; wait
    done; cat log >&2`,
    { box: "intel" },
  );
  const [card] = witnessReports(result);
  const said = `${JSON.stringify(card)}\n${result.stderr}`;
  console.log(said);
  assert.match(Deno.readTextFileSync(at("card.json")), /"decoder":"vaapi"/, said);
  assert.match(Deno.readTextFileSync(at("odd.webm.json")), /"decoder":"software"/, said);
  const [red, blue] = [[0xc0, 0x20, 0x20], [0x20, 0x20, 0xc0]];
  for (
    const [file, top, bottom] of [["odd.webm", red, blue], ["rgb.mov", red, blue], ["photo.jpg", blue, red]]
  ) {
    const pixel = await readShot(at(`${file}.ppm`));
    const found = [pixel(960, 300), pixel(960, 650)];
    assert(isNear(found[0], top) && isNear(found[1], bottom), `${file}: ${found.join(" over ")}`);
  }
  assertTiming(card.pictures > 150 && card.beeps >= 3 && isInSync(card), said);
});
