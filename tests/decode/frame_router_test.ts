import { VideoFilter } from "../../ffi/ffmpeg/avfilter.ts";
import { pixelFormat } from "../../ffi/ffmpeg/avutil.ts";
import { Frame } from "../../ffi/ffmpeg/frame.ts";
import { openFfmpegLibrary, release } from "../../ffi/ffmpeg/release.ts";
import { addressOf, cString, referenceTo, Struct } from "../../ffi/memory.ts";
import { FieldTimer } from "../../pipeline/decode/field_timer.ts";
import { FrameRouter } from "../../pipeline/decode/frame_router.ts";
import { DEINTERLACER_OPTIONS, deliveryFor, routeFor } from "../../pipeline/decode/frame_routes.ts";
import { FFMPEG_TOOLS } from "../../pipeline/decode/frame_tools.ts";
import { assert, test } from "../support/test.ts";

const [WIDTH, HEIGHT] = [64, 32];
const SAND128 = 0x0700_0000_0000_0004n;
const at = release().avutil;
const pointerFrom = (...parameters) => ({ parameters, result: "pointer" });
const avutil = openFfmpegLibrary("avutil", {
  av_hwdevice_find_type_by_name: { parameters: ["buffer"], result: "i32" },
  av_hwdevice_ctx_alloc: pointerFrom("i32"),
  av_hwframe_ctx_alloc: pointerFrom("pointer"),
  av_buffer_allocz: pointerFrom("usize"),
  av_buffer_ref: pointerFrom("pointer"),
  av_buffer_get_ref_count: { parameters: ["pointer"], result: "i32" },
  av_buffer_unref: { parameters: ["buffer"], result: "void" },
  av_hwframe_ctx_init: { parameters: ["pointer"], result: "i32" },
});
const libc = Deno.dlopen("libc.so.6", {
  memfd_create: { parameters: ["buffer", "u32"], result: "i32" },
  write: { parameters: ["i32", "buffer", "usize"], result: "isize" },
}).symbols;
const contentOf = (buffer, { sizeof }) =>
  Struct.at(Struct.at(buffer, at.AVBufferRef.sizeof).pointerAt(at.AVBufferRef.data), sizeof);

// FFmpeg's own DRM frames, over memory that it can map as it would a dma-buf.
const fd = libc.memfd_create(cString("picture"), 0);
libc.write(fd, new Uint8Array(WIDTH * HEIGHT * 1.5).fill(77), BigInt(WIDTH * HEIGHT * 1.5));
const device = avutil.av_hwdevice_ctx_alloc(avutil.av_hwdevice_find_type_by_name(cString("drm")));
const pool = avutil.av_hwframe_ctx_alloc(device);
avutil.av_buffer_unref(referenceTo(device));
for (
  const [field, value] of Object.entries({
    format: pixelFormat("drm_prime"),
    sw_format: pixelFormat("nv12"),
    width: WIDTH,
    height: HEIGHT,
  })
) {
  contentOf(pool, at.AVHWFramesContext).setI32(at.AVHWFramesContext[field], value);
}
assert.equal(avutil.av_hwframe_ctx_init(pool), 0);

function fillPrime({ struct }, interlaced, modifier = 0n) {
  const {
    AVFrame,
    AVDRMFrameDescriptor: whole,
    AVDRMObjectDescriptor: object,
    AVDRMLayerDescriptor: layer,
    AVDRMPlaneDescriptor: plane,
  } = at;
  const buffer = avutil.av_buffer_allocz(BigInt(whole.sizeof));
  const descriptor = contentOf(buffer, whole);
  descriptor.setI32(whole.nb_objects, 1);
  descriptor.setI32(whole.objects + object.fd, fd);
  descriptor.setI64(whole.objects + object.size, WIDTH * HEIGHT * 1.5);
  descriptor.view.setBigUint64(whole.objects + object.format_modifier, modifier, true);
  descriptor.setI32(whole.nb_layers, 1);
  descriptor.setI32(whole.layers + layer.nb_planes, 2);
  for (const index of [0, 1]) {
    descriptor.setI64(
      whole.layers + layer.planes + index * plane.sizeof + plane.offset,
      index * WIDTH * HEIGHT,
    );
    descriptor.setI64(whole.layers + layer.planes + index * plane.sizeof + plane.pitch, WIDTH);
  }
  struct.setI64(AVFrame.buf, addressOf(buffer));
  struct.setI64(AVFrame.data, addressOf(descriptor.pointer));
  struct.setI64(AVFrame.hw_frames_ctx, addressOf(avutil.av_buffer_ref(pool)));
  struct.setI32(AVFrame.width, WIDTH);
  struct.setI32(AVFrame.height, HEIGHT);
  struct.setI32(AVFrame.format, pixelFormat("drm_prime"));
  struct.setI32(AVFrame.colorspace, at.AVCOL_SPC_BT709);
  struct.setI32(at.INTERLACED_OFFSET, interlaced ? at.INTERLACED_MASK : 0);
}

/** Each picture is "prime", or the value of its first pixel. */
function route({ interlaced = false, trickSpeed = false, refused = false, modifier, tools, frames = 3 }) {
  const result = { pictures: [], timesMs: [], notices: [], failures: 0 };
  {
    const listener = {
      primeRefused: (packed) => refused.call?.(null, packed) ?? refused,
      notice: (text) => result.notices.push(text.split(" ")[0]),
      needsSoftware: () => result.failures++,
    };
    using router = new FrameRouter(listener, { ...FFMPEG_TOOLS, ...tools });
    using frame = new Frame();
    for (let index = 0; index <= frames; index++) {
      if (index < frames) {
        fillPrime(frame, interlaced[index] ?? interlaced, modifier);
        frame.pts = index * 40_000;
        router.push(frame, 40_000, trickSpeed);
      } else router.drain();
      for (; router.pull(frame); frame.clear()) {
        const isPrime = frame.format === pixelFormat("drm_prime");
        result.pictures.push(
          isPrime ? "prime" : Struct.at(frame.struct.pointerAt(at.AVFrame.data), 1).view.getUint8(0),
        );
        result.timesMs.push(frame.pts / 1000);
        assert.equal(frame.colourMatrix, "bt709");
      }
    }
  }
  assert.equal(avutil.av_buffer_get_ref_count(pool), 1, "a frame or a filter was leaked");
  return result;
}

const outcome = (picture, timesMs, notices = [], failures = 0) => ({
  pictures: timesMs.map(() => picture),
  timesMs,
  notices,
  failures,
});
const [FRAMES, FIELDS] = [[0, 40, 80], [0, 20, 40, 60, 80, 100]];
const fail = () => {
  throw new Error("No");
};
/** Puts a real filter that takes any frame in the place of the hardware's. */
const standIn = (name, options) => ({
  openFilter: (wanted, like) =>
    wanted === "bwdif" ? FFMPEG_TOOLS.openFilter(wanted, like) : new VideoFilter(name, options, like),
});

for (
  const [memory, interlaced, normal, delivery] of [
    ["software", false, "direct", "as-it-is"],
    ["software", true, "bwdif", "as-it-is"],
    ["drm_prime", false, "direct", "as-it-is"],
    ["drm_prime", true, "deinterlace_v4l2m2m", "as-it-is"],
    ["vaapi", false, "direct", "export"],
    ["vaapi", true, "deinterlace_vaapi", "export"],
  ]
) {
  test(`${memory}, ${interlaced ? "interlaced" : "progressive"}: ${normal}, and direct at trick speed`, () => {
    const broken = new Set(["deinterlace_v4l2m2m", "deinterlace_vaapi"]);
    assert.equal(routeFor({ memory, interlaced }, false, new Set()), normal);
    assert.equal(routeFor({ memory, interlaced }, true, new Set()), "direct");
    assert.equal(routeFor({ memory, interlaced }, false, broken), broken.has(normal) ? "download" : normal);
    assert.equal(deliveryFor(memory, true), delivery);
    assert.equal(deliveryFor(memory, false), memory === "drm_prime" ? "download" : delivery);
  });
}

test("PRIME frames pass uncopied when progressive, and at trick speed", () => {
  assert.deepEqual(route({ modifier: SAND128 }), outcome("prime", FRAMES));
  assert.deepEqual(route({ interlaced: true, trickSpeed: true }), outcome("prime", FRAMES));
});

test("a filter of PRIME frames gets their pool, and its time base is heeded", () => {
  assert.deepEqual(route({ interlaced: true, tools: standIn("settb", "1/2000") }), outcome("prime", FRAMES));
});

test("without a hardware deinterlacer, frames are downloaded for bwdif", () => {
  assert.deepEqual(route({ interlaced: true }), outcome(77, FIELDS, ["Deinterlacing"]));
});

test("a deinterlacer that gives nothing is given up", () => {
  const result = route({ interlaced: true, frames: 14, tools: standIn("select", "0") });
  assert.deepEqual(result, outcome(77, [480, 500, 520, 540], ["Deinterlacing"]));
});

test("what the display refuses is downloaded, which is said once", () => {
  assert.deepEqual(route({ refused: true }), outcome(77, FRAMES, ["Copying"]));
});

test("tiled frames are never downloaded: the software decoder is asked for", () => {
  assert.deepEqual(route({ refused: true, modifier: SAND128 }), outcome(0, [], [], 3));
  assert.deepEqual(route({ interlaced: true, modifier: SAND128 }), outcome(0, [], ["Deinterlacing"], 3));
});

test("a VAAPI surface that cannot be exported is downloaded", () => {
  const tools = { memoryOf: () => "vaapi", waitForSurface: () => true, exportSurface: fail };
  assert.deepEqual(route({ tools }), outcome(77, FRAMES, ["Copying"]));
});

/** A VAAPI device whose converter adds 1 ms to the time of each frame, which tells them from the others. */
const PACKING = {
  memoryOf: () => "vaapi",
  waitForSurface: () => true,
  exportSurface: (into, source) => into.referTo(source),
  openPacker: (like) => new VideoFilter("setpts", "PTS+1000", like),
};

test("a VAAPI surface that the display refuses is converted, and so are later ones without asking", () => {
  let frame = 0;
  const tools = { ...PACKING, exportSurface: (into, source) => (frame++, into.referTo(source)) };
  const refused = (packed) => !packed && frame === 1;
  assert.deepEqual(route({ tools, refused }), outcome("prime", [0, 41, 81]));
});

test("a VAAPI surface is downloaded if YUYV is refused too, or cannot be made", () => {
  const downloaded = outcome(77, FRAMES, ["Copying"]);
  assert.deepEqual(route({ tools: PACKING, refused: true }), downloaded);
  for (const openPacker of [fail, (like) => new VideoFilter("select", "0", like)]) {
    assert.deepEqual(route({ tools: { ...PACKING, openPacker }, refused: (packed) => !packed }), downloaded);
  }
});

test("a VAAPI deinterlacer starts at the first frame, however many earlier ones it needs", () => {
  for (const references of [0, 1, 2]) {
    const tools = { ...PACKING, ...standIn("select", `gte(n,${references})`) };
    assert.deepEqual(
      route({ interlaced: true, tools }),
      outcome("prime", FRAMES),
      `${references} references`,
    );
  }
});

test("a damaged VAAPI surface is dropped, and the next is exported", () => {
  let count = 0;
  const tools = {
    memoryOf: () => "vaapi",
    waitForSurface: () => count++ !== 1,
    exportSurface: (into, source) => into.referTo(source),
  };
  assert.deepEqual(route({ tools }), outcome("prime", [0, 80]));
});

test("a still that a hardware deinterlacer keeps is shown as it is", () => {
  assert.deepEqual(
    route({ interlaced: true, frames: 1, tools: standIn("select", "0") }),
    outcome("prime", [0]),
  );
});

test("a hardware deinterlacer stays open through a progressive frame", () => {
  let openings = 0;
  const tools = { openFilter: (_name, like) => (openings++, new VideoFilter("settb", "1/2000", like)) };
  assert.deepEqual([route({ interlaced: [true, false, true], tools }), openings], [
    outcome("prime", FRAMES),
    1,
  ]);
});

test("the real deinterlace_vaapi takes our options, and fails only for want of surfaces", () => {
  using frame = new Frame();
  frame.allocatePicture(WIDTH, HEIGHT, pixelFormat("nv12"));
  const open = (options) => () => new VideoFilter("deinterlace_vaapi", options, frame);
  assert.throws(open(DEINTERLACER_OPTIONS.deinterlace_vaapi), /Cannot set up/);
  assert.throws(open("no_such_option=1"), /Cannot make/);
});

test("second fields follow their first, whatever the filter claims", () => {
  const timed = (sent, claimed) => {
    const timer = new FieldTimer();
    for (const time of sent) timer.noteFrame(time, 40);
    return claimed.map((time) => timer.time(time));
  };
  assert.deepEqual(timed([0, 1000], [0, 500, 1000, 1500]), [0, 20, 1000, 1020]);
  assert.deepEqual(timed([0, 40], [0, 0, 40, NaN]), [0, 20, 40, 60]);
  assert.deepEqual(timed([0, 40, 80], [40, 60, 80]), [40, 60, 80]);
  assert.deepEqual(timed([0, 40], [NaN, NaN, 40]), [0, 20, 40]);
});
