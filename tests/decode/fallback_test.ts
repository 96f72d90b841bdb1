import { findDeviceNodes } from "../../pipeline/decode/device_nodes.ts";
import { InstalledHardware } from "../../pipeline/decode/hardware.ts";
import { routeOf } from "../../appliance/app/doctor/hardware.ts";
import { INTERLACED } from "../support/clips.ts";
import { assert, test } from "../support/test.ts";
import { clipPackets, fakeHardware, openStage } from "./stage_driver.ts";

const H264 = "-c:v libx264 -preset ultrafast -bf 2 -g 10";
const short = await clipPackets(H264);
const long = await clipPackets(H264, { frames: 250 });
const other = await clipPackets(`${H264} -pix_fmt yuv422p`, { fromUs: 1_200_000 });
const later = (packets, us) => packets.map((packet) => ({ ...packet, timeUs: packet.timeUs + us }));
const times = (pictures) => pictures.map(({ timeUs }) => timeUs);
const steps = (length, stepUs = 40_000, fromUs = 0) =>
  Array.from({ length }, (_, index) => fromUs + index * stepUs);
const NO_NODES = { video: [], render: [], mpp: [] };

for (
  const [route, nodes, skip, reason] of [
    ["v4l2m2m", NO_NODES, findDeviceNodes().video.length > 0, /cannot open the h264_v4l2m2m decoder/],
    ["vaapi", { ...NO_NODES, render: ["/dev/null"] }, false, /cannot open \/dev\/null for vaapi/],
  ]
) {
  test(
    `the real ${route} fails for want of a device, which is said once and loses no picture`,
    { skip },
    () => {
      using stage = openStage(route, new InstalledHardware(route, nodes));
      assert.deepEqual(times(stage.play(short)), steps(30));
      assert.equal(stage.play(other).length, 30);
      assert.deepEqual(stage.routes(), ["software"]);
      assert.equal(stage.messages().length, 1);
      assert.match(stage.messages()[0], /^warning: Decoding h264 in software/);
      assert.match(stage.messages()[0], reason);
      const { status, summary, details } = routeOf(new InstalledHardware(route, nodes), "h264");
      assert.deepEqual([status, summary, details.length], ["warning", "software", 1]);
    },
  );
}

test("a named route that this FFmpeg lacks is said to be missing", () => {
  using stage = openStage("rkmpp", fakeHardware({}, "rkmpp"));
  assert.equal(stage.play(short).length + stage.play(short).length, 60);
  assert.deepEqual(stage.messages().map((text) => /has no rkmpp/.test(text)), [true]);
});

test("auto without devices, and off with them, use software and say nothing", () => {
  for (const [hwdec, nodes] of [["auto", NO_NODES], ["off", { ...NO_NODES, render: ["/dev/null"] }]]) {
    using stage = openStage(hwdec, new InstalledHardware(hwdec, nodes));
    assert.equal(stage.play(short).length, 30);
    assert.deepEqual([stage.routes(), stage.messages()], [["software"], []]);
  }
});

for (const route of ["vaapi", "v4l2m2m"]) {
  test(`a profile that ${route} does not take goes to software, and the next stream comes back`, () => {
    const hardware = fakeHardware({ [route]: {} });
    using stage = openStage("auto", hardware);
    assert.deepEqual(times(stage.play(later(other, -1_200_000))), steps(30));
    assert.equal(stage.play(short).length, 30);
    assert.deepEqual(times(stage.play([...short, ...other])).slice(-30), steps(30, 40_000, 1_200_000));
    assert.deepEqual(stage.routes(), ["software", route, "software"]);
    assert.deepEqual(stage.messages().map((text) => /^notice.*does not take 96x64 yuv422p/.test(text)), [
      true,
    ]);
    assert.ok(hardware.opened.every(({ closed }) => closed));
  });
}

test("a decoder that takes packets and gives nothing is replaced at a keyframe, for good", () => {
  const hardware = fakeHardware({ v4l2m2m: { isMute: () => true } });
  using stage = openStage("auto", hardware);
  assert.deepEqual(times(stage.play(long)), steps(200, 40_000, 2_000_000));
  assert.equal(stage.play(long).length, 250);
  assert.deepEqual([stage.routes(), hardware.opened.length], [["v4l2m2m", "software"], 1]);
  assert.deepEqual(stage.messages().map((text) => /gives no pictures\)/.test(text)), [true]);
});

test("the next route is tried before software, and nothing is said", () => {
  using stage = openStage("auto", fakeHardware({ vaapi: { isMute: () => true }, v4l2m2m: {} }));
  assert.equal(stage.play(long).length, 200);
  assert.deepEqual([stage.routes(), stage.messages()], [["vaapi", "v4l2m2m"], []]);
});

test("a decoder that fails mid-stream is opened again, and replaced if that does not help", () => {
  for (const [laterOnesFail, routes] of [[false, ["vaapi"]], [true, ["vaapi", "software"]]]) {
    const hardware = fakeHardware({
      vaapi: { isMute: ({ index, packets }) => index ? laterOnesFail : packets > 50 },
    });
    using stage = openStage("auto", hardware);
    assert.deepEqual(times(stage.play(long)).slice(-100), steps(100, 40_000, 6_000_000));
    assert.deepEqual([stage.routes(), hardware.opened.length, stage.messages().length], [
      routes,
      2,
      +laterOnesFail,
    ]);
  }
});

test("a damaged stream is not held against the decoder", () => {
  const cut = (packet) => ({ ...packet, bytes: packet.bytes.subarray(0, packet.bytes.length * 0.7) });
  using stage = openStage("auto", fakeHardware({ vaapi: { isMute: ({ index }) => index < 2 } }));
  const pictures = stage.play([...long.slice(0, 100).map(cut), ...long.slice(100)]);
  assert.deepEqual(times(pictures), steps(150, 40_000, 4_000_000));
  assert.deepEqual([stage.routes(), stage.messages()], [["vaapi"], []]);
});

test("a decoder that takes any amount of input, and is slow to start, has not stalled", () => {
  const hardware = fakeHardware({ v4l2m2m: {} });
  const { open } = hardware;
  hardware.open = (...args) => {
    const decoder = open(...args);
    const [offer, receive, drain] = ["offer", "receive", "drain"].map((name) => decoder[name].bind(decoder));
    const fifo = [];
    let polls = 0;
    return Object.assign(decoder, {
      offer: (...packet) => (fifo.push(() => offer(...packet)), "sent"),
      drain: () => fifo.push(drain),
      receive(into) {
        if (++polls < 100) return "needs-input";
        let received;
        while ((received = receive(into)) === "needs-input" && fifo.length) fifo.shift()();
        return received;
      },
    });
  };
  using stage = openStage("auto", hardware);
  const packets = long.slice(0, 100);
  for (const packet of packets.slice(0, -1)) {
    stage.shared.videoPackets.tryPush({ ...packet, generation: 0 }, packet.bytes);
  }
  assert.deepEqual(times(stage.play(packets.slice(-1))), steps(100));
  assert.deepEqual(stage.routes(), ["v4l2m2m"]);
});

test("a packet that finds the decoder full is offered again", () => {
  using stage = openStage("auto", fakeHardware({ rkmpp: { isFull: ({ offered }) => offered % 3 !== 0 } }));
  assert.deepEqual(times(stage.play(short)), steps(30));
  assert.deepEqual([stage.routes(), stage.shared.video.videoDecodeErrors], [["rkmpp"], 0]);
});

test("a still that the hardware swallows is shown by software", () => {
  using stage = openStage("auto", fakeHardware({ rkmpp: { isMute: () => true } }));
  assert.deepEqual(times(stage.play([short[10]])), [400_000]);
  assert.deepEqual(stage.routes(), ["rkmpp", "software"]);
});

test("v4l2m2m is opened again in place of a flush, and leaves trick play to software", () => {
  for (
    const [route, opens, flushes, routes] of [["v4l2m2m", 2, 0, ["v4l2m2m", "software", "v4l2m2m"]], [
      "rkmpp",
      1,
      5,
      ["rkmpp"],
    ]]
  ) {
    const hardware = fakeHardware({ [route]: {} });
    using stage = openStage("auto", hardware);
    stage.play(short);
    stage.setState("trickSpeed");
    assert.deepEqual([20, 10, 0].flatMap((index) => times(stage.play([short[index]]))), [
      800_000,
      400_000,
      0,
    ]);
    stage.setState("play");
    assert.equal(stage.play(short).length, 30);
    assert.deepEqual([hardware.opened.length, hardware.opened[0].flushes, stage.routes(), stage.messages()], [
      opens,
      flushes,
      routes,
      [],
    ]);
  }
});

test("a wrapper's frames come out as software's do: size, fields, aspect, colour, and missing or negative times", async () => {
  // Without low delay, FFmpeg loses the frame before each change.
  const part = (sar, matrix, size, fromUs) =>
    clipPackets(
      `-c:v mpeg2video -g 5 ${
        INTERLACED.replace("+ilme", "+low_delay+ilme")
      },setsar=${sar} -colorspace ${matrix}`,
      {
        frames: 10,
        size,
        fromUs,
      },
    );
  const packets = [
    ...await part("8/9", "bt709", "96x64", -200_000),
    ...await part("32/27", "bt470bg", "96x64", 200_000),
    ...await part("1", "bt709", "128x96", 600_000),
  ].map((packet, index) => index % 5 === 3 ? { ...packet, timeUs: NaN } : packet);
  const hardware = fakeHardware({ v4l2m2m: {} });
  using stage = openStage("auto", hardware);
  using software = openStage("off");
  const pictures = stage.play(packets);
  assert.deepEqual(times(pictures), steps(60, 20_000, -200_000));
  assert.deepEqual([0, 20, 40].map((index) => pictures[index].pixelAspect), [8 / 9, 32 / 27, 1]);
  assert.deepEqual(pictures, software.play(packets));
  assert.deepEqual(hardware.opened.map(({ size }) => size), ["96x64", "128x96"]);
});
