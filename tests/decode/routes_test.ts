import { Decoder, hardwareConfigs } from "../../ffi/ffmpeg/avcodec.ts";
import { DecoderWatch } from "../../pipeline/decode/decoder_watch.ts";
import { findDeviceNodes } from "../../pipeline/decode/device_nodes.ts";
import { mayCopeWith, offerFor, optionsFor, routesToTry } from "../../pipeline/decode/hardware_routes.ts";
import { FallbackPolicy } from "../../pipeline/decode/fallback_policy.ts";
import { scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

const NONE = { video: [], render: [], mpp: [] };
const BOARD = { ...NONE, video: ["/dev/video10"] };
const HD = { width: 1920, height: 1080, pixelFormat: "yuv420p" };
const prime = (deviceType) => [{ pixelFormat: "drm_prime", deviceType }];

function offers(nodes, codec, build) {
  const configsOf = typeof build === "function" ? build : (name) => build[name] ?? null;
  return routesToTry("auto", nodes).flatMap((route) => offerFor(route, codec, nodes, configsOf) ?? []);
}

const names = (...args) =>
  offers(...args).map(({ route, decoder, pixelFormat, device }) =>
    `${route} ${decoder} ${pixelFormat} ${device?.type ?? "-"}`
  );

test("each patched FFmpeg offers its own routes", () => {
  const pi = { h264: [], hevc: prime("drm"), h264_v4l2m2m: prime(null) };
  assert.deepEqual(names(BOARD, "h264", pi), ["v4l2m2m h264_v4l2m2m drm_prime -"]);
  assert.deepEqual(names(BOARD, "hevc", pi), ["v4l2request hevc drm_prime drm"]);
  assert.deepEqual(names(BOARD, "mpeg2video", { mpeg2video: prime("v4l2request") }), [
    "v4l2request mpeg2video drm_prime v4l2request",
  ]);
  assert.deepEqual(
    names({ ...NONE, mpp: ["/dev/mpp_service"] }, "mpeg2video", { mpeg2_rkmpp: prime("rkmpp") }),
    ["rkmpp mpeg2_rkmpp drm_prime -"],
  );
  assert.deepEqual(names(NONE, "h264", pi), []);
});

test("the installed FFmpeg offers VAAPI, and has every option that a route sets", () => {
  for (const codec of ["mpeg2video", "h264", "hevc"]) {
    assert.deepEqual(names({ ...NONE, render: ["/dev/dri/renderD129"] }, codec, hardwareConfigs), [
      `vaapi ${codec} vaapi vaapi`,
    ]);
  }
  assert.equal(hardwareConfigs("no_such_decoder"), null);
  for (const [route, device] of [["vaapi", {}], ["v4l2m2m", null], ["rkmpp", null]]) {
    const { options, privateOptions } = optionsFor({ route, device, pixelFormat: "drm_prime" }, HD);
    using decoder = new Decoder("h264", options, { privateOptions });
    assert.equal(decoder.pixelFormat >= 0, !device);
  }
});

test("a wrapper is given only the formats that it may know", () => {
  const takes = (route, decoder) =>
    ["yuv420p", "yuv420p10le", "yuv422p", "yuv444p"].filter((pixelFormat) =>
      mayCopeWith({ route, decoder }, { pixelFormat })
    ).length;
  assert.deepEqual([
    takes("v4l2m2m", "h264_v4l2m2m"),
    takes("v4l2m2m", "hevc_v4l2m2m"),
    takes("rkmpp", "h264_rkmpp"),
  ], [1, 2, 3]);
});

test("cameras, tuners and a board's GPU are not taken for decoders", () => {
  using root = scratchFolder();
  assert.deepEqual(findDeviceNodes(root.path), NONE);
  const buses = {
    video0: "usb",
    video1: "pci",
    video10: "platform",
    "dri/renderD128": "platform",
    "dri/renderD129": "pci",
    mpp_service: "platform",
  };
  Deno.mkdirSync(`${root.path}/dev/dri`, { recursive: true });
  for (const [node, bus] of Object.entries(buses)) {
    const device = `${root.path}/sys/class/${
      node.startsWith("dri") ? node.replace("dri", "drm") : `video4linux/${node}`
    }/device`;
    Deno.writeTextFileSync(`${root.path}/dev/${node}`, "");
    Deno.mkdirSync(device, { recursive: true });
    Deno.symlinkSync(`../../bus/${bus}`, `${device}/subsystem`);
  }
  assert.deepEqual(findDeviceNodes(root.path), {
    video: ["/dev/video10"],
    render: ["/dev/dri/renderD129"],
    mpp: ["/dev/mpp_service"],
  });
});

test("only a route that never worked is given up for good, and never for damage", () => {
  const restSeconds = (worked, ...troubles) => {
    const fallbackPolicy = new FallbackPolicy();
    if (worked) fallbackPolicy.noteWorked("a");
    for (const trouble of troubles) fallbackPolicy.noteTrouble("a", trouble, false, 0);
    assert.ok(fallbackPolicy.allows("b", 0));
    return [0, 60, 120, 1e9].find((seconds) => fallbackPolicy.allows("a", seconds * 1e6)) ?? "ever";
  };
  assert.deepEqual([
    restSeconds(false, "refused"),
    restSeconds(false, "stalled"),
    restSeconds(true, "unusable"),
  ], ["ever", "ever", "ever"]);
  assert.deepEqual([restSeconds(true, "refused"), restSeconds(true, "stalled", "stalled")], [60, 120]);
  assert.deepEqual([2, 3, 50].map((count) => restSeconds(false, ...Array(count).fill("damaged"))), [
    0,
    60,
    60,
  ]);
});

test("a failure to open expires, later each time, and at once when the devices change", () => {
  const fallbackPolicy = new FallbackPolicy();
  const waits = Array.from({ length: 8 }, () => {
    fallbackPolicy.noteTrouble("a", "unopened", false, 0);
    return Array(1000).keys().find((seconds) => fallbackPolicy.allows("a", seconds * 1e6));
  });
  assert.deepEqual(waits, [5, 10, 20, 40, 80, 160, 300, 300]);
  fallbackPolicy.noteTrouble("b", "stalled", false, 0);
  fallbackPolicy.forgetOpenFailures();
  assert.deepEqual([fallbackPolicy.allows("a", 0), fallbackPolicy.allows("b", 0)], [true, false]);
});

test("a decoder that stays full for a second has stalled", () => {
  const watch = new DecoderWatch();
  watch.noteFull(0);
  watch.noteFrame();
  watch.noteFull(900_000);
  watch.noteFull(1_800_000);
  assert.equal(watch.isStalled, false);
  watch.noteFull(2_000_000);
  assert.equal(watch.isStalled, true);
});
