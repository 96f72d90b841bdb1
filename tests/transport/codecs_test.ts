// Codecs other than those of broadcasts, judged by ffprobe and by playing them.
import { joinFiles, makeClip } from "../support/clips.ts";
import { HEADLESS, mustRun, scratchFolder, yagi } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { demux, probe } from "./collect.ts";
import { concat, Multiplexer } from "./multiplexer.ts";
import { AudioFramer } from "../../pipeline/transport/audio/audio_framer.ts";
import { DTS_SYNTAX } from "../../pipeline/transport/audio/dts_header.ts";

const SMALL = { seconds: 1, size: "160x90", sound: "sine=r=48000" };
const DTS = "-ac 2 -c:a dca -strict -2";
const MPEG4 = "-c:v mpeg4 -g 10 -bf 2";
const codecsOf = (bytes) => probe(bytes).services[0].streams.map(({ codec }) => codec);

async function packetsOf(path, stream) {
  const line = `-v error -select_streams ${stream} -show_entries packet=pts,size,flags -of json`;
  const { packets } = JSON.parse((await mustRun("ffprobe", [...line.split(" "), path])).stdout);
  return packets.map(({ pts, size, flags }) => [pts, Number(size), flags[0] === "K"]);
}

async function play(path) {
  const { code, stderr, stdout } = await yagi([path, ...HEADLESS, "--control", "none", "--json"]);
  assert.equal(code, 0, stderr);
  return { stderr, ...JSON.parse(stdout) };
}

for (const [codec, audio] of [["dts", DTS], ["opus", "-ac 2 -c:a libopus -b:a 160k"]]) {
  test(`MPEG-4 part 2 with ${codec} is cut as ffprobe cuts it, and is recorded and played`, async () => {
    using folder = scratchFolder();
    const path = await makeClip(`${folder.path}/a.ts`, { ...SMALL, video: MPEG4, audio });
    const bytes = Deno.readFileSync(path);
    assert.deepEqual(codecsOf(bytes), ["mpeg4", codec]);
    const frames = demux(bytes, {}, [1000]);
    const facts = ({ ptsTicks, bytes, keyframe }) => [ptsTicks, bytes.length, keyframe];
    assert.deepEqual(frames.video.map(facts), await packetsOf(path, "v"));
    assert.deepEqual(frames.audio.map(facts), await packetsOf(path, "a"));

    const recorded = await yagi([path, "--record", `${folder.path}/b.ts`, "--control", "none"]);
    assert.equal(recorded.code, 0, recorded.stderr);
    const played = await play(`${folder.path}/b.ts`);
    assert.equal(played.video.decoded, 25);
    assert.ok(played.audio.seconds > 0.9, `${played.audio.seconds} s of sound`);
  });
}

test("DTS is not taken for another codec, and does not displace AC-3", async () => {
  using folder = scratchFolder();
  const audio = "-map 0 -map 1 -map 1 -ac 2 -c:a:0 dca -strict -2 -c:a:1 ac3";
  const bytes = Deno.readFileSync(await makeClip(`${folder.path}/a.ts`, { ...SMALL, seconds: 4, audio }));
  assert.deepEqual(codecsOf(bytes), ["mpeg2video", "dts", "ac3"]);
  assert.equal(demux(bytes).audio.filter(({ codec }) => codec === "ac3").length, 125);
});

test("a DTS-HD substream stays with its core frame", () => {
  // 512 samples at 48 kHz in 96 bytes, and a substream of 32 bytes.
  const core = concat([0x7f, 0xfe, 0x80, 0x01, 0xfc, 0x3c, 0x05, 0xf0, 0xb4], new Uint8Array(87));
  const extension = concat([0x64, 0x58, 0x20, 0x25, 0, 0x01, 0xe0, 0x03, 0xe0], new Uint8Array(23));
  const frames = [];
  const framer = new AudioFramer(({ bytes, ptsTicks }) => frames.push([bytes.length, ptsTicks]), DTS_SYNTAX);
  const bytes = concat(core, extension, core, extension);
  framer.onPesStart(0);
  framer.onPayload({ view: new DataView(bytes.buffer, bytes.byteOffset) }, 0, bytes.length);
  framer.flush();
  assert.deepEqual(frames, [[128, 0], [128, 960]]);
});

test("stream types and descriptors name what cannot be played, and SCTE subtitles are not DTS", () => {
  const streams = [[0xea, 0x100], [0xd2, 0x101], [0x33, 0x102], [6, 0x103, [0x7f, 2, 0x15, 0]], [
    0x82,
    0x104,
  ]];
  assert.deepEqual(codecsOf(new Multiplexer().tables(streams).take()), [
    "vc1",
    "avs2",
    "vvc",
    "ac4",
    "unknown",
  ]);
});

test("sound that cannot be played is named, and a track that can is preferred", async () => {
  using folder = scratchFolder();
  const both = "-map 0 -map 1 -map 1 -ac 2 -c:a:0 truehd -strict -2 -c:a:1 mp2";
  for (const mux of ["", "-mpegts_m2ts_mode 1"]) {
    const bytes = Deno.readFileSync(await makeClip(`${folder.path}/a.ts`, { ...SMALL, audio: both, mux }));
    assert.deepEqual(codecsOf(bytes), ["mpeg2video", "truehd", "mp2"]);
    assert.equal(demux(bytes).services.at(-1).audio.codec, "mp2");
  }
  const surround = await makeClip(`${folder.path}/b.ts`, { ...SMALL, audio: "-ac 6 -c:a libopus" });
  assert.match((await play(surround)).stderr, /no sound: Yagi cannot play opus_multistream/);
});

test("LATM keeps a new configuration that comes in a frame which overlaps", async () => {
  using folder = scratchFolder();
  const part = (channels, offset) =>
    makeClip(`${folder.path}/${channels}.ts`, {
      ...SMALL,
      seconds: 2,
      video: null,
      audio: `-c:a aac -ac ${channels}`,
      mux: `-output_ts_offset ${offset} -mpegts_flags latm`,
    });
  const played = await play(await joinFiles(`${folder.path}/a.ts`, [await part(2, 0), await part(6, 2)]));
  assert.ok(played.audio.seconds > 3.9, `${played.audio.seconds} s of sound`);
});
