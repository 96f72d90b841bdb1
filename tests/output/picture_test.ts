import { modeIn } from "../../appliance/base/values.ts";
import { SCANOUT_FORMATS } from "../../ffi/drm/dumb_buffer.ts";
import { hdrMetadata } from "../../ffi/drm/hdr_metadata.ts";
import { Decoder } from "../../ffi/ffmpeg/avcodec.ts";
import { Frame } from "../../ffi/ffmpeg/frame.ts";
import { lightLevelsOf } from "../../ffi/ffmpeg/side_data.ts";
import { addressOfBytes } from "../../ffi/memory.ts";
import { Compositor } from "../../pipeline/output/compositor.ts";
import { framePicture, whole } from "../../pipeline/base/geometry.ts";
import {
  overlayPlanesAbove,
  planeConfigurationsFor,
} from "../../pipeline/output/kms/plane_configurations.ts";
import { abilitiesIn } from "../../pipeline/output/kms/edid.ts";
import { stackPlanes } from "../../pipeline/output/kms/placement.ts";
import { foundBitsOf } from "../../pipeline/output/kms/signal.ts";
import { describeMode, modesLike } from "../../pipeline/output/mode_choice.ts";
import { screenshotOf } from "../../pipeline/output/screenshot.ts";
import { ffmpeg, mustRun } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { TELEVISION_EDID } from "./edids.ts";

const HD = { width: 1920, height: 1080 };
const FULL_HD = {
  source: whole(HD),
  onScreen: whole(HD),
  encoding: { colourMatrix: "bt709", fullRange: false },
};

async function decodeOne(codec, options) {
  const { bytes } = await ffmpeg(`-f lavfi ${options} -frames:v 1 -f ${codec} -`);
  using decoder = new Decoder(codec);
  const frame = new Frame();
  decoder.send(addressOfBytes(bytes), bytes.length, 0);
  decoder.drain();
  assert.equal(decoder.receive(frame), "frame");
  return frame;
}

test("each active format and fit shows the right part in the right place", () => {
  const [wide, narrow] = [16 / 9, 4 / 3].map((displayAspect) => ({ width: 720, height: 576, displayAspect }));
  const cases = [
    [wide, 8, "letterbox", "0,0,720,576 0,0,1920,1080"],
    [wide, 15, "letterbox", "0,0,720,576 0,0,1920,1080"],
    [wide, 9, "letterbox", "90,0,540,576 240,0,1440,1080"],
    [wide, 9, "stretch", "90,0,540,576 0,0,1920,1080"],
    [wide, 9, "crop", "90,72,540,432 0,0,1920,1080"],
    [wide, 11, "letterbox", "44,0,630,576 120,0,1680,1080"],
    [narrow, 10, "letterbox", "0,72,720,432 0,0,1920,1080"],
    [narrow, 2, "letterbox", "0,0,720,432 0,0,1920,1080"],
    [narrow, 11, "letterbox", "0,40,720,494 120,0,1680,1080"],
    [narrow, 5, "letterbox", "0,0,720,576 240,0,1440,1080"],
  ];
  for (const [picture, activeFormat, fit, expected] of cases) {
    const { source, onScreen } = framePicture(picture, { fit, activeFormat }, HD);
    assert.equal(
      [source, onScreen].map(({ x, y, width, height }) => [x, y, width, height]).join(" "),
      expected,
    );
  }
});

test("ten bits fall back to eight where no plane takes P010", () => {
  const first = (...formats) => {
    const planes = [{
      type: "primary",
      properties: new Map(),
      fourccs: formats.map((each) => SCANOUT_FORMATS[each].fourcc),
    }];
    return planeConfigurationsFor({ ...FULL_HD, deep: true }, HD, { planes }, "plane")[0].format;
  };
  assert.deepEqual([first("nv12", "p010le"), first("bgr0", "nv12")], ["p010le", "nv12"]);
});

test("x265's HDR10 metadata comes out in CTA-861's order and units", async () => {
  const display = "G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L(10000000,50)";
  using frame = await decodeOne(
    "hevc",
    `-i color=s=64x64 -pix_fmt yuv420p10le -vf setparams=color_trc=smpte2084 -x265-params log-level=error:master-display=${display}:max-cll=900,300`,
  );
  const bytes = hdrMetadata(frame.transfer, lightLevelsOf(frame));
  assert.deepEqual([...bytes.subarray(0, 6)], [0, 0, 0, 0, 2, 0]);
  assert.deepEqual([...new Uint16Array(bytes.buffer, 6, 12)], [
    34000,
    16000,
    13250,
    34500,
    7500,
    3000,
    15635,
    16450,
    1000,
    50,
    900,
    300,
  ]);
});

test("an EDID says what the television takes, and a short one says nothing", () => {
  assert.deepEqual(abilitiesIn(TELEVISION_EDID), { bt2020: true, pq: true, hlg: true });
  assert.deepEqual(abilitiesIn(TELEVISION_EDID.subarray(0, 200)), { bt2020: false, pq: false, hlg: false });
});

test("a mode is found as people write it", () => {
  const modes = [[60, false], [59.94, false], [50, false], [50, true]].map(([refreshHz, interlaced]) => ({
    ...HD,
    refreshHz,
    interlaced,
  }));
  const found = (text, from = modes) => modesLike(modeIn(text), from).map(describeMode).join(" ");
  assert.equal(found("1920x1080@60"), "1920x1080@60");
  assert.equal(found("1920x1080@60", modes.slice(1)), "1920x1080@59.94");
  assert.equal(found("1920X1080i50"), "1920x1080i@50");
  assert.equal(found("1920 x 1080p @ 50 Hz"), "1920x1080@50");
  assert.equal(found("1920x1080@24"), "");
  assert.equal(modeIn("1080p"), null);
});

test("an overlay is blended in its own colours, over the picture and its bars", async () => {
  using picture = await decodeOne("mpeg2video", "-i color=0x2040c0:s=720x576 -aspect 4:3");
  using compositor = new Compositor();
  const area = { x: 0, y: 360, width: 640, height: 200 };
  // Half-covering red, premultiplied.
  compositor.setOverlay({ area, pixels: new Uint8Array(new Uint32Array(640 * 200).fill(0x80800000).buffer) });
  const png = screenshotOf(
    compositor.compose(picture, { fit: "letterbox", activeFormat: 8 }, { width: 1280, height: 720 }),
  );
  const { bytes } = await mustRun("ffmpeg", "-v error -i - -pix_fmt rgb24 -f rawvideo -".split(" "), {
    stdin: png,
  });
  const expected = [[50, 100, 0, 0, 0], [50, 400, 128, 0, 0], [400, 400, 144, 32, 96], [
    700,
    400,
    32,
    64,
    192,
  ]];
  for (const [x, y, ...colour] of expected) {
    const pixel = [...bytes.subarray(3 * (y * 1280 + x)).subarray(0, 3)];
    assert.ok(pixel.every((value, index) => Math.abs(value - colour[index]) <= 4), `${x},${y}: ${pixel}`);
  }
});

test("a video plane that can change places with the primary goes under it, and leaves it to the overlay", () => {
  const plane = (type, format, value, changeable) => ({
    type,
    fourccs: [SCANOUT_FORMATS[format].fourcc],
    properties: new Map([["zpos", { value, changeable }]]),
  });
  const arrange = (changeable) => {
    const planes = [plane("primary", "bgra", 0n, changeable), plane("overlay", "nv12", 1n, changeable)];
    const [configuration] = planeConfigurationsFor(FULL_HD, HD, { planes }, "plane");
    const places = [];
    stackPlanes({ set: (_plane, _name, value) => places.push(value) }, configuration, planes);
    return [
      configuration.backdrop,
      places,
      overlayPlanesAbove(configuration, planes).map(({ type }) => type),
    ];
  };
  assert.deepEqual(arrange(true), [false, [1n, 0n], ["primary"]]);
  assert.deepEqual(arrange(false), [true, [0n, 1n], []]);
});

test("a connector that starts at no bits is given eight", () => {
  const bits = (value) => foundBitsOf({ properties: new Map([["max bpc", { value }]]) });
  assert.deepEqual([bits(0n), bits(12n)], [8n, 12n]);
});
