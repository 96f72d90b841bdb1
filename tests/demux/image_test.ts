import { exifOrientation } from "../../pipeline/demux/exif.ts";
import { ffmpeg, scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { concat } from "../transport/multiplexer.ts";
import { demuxAll, makeFile, PICTURES } from "./media_files.ts";
import { exifOf, withExif } from "./made_exif.ts";

/** Y, Cb and Cr of the first pixel. */
function colourOf({ bytes }) {
  return [0, 4, 5].map((sixths) => bytes[bytes.length * sixths / 6]);
}

test("each kind of image becomes one picture in BT.709 and limited range, with alpha on black", async () => {
  using folder = scratchFolder();
  // By BT.709's equations, for full red and for half of it.
  const [RED, HALF_RED, BLACK] = [[63, 102, 240], [39, 115, 184], [16, 128, 128]];
  for (
    const [colour, options, expected] of [
      ["red", "-c:v mjpeg -q:v 1", RED],
      ["red", "-c:v bmp", RED],
      ["red", "-c:v libwebp", RED],
      ["red", "-c:v gif -vf split[a][b];[a]palettegen[p];[b][p]paletteuse", RED],
      ["red@0.5", "-c:v png", HALF_RED],
      ["red@0.5", "-c:v libwebp", HALF_RED],
      ["red@0", "-c:v png -pix_fmt rgba64be", BLACK],
      ["white", "-c:v png -pix_fmt gray", [235, 128, 128]],
    ]
  ) {
    const format = options.includes("gif") ? "gif" : "image2";
    const path = await makeFile(
      folder,
      `-f lavfi -i color=${colour}:s=33x21:d=0.04,format=rgba ${options} -f ${format}`,
    );
    const { video, programs } = demuxAll(Deno.readFileSync(path));
    assert.deepEqual([video.length, programs[0].program.isStill], [1, true]);
    const found = colourOf(video[0]);
    assert(found.every((value, index) => Math.abs(value - expected[index]) <= 2), `${options}: ${found}`);
  }
});

test("a photo is scaled to fit 3840x2160, and a huge or damaged image is refused", async () => {
  using folder = scratchFolder();
  const bytes = Deno.readFileSync(
    await makeFile(folder, "-f lavfi -i color=s=2400x3600:d=0.04 -c:v mjpeg -f image2"),
  );
  const { width, height } = demuxAll(bytes).video[0].setup.parameters.fields;
  assert.deepEqual([width, height], [2160, 3240]);
  const frameHeaderAt = bytes.findIndex((byte, at) => byte === 0xff && bytes[at + 1] === 0xc0);
  const huge = bytes.slice().fill(0x40, frameHeaderAt + 5, frameHeaderAt + 9);
  for (const bad of [huge, bytes.subarray(0, 100)]) {
    assert.throws(() => demuxAll(bad), {
      code: "unreadable-source",
      message: /JPEG image is damaged, or has over 64 million/,
    });
  }
});

test("Exif's orientation gives the turn that ffmpeg makes", async () => {
  using folder = scratchFolder();
  const jpeg = Deno.readFileSync(await makeFile(folder, `${PICTURES} -frames:v 1 -c:v mjpeg -f image2`));
  const path = `${folder.path}/turned.jpg`;
  for (let value = 2; value <= 8; value++) {
    const bytes = withExif(jpeg, exifOf(value, value % 2 === 0));
    Deno.writeFileSync(path, bytes);
    const { degrees, mirrored } = demuxAll(bytes).programs[0].video.orientation;
    const filters = `${mirrored ? "hflip," : ""}${"transpose=clock,".repeat(degrees / 90)}null`;
    const [ours, theirs] = await Promise.all(
      [`-noautorotate -i ${path} -vf ${filters}`, `-i ${path}`].map((input) => ffmpeg(`${input} -f md5 -`)),
    );
    assert.equal(ours.stdout, theirs.stdout, `orientation ${value}`);
  }
  const text = (text) => new TextEncoder().encode(text);
  const png = concat(
    new Uint8Array(8),
    [0, 0, 0, 1],
    text("tEXta...."),
    [0, 0, 0, 26],
    text("eXIf"),
    exifOf(6),
  );
  const webp = concat(
    new Uint8Array(12),
    text("VP8X"),
    [1, 0, 0, 0, 0, 0],
    text("EXIF"),
    [26, 0, 0, 0],
    exifOf(6),
  );
  assert.deepEqual([exifOrientation("png", png).degrees, exifOrientation("webp", webp).degrees], [90, 90]);
});
