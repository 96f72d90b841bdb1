import { SCANOUT_FORMATS } from "../../ffi/drm/dumb_buffer.ts";
import { fitToScreen, framePicture } from "../../pipeline/base/geometry.ts";
import { planeConfigurationsFor } from "../../pipeline/output/kms/plane_configurations.ts";
import { rankModes } from "../../pipeline/output/mode_choice.ts";
import { assert, test } from "../support/test.ts";

const HD = { width: 1920, height: 1080 };
const SD_NARROW = { width: 720, height: 576, displayAspect: 4 / 3 };
const framed = (picture, fit = "letterbox", activeFormat = 8, screen = HD) =>
  framePicture(picture, { fit, activeFormat }, screen);
const mode = (height, refreshHz, more) => ({
  width: height * 16 / 9,
  height,
  refreshHz,
  interlaced: false,
  preferred: false,
  ...more,
});
const best = (modes, rate, current = null) => {
  const { height, refreshHz } = rankModes(modes, current, rate)[0];
  return `${height}@${refreshHz}`;
};

test("the mode has the display's size and a rate that suits the content", () => {
  const modes = [
    mode(1080, 60, { preferred: true }),
    mode(1080, 59.94),
    mode(1080, 50),
    mode(1080, 25),
    mode(720, 50),
  ];
  assert.deepEqual([25, 50, 30000 / 1001, 30, NaN].map((rate) => best(modes, rate)), [
    "1080@50",
    "1080@50",
    "1080@59.94",
    "1080@60",
    "1080@60",
  ]);
  assert.equal(best(modes, 24, modes[2]), "1080@50", "no change of mode for nothing");
  assert.equal(best([mode(2160, 30, { preferred: true }), ...modes.slice(1)], 50), "1080@50");
});

test("the refresh rate outranks the size, among progressive modes that keep HD and its shape", () => {
  const native = mode(1080, 60, { preferred: true });
  assert.equal(best([native, mode(720, 50)], 50), "720@50");
  assert.equal(best([native, mode(720, 50)], NaN), "1080@60", "menus have no rate");
  assert.equal(best([mode(1080, 50, { preferred: true }), mode(720, 60)], 59.94), "720@60");
  assert.equal(best([native, mode(720, 59.94)], 59.94), "1080@60", "a thousandth is not worth the lines");
  assert.equal(best([native, mode(576, 50)], 50), "1080@60");
  assert.equal(best([native, mode(1024, 75, { width: 1280 })], 25), "1080@60");
  assert.equal(best([native, mode(1080, 50, { interlaced: true }), mode(720, 50)], 50), "720@50");
  assert.equal(best([mode(1440, 60, { preferred: true }), mode(1440, 100), mode(1080, 50)], 50), "1440@100");
  assert.equal(best([mode(2160, 30), mode(1440, 59.95), mode(1080, 59.94)], 59.94), "1080@59.94");
});

test("pictures keep their shape", () => {
  assert.deepEqual(fitToScreen(4 / 3, HD), { x: 240, y: 0, width: 1440, height: 1080 });
  assert.deepEqual(fitToScreen(2.4, HD), { x: 0, y: 140, width: 1920, height: 800 });
  assert.deepEqual(fitToScreen(720 / 576 * 16 / 11, HD), { x: 0, y: 0, ...HD });
  assert.deepEqual(fitToScreen(16 / 9, { width: 720, height: 576 }), { x: 0, y: 0, width: 720, height: 576 });
  assert.deepEqual(fitToScreen(16 / 9, { width: 1024, height: 768 }), {
    x: 0,
    y: 96,
    width: 1024,
    height: 576,
  });
});

test("a YUV plane that scales is tried first, and RGB scaled in software last", () => {
  const fourccs = (...formats) => formats.map((format) => SCANOUT_FORMATS[format].fourcc);
  const planes = [
    { type: "cursor", fourccs: fourccs("bgr0") },
    { type: "overlay", fourccs: fourccs("nv12") },
    { type: "primary", fourccs: fourccs("bgr0") },
  ].map((plane) => ({ ...plane, properties: new Map() }));
  const wanted = { ...framed(SD_NARROW), encoding: { colourMatrix: "bt601", fullRange: false } };
  const tried = ["plane", "software"].flatMap((scaling) =>
    planeConfigurationsFor(wanted, HD, { planes }, scaling)
  );
  assert.deepEqual(
    tried.map(({ plane, format, inBuffer, backdrop }) => [plane.type, format, inBuffer.width, backdrop]),
    [
      ["overlay", "nv12", 720, true],
      ["primary", "bgr0", 720, false],
      ["overlay", "nv12", 1440, true],
      ["primary", "bgr0", 1440, false],
    ],
  );

  planes[2].properties.set("zpos", { value: 1n });
  const [under, ...rest] = planeConfigurationsFor(wanted, HD, { planes }, "plane");
  assert.deepEqual([under.plane.type, under.backdrop, rest.length], ["overlay", false, 1]);
});
