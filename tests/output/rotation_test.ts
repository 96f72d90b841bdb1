import { pixelFormat } from "../../ffi/ffmpeg/avutil.ts";
import { Frame } from "../../ffi/ffmpeg/frame.ts";
import { Player } from "../../mod.ts";
import { rotateArea, rotatePixels, rotateSize, ROTATIONS } from "../../pipeline/base/rotation.ts";
import { rotationBitsOf } from "../../pipeline/output/kms/plane_rotation.ts";
import { whole } from "../../pipeline/base/geometry.ts";
import { planesOf } from "../../ffi/ffmpeg/swscale.ts";
import { PictureCopier } from "../../pipeline/output/picture_copier.ts";
import { PictureRotator } from "../../pipeline/output/picture_rotator.ts";
import { ORIENTATIONS, turnedBy } from "../../pipeline/types/orientation.ts";
import { makeClip, pngSize } from "../support/clips.ts";
import { ffmpeg, HEADLESS, scratchFolder, yagi } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

const ROWS = [[1, 2, 3, 4], [5, 6, 7, 8]];

function oriented(rows, { degrees, mirrored }) {
  if (mirrored) rows = rows.map((row) => row.toReversed());
  for (let turned = 0; turned < degrees; turned += 90) {
    rows = rows[0].map((_, x) => rows.map((row) => row[x]).reverse());
  }
  return rows;
}

test("pictures are rotated and mirrored in all eight ways, and keep their shape and colour matrix", () => {
  using picture = new Frame();
  using rotator = new PictureRotator();
  picture.allocatePicture(4, 2, pixelFormat("yuv420p"));
  picture.pixelAspect = 2;
  picture.colourMatrix = "bt709";
  const luma = picture.plane(0, 2);
  ROWS.forEach((row, y) => luma.bytes.set(row, y * luma.pitchBytes));
  for (const orientation of ORIENTATIONS.flatMap((each) => [each, each])) {
    const result = rotator.rotate(picture, orientation);
    const { bytes, pitchBytes } = result.plane(0, result.height);
    const rows = Array.from(
      { length: result.height },
      (_, y) => [...bytes.subarray(y * pitchBytes).subarray(0, result.width)],
    );
    assert.deepEqual(rows, oriented(ROWS, orientation), JSON.stringify(orientation));
    assert.equal(result.displayAspect, orientation.degrees % 180 ? 1 / 4 : 4);
    assert.equal(result.colourMatrix, "bt709");
    for (const degrees of ROTATIONS) {
      assert.deepEqual(oriented(ROWS, turnedBy(orientation, degrees)), oriented(rows, { degrees }));
    }
  }
});

test("a picture from a hardware decoder keeps its colours when it is copied as it is", () => {
  for (const format of ["nv12", "p010le", "yuv420p"].map((name) => pixelFormat(name))) {
    using picture = new Frame();
    using copy = new Frame();
    using copier = new PictureCopier();
    for (const frame of [picture, copy]) frame.allocatePicture(32, 16, format);
    picture.plane(1, 8).bytes.fill(77);
    copier.copy(picture, whole(picture), planesOf(copy), picture, format);
    assert.equal(copy.plane(1, 8).bytes[15], 77);
  }
});

test("an overlay's pixels and its area turn together", () => {
  for (const degrees of ROTATIONS) {
    const [size, turned] = [{ width: 4, height: 2 }, new Uint32Array(8)];
    rotatePixels(Uint32Array.from(ROWS.flat()), turned, size, degrees);
    assert.deepEqual([...turned], oriented(ROWS, { degrees }).flat());
    const { x, y } = rotateArea({ x: 1, y: 0, width: 1, height: 1 }, size, degrees);
    assert.equal(turned[y * rotateSize(size, degrees).width + x], 2);
  }
});

test("a plane is asked only for the rotations that its driver lists", () => {
  const BITS = {
    "rotate-0": 0n,
    "rotate-90": 1n,
    "rotate-180": 2n,
    "rotate-270": 3n,
    "reflect-x": 4n,
    "reflect-y": 5n,
  };
  const bitsOn = (names) => {
    const choices = new Map(names.split(" ").map((name) => [name, BITS[name]]));
    return ROTATIONS.map((degrees) =>
      rotationBitsOf({ properties: new Map([["rotation", { choices }]]) }, degrees)
    );
  };
  assert.deepEqual(bitsOn("rotate-0 rotate-90 rotate-180 rotate-270"), [1n, 8n, 4n, 2n], "i915");
  assert.deepEqual(bitsOn("rotate-0 rotate-180 reflect-x reflect-y"), [1n, null, 4n, null], "vc4");
  assert.deepEqual(bitsOn("rotate-0 reflect-x reflect-y"), [1n, null, 49n, null], "Rockchip's VOP");
  assert.equal(rotationBitsOf({ properties: new Map() }, 180), null, "meson");
});

test("--rotate turns the screenshot, and takes only right angles", async () => {
  using folder = scratchFolder();
  const video = "-c:v mpeg2video -q:v 2 -vf drawbox=c=black:t=fill,drawbox=w=iw/2:h=ih/2:c=white:t=fill";
  const clip = await makeClip(`${folder.path}/a.ts`, { seconds: 0.2, size: "160x90", video, audio: null });
  const shot = `${folder.path}/shot.png`;
  assert.equal((await yagi([clip, ...HEADLESS, "--rotate", "90", "--screenshot", shot])).code, 0);
  assert.equal(pngSize(await Deno.readFile(shot)), "90x160");
  const { bytes } = await ffmpeg(`-i ${shot} -vf scale=2:2:flags=area -pix_fmt gray -f rawvideo -`);
  assert.deepEqual([...bytes].map((value) => value > 128), [false, true, false, false]);
  assert.equal((await yagi([clip, "--rotate", "45"])).code, 2);
  assert.throws(() => new Player({ rotate: 45 }), { code: "unsupported" });
});
