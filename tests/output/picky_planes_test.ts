// What is decided for the planes and connectors of real drivers. tests/box/picky_planes_test.ts shows the results.
import fc from "fast-check";
import { SCANOUT_FORMATS } from "../../ffi/drm/dumb_buffer.ts";
import { pixelFormat } from "../../ffi/ffmpeg/avutil.ts";
import { Frame } from "../../ffi/ffmpeg/frame.ts";
import { release } from "../../ffi/ffmpeg/release.ts";
import { lightLevelsOf } from "../../ffi/ffmpeg/side_data.ts";
import { whole } from "../../pipeline/base/geometry.ts";
import {
  describePlaneConfiguration,
  planeConfigurationsFor,
} from "../../pipeline/output/kms/plane_configurations.ts";
import { attemptsFor } from "../../pipeline/output/kms/mode_attempts.ts";
import { ModeSelector } from "../../pipeline/output/kms/mode_selector.ts";
import { areaOnScreen, scaledOverlaySize } from "../../pipeline/output/kms/overlay_plane.ts";
import { OverlayWriter } from "../../pipeline/output/kms/overlay_writer.ts";
import { coloursFor, describeSignal } from "../../pipeline/output/kms/signal.ts";
import { MatrixConverter } from "../../pipeline/output/matrix_converter.ts";
import { assert, test } from "../support/test.ts";
import { TELEVISION_EDID } from "./edids.ts";

const [SD, HD, UHD] = [[720, 576], [1920, 1080], [3840, 2160]].map(([width, height]) => ({ width, height }));
const [BT601, BT709, BT2020] = ["bt601", "bt709", "bt2020"].map((colourMatrix) => ({
  colourMatrix,
  fullRange: false,
}));
const choices = (...names) => ({ choices: new Map(names.map((name, index) => [name, BigInt(index)])) });
const plane = (type, formats, properties = {}) => ({
  type,
  fourccs: formats.map((format) => SCANOUT_FORMATS[format].fourcc),
  properties: new Map(Object.entries(properties)),
});
const RGB = ["bgr0", "bgra"];
const SKYLAKE_COLOURS = {
  COLOR_ENCODING: choices("ITU-R BT.601 YCbCr", "ITU-R BT.709 YCbCr"),
  COLOR_RANGE: choices("YCbCr limited range", "YCbCr full range"),
};
const SKYLAKE = {
  driver: "i915",
  planes: ["primary", "overlay"].map((type) => plane(type, [...RGB, "yuyv422"], SKYLAKE_COLOURS)),
};
const RK3399 = {
  driver: "rockchip",
  planes: ["primary", "overlay"].map((type) => plane(type, [...RGB, "nv12"])),
};
const RK3568 = {
  driver: "rockchip",
  planes: [
    plane("primary", RGB, { zpos: { value: 0n, changeable: true } }),
    plane("overlay", [...RGB, "nv12"], { zpos: { value: 1n, changeable: true } }),
  ],
};
const MESON = {
  driver: "meson",
  planes: [
    plane("primary", RGB, { zpos: { value: 1n } }),
    plane("overlay", ["nv12"], { zpos: { value: 0n } }),
  ],
};

/** The log's words for the first choice, after the picture's size. */
function firstChoice(device, size, encoding, more = {}, screen = size, scaling = "plane") {
  const wanted = { source: whole(size), onScreen: whole(screen), encoding, ...more };
  const [first] = planeConfigurationsFor(wanted, screen, device, scaling);
  return first &&
    describePlaneConfiguration(first, { ...size, ...encoding }).replace(/^\S+ | on the \w+ plane/g, "");
}
const prime = (format, linear = true) => ({ prime: { fourcc: SCANOUT_FORMATS[format].fourcc, linear } });

test("a plane without planar YUV gets YUYV, from a hardware decoder too", () => {
  assert.deepEqual(
    [{}, prime("yuyv422"), prime("nv12")].map((more) => firstChoice(SKYLAKE, HD, BT709, more)),
    ["as yuyv422", "with no copy", undefined],
  );
});

test("a copy gets the colours right on a plane that has no colour properties", () => {
  const cases = [
    [RK3399, SD, BT601, "as nv12"],
    [RK3399, HD, BT709, "as bgr0"],
    [RK3568, SD, BT601, "as bgr0"],
    [RK3568, HD, BT709, "as nv12"],
    [RK3568, HD, { ...BT709, fullRange: true }, "as bgr0"],
    [MESON, SD, BT601, "as nv12, converted to BT.709"],
    [MESON, HD, BT709, "as nv12"],
    [MESON, HD, { ...BT709, fullRange: true }, "as nv12, converted to BT.709"],
    [SKYLAKE, SD, { ...BT601, fullRange: true }, "as yuyv422"],
    [{ ...RK3399, driver: "another" }, SD, BT601, "as bgr0"],
    [{ ...MESON, driver: "another" }, SD, BT601, "as nv12, with the driver's own colour matrix"],
    [RK3399, UHD, BT709, "as nv12, with colours a little off, as the plane takes BT.709 for BT.601"],
  ];
  for (const [device, size, encoding, expected] of cases) {
    assert.equal(firstChoice(device, size, encoding), expected, `${device.driver} ${size.height}`);
  }
  assert.equal(firstChoice(SKYLAKE, HD, BT2020, { deep: true }), "as yuyv422, converted to BT.709");
});

test("a hardware frame is copied for its colours only if it is small and can be read", () => {
  assert.equal(firstChoice(RK3399, SD, BT601, prime("nv12")), "with no copy");
  assert.equal(firstChoice(RK3568, SD, BT601, prime("nv12")), undefined);
  assert.match(
    firstChoice(RK3568, SD, BT601, prime("nv12", false)),
    /^with no copy, with colours a little off/,
  );
  assert.match(firstChoice(RK3399, HD, BT709, prime("nv12")), /^with no copy, .* takes BT.709 for BT.601/);
});

test("the matrix converter turns BT.601's colour bars into BT.709's", () => {
  // Y, Cb and Cr of the 75% bars: yellow, green, red and blue.
  const bars = [
    [BT601, [162, 44, 142], [168, 44, 136]],
    [BT601, [112, 72, 58], [133, 63, 52]],
    [BT601, [65, 100, 212], [51, 109, 212]],
    [BT601, [35, 212, 114], [28, 212, 120]],
    [{ ...BT709, fullRange: true }, [255, 128, 128], [235, 128, 128]],
  ];
  using converter = new MatrixConverter();
  using picture = new Frame();
  const cases = ["yuv420p", "nv12"].flatMap((format) => bars.map((bar) => [format, ...bar]));
  for (const [format, encoding, from, expected] of cases) {
    picture.allocatePicture(65, 33, pixelFormat(format));
    const { AVFrame, AVCOL_RANGE_JPEG } = release().avutil;
    if (encoding.fullRange) picture.struct.setI32(AVFrame.color_range, AVCOL_RANGE_JPEG);
    picture.colourMatrix = encoding.colourMatrix;
    const [luma, cb, cr] = from;
    (format === "nv12" ? [[luma], [cb, cr]] : [[luma], [cb], [cr]]).forEach((values, index) => {
      const { bytes } = picture.plane(index, index ? 17 : 33);
      bytes.set(bytes.map((_, at) => values[at % values.length]));
    });
    const result = converter.convert(picture, BT709);
    const got = expected.map((_, index) => result.plane(index, 16).bytes[8]);
    assert.ok(got.every((value, index) => Math.abs(value - expected[index]) <= 1), `${from} gave ${got}`);
    assert.deepEqual([result.width, result.height, result.fullRange], [64, 32, false]);
  }
});

test("HDR is signalled only when all of it can be, and the log says what is missing", () => {
  using frame = new Frame();
  const all = {
    Colorspace: choices("Default", "BT2020_RGB"),
    HDR_OUTPUT_METADATA: {},
    "max bpc": { range: { max: 12n } },
  };
  const said = (changes, transfer = "pq", edid = TELEVISION_EDID) => {
    const properties = new Map(Object.entries({ ...all, ...changes }).filter(([, property]) => property));
    const [connector, picture] = [{ properties, edid }, { transfer, colourMatrix: "bt2020" }];
    return coloursFor(connector, picture, lightLevelsOf(frame)).map((each) =>
      describeSignal(connector, each, picture)
    );
  };
  assert.deepEqual(said({}), [
    ", in HDR10",
    ", in BT.2020, but without HDR, so it looks pale: the driver refuses it in this mode",
    ", but without HDR, so it looks pale: the driver refuses it in this mode",
  ]);
  assert.match(said({ Colorspace: null })[0], /^, but without HDR.*cannot signal BT.2020$/);
  assert.match(said({ Colorspace: choices("Default") })[0], /^, but without HDR.*cannot signal BT.2020$/);
  assert.match(
    said({ "max bpc": { range: { max: 8n } } })[0],
    /^, in BT.2020, but without HDR.*only 8 bits$/,
  );
  assert.equal(
    said({ HDR_OUTPUT_METADATA: null }, "hlg")[0],
    ", in BT.2020, but without HDR: the driver cannot signal it",
  );
  assert.match(said({}, "pq", new Uint8Array(0))[0], /television does not take HDR10$/);
  assert.equal(said({}, "sdr")[0], ", in BT.2020");
  assert.match(said({ Colorspace: null }, "sdr")[0], /^, but without BT.2020, so it looks pale/);
});

const mode = (height, refreshHz, more) => ({
  width: height * 16 / 9,
  height,
  refreshHz,
  interlaced: false,
  ...more,
});
const MODES = [
  mode(2160, 50, { preferred: true }),
  mode(2160, 60),
  mode(2160, 25),
  mode(1440, 60),
  mode(1080, 50),
  mode(1080, 60),
  mode(720, 50),
];
const nameOf = (mode) => mode && `${mode.height}@${mode.refreshHz}`;

test("another mode is tried before software scales, but not one with a worse rate or below HD", () => {
  const tried = (best, canCopy) =>
    attemptsFor(best, MODES, 50, { canCopy }).map(({ mode, scaling }) => `${nameOf(mode)} ${scaling}`);
  assert.deepEqual(tried(MODES[0], true).slice(0, 6), [
    "2160@50 plane",
    "1080@50 plane",
    "2160@50 both",
    "1080@50 both",
    "1080@50 software",
    "2160@60 plane",
  ]);
  assert.deepEqual(tried(MODES[0], false), ["2160@50 plane", "1080@50 plane"]);
  assert.equal(
    firstChoice(MESON, { width: 352, height: 288 }, BT709, {}, HD, "both"),
    "as nv12, enlarged to 480x288, scaled by the plane",
  );
  assert.equal(firstChoice(MESON, SD, BT709, {}, HD, "both"), undefined);
});

test("a mode that was left for a plane's sake comes back only for a picture that needs it", () => {
  const selector = new ModeSelector({ connector: { modes: MODES }, crtc: { mode: null } }, {
    followFrameRate: true,
  });
  let current = null;
  /** As on Amlogic, whose plane cannot take SD to 4K. */
  const watch = ({ height }, rate) => {
    for (let picture = 0; picture < 30; picture++) {
      const best = selector.review(current, rate, height) ?? current;
      current = selector.attempts(best, { canCopy: true }).find(({ mode }) =>
        height > 576 || mode.height < 2160
      ).mode;
      selector.settle(best, current);
    }
    return nameOf(current);
  };
  assert.deepEqual(
    [watch(HD, 50), watch(SD, 50), watch(HD, 50), watch(HD, 60), watch(SD, 50), watch(UHD, 50)],
    ["2160@50", "1080@50", "1080@50", "1080@60", "1080@50", "2160@50"],
  );
});

test("a mode that is refused for a large picture is not tried again for each one", () => {
  const selector = new ModeSelector({ connector: { modes: MODES }, crtc: { mode: null } }, {});
  selector.settle(selector.review(null, 50, 2160), MODES[4]);
  assert.equal(selector.review(MODES[4], 50, 2160), null);
});

test("the mode for the first picture is still wanted when that comes again as a copy", () => {
  const selector = new ModeSelector({ connector: { modes: MODES }, crtc: { mode: null } }, {});
  assert.deepEqual([1, 2].map(() => nameOf(selector.review(MODES[1], 50, 1080))), ["2160@50", "2160@50"]);
});

test("the overlay is drawn at 1080 lines at most, and lands in its place", () => {
  const screens = [{ width: 1280, height: 720 }, HD, { width: 2560, height: 1440 }, UHD];
  assert.deepEqual(screens.map(scaledOverlaySize), [screens[0], HD, HD, HD]);
  const corner = { x: 1820, y: 1000, width: 100, height: 80 };
  assert.deepEqual(areaOnScreen(corner, HD, UHD), { x: 3640, y: 2000, width: 200, height: 160 });
  assert.deepEqual(areaOnScreen(corner, HD, screens[2]), { x: 2427, y: 1333, width: 133, height: 107 });
});

test("an overlay's buffer holds the last image and nothing else, however copies were cut short", () => {
  const SIDE = 40;
  const span = fc.tuple(fc.nat(SIDE / 2 - 1), fc.integer({ min: 1, max: SIDE / 2 }));
  const images = fc.array(fc.tuple(span, span, fc.boolean()), { minLength: 1, maxLength: 6 });
  fc.assert(
    fc.property(images, (list) => {
      const buffer = new Uint32Array(SIDE * SIDE);
      const writer = new OverlayWriter({ bytes: new Uint8Array(buffer.buffer), pitchBytes: SIDE * 4 });
      list.forEach(([[x, width], [y, height], isAbandoned], index) => {
        const pixels = Uint32Array.from({ length: width * height }, (_, at) => index + 1 << 16 | at);
        const image = { area: { x, y, width, height }, pixels: new Uint8Array(pixels.buffer) };
        while (!writer.write(image, 0)) if (isAbandoned) return;
        const expected = new Uint32Array(SIDE * SIDE);
        for (let row = 0; row < height; row++) {
          expected.set(pixels.subarray(row * width, (row + 1) * width), (y + row) * SIDE + x);
        }
        assert.deepEqual(buffer, expected);
      });
    }),
    { seed: 1 },
  );
});
