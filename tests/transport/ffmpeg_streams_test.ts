// Streams that ffmpeg makes, judged by what ffprobe reads from them.
import fc from "fast-check";
import { YagiError } from "../../pipeline/base/errors.ts";
import { H264, HEVC, makeClip } from "../support/clips.ts";
import { ffprobe, scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { check, chunkSizes, contentOf, demux, probe } from "./collect.ts";
import { concat, Multiplexer } from "./multiplexer.ts";

const MOVED = "-mpegts_service_id 7 -mpegts_pmt_start_pid 600 -mpegts_start_pid 700 -output_ts_offset 5000";
const CLIPS = {
  "mpeg2video mp2": {},
  "h264 ac3": { video: H264, audio: "-c:a ac3 -ar 44100" },
  "hevc eac3": { video: HEVC, audio: "-c:a eac3", mux: `-mpegts_flags system_b ${MOVED}` },
  "h264 aac": { video: `${H264} -x264-params slices=3`, audio: "-c:a aac" },
  "h264 aac_latm": {
    video: H264,
    audio: "-c:a aac -ar 44100",
    mux: "-mpegts_flags latm -mpegts_start_pid 900",
  },
  "none mp3": { video: null, audio: "-c:a libmp3lame -ar 22050", mux: "-mpegts_pmt_start_pid 99" },
  "mpeg2video ac3": { audio: "-c:a ac3", mux: "-mpegts_m2ts_mode 1" },
};

let made;
function clips() {
  return made ??= (async () => {
    using folder = scratchFolder();
    const all = [];
    for (const [name, options] of Object.entries(CLIPS)) {
      const path = await makeClip(`${folder.path}/clip.m2t`, { seconds: 2, size: "160x96", ...options });
      const { packets } = await ffprobe(path, "-show_entries packet=codec_type,pts,dts,size,flags");
      all.push({ name, packets, bytes: Deno.readFileSync(path) });
    }
    return all;
  })();
}

/** The packets of a 188-byte stream whose PID passes the test. */
function filtered(bytes, keep) {
  const packets = Array.from(
    { length: bytes.length / 188 },
    (_, n) => bytes.subarray(n * 188, n * 188 + 188),
  );
  return concat(...packets.filter((packet) => keep((packet[1] & 0x1f) << 8 | packet[2])));
}

const withoutTables = (bytes) => filtered(bytes, (pid) => pid >= 256 && pid !== 600 && pid !== 4096);

test("every codec gives ffprobe's frames, sizes, times and key frames", async () => {
  for (const { name, packets, bytes } of await clips()) {
    const { video, audio, services } = demux(bytes);
    const of = (type) => packets.filter((packet) => packet.codec_type === type);
    const codecs = ({ video, audio }) => `${video?.codec ?? "none"} ${audio.codec}`;
    assert.equal(codecs(services.at(-1)), name);
    assert.deepEqual(
      video.map((frame) => [frame.ptsTicks, frame.dtsTicks, frame.keyframe]),
      of("video").map((packet) => [packet.pts, packet.dts, packet.flags[0] === "K"]),
      name,
    );
    // ffprobe leaves the zero before an HEVC start code with the frame before.
    of("video").forEach(({ size }, n) => assert.ok(Math.abs(video[n].bytes.length - size) <= 1, name));
    assert.deepEqual(audio.map(({ bytes }) => bytes.length), of("audio").map(({ size }) => +size), name);
    audio.slice(1).forEach((frame, n) => {
      assert.ok(Math.abs(frame.ptsTicks - audio[n].ptsTicks - audio[n].durationTicks) < 2, name);
    });
    assert.equal(audio[0].ptsTicks, of("audio")[0].pts, name);
  }
});

test("every codec is recognised without tables, and no frame is lost", async () => {
  for (const { name, bytes } of (await clips()).slice(0, -1)) {
    const bare = demux(withoutTables(bytes)), whole = demux(bytes);
    assert.deepEqual(bare.services.map(({ service }) => service.id), [0], name);
    assert.deepEqual([bare.video, bare.audio], [whole.video, whole.audio], name);
  }
});

test("an HEVC entry point that comes without its parameter sets gets them back", async () => {
  const [key] = demux((await clips())[2].bytes).video;
  const unitOf = (type) => Buffer.from(key.bytes).indexOf(Uint8Array.of(0, 0, 1, type << 1, 1));
  const [vps, sei] = [unitOf(32) - 1, unitOf(39)];
  const bare = concat(key.bytes.subarray(0, vps), key.bytes.subarray(sei));
  const framesOf = (...payloads) => {
    const multiplexer = new Multiplexer().tables([[0x24, 0x100]]);
    for (const payload of payloads) multiplexer.video(0x100, payload, { pts: 0 });
    return demux(multiplexer.take()).video.map(({ keyframe, bytes }) => [keyframe, bytes]);
  };
  assert.deepEqual(framesOf(bare, key.bytes, bare), [[false, bare], [true, key.bytes], [true, key.bytes]]);
});

function assertPlaysThrough(parts, label) {
  const joined = demux(concat(...parts)), alone = parts.map((part) => demux(part));
  for (const kind of ["video", "audio"]) {
    const expected = contentOf(alone.flatMap((part) => part[kind]));
    assert.equal(joined[kind].length, expected.length, `${kind} of ${label}`);
    assert.deepEqual(contentOf(joined[kind]), expected, `${kind} of ${label}`);
  }
}

test("any two streams joined, and the first again, lose no frame", async () => {
  const all = await clips();
  for (const a of all) {
    for (const b of all) assertPlaysThrough([a.bytes, b.bytes, a.bytes], `${a.name} + ${b.name}`);
  }
});

test("parts without tables are played through too", async () => {
  const [mpeg2, h264, hevc] = (await clips()).map(({ bytes }) => bytes);
  assertPlaysThrough([mpeg2, withoutTables(hevc), h264], "other PIDs");
  assertPlaysThrough([mpeg2, withoutTables(h264), mpeg2], "the same PIDs");
  assertPlaysThrough([withoutTables(hevc), mpeg2, withoutTables(hevc)], "tables in the middle only");
});

test("the sink gets the same calls however the input is cut", async () => {
  const bytes = concat(...(await clips()).map(({ bytes }) => bytes.subarray(1000, -1000)));
  const whole = demux(bytes);
  assert.ok(whole.video.length > 250);
  check(
    fc.property(chunkSizes, (sizes) => {
      const { events, counts } = demux(bytes, {}, sizes);
      assert.deepEqual([events, counts], [whole.events, whole.counts]);
    }),
    15,
  );
});

test("frames are whole again soon after garbage", async () => {
  const garbage = fc.uint8Array({ minLength: 1, maxLength: 2000, size: "max" });
  const all = await clips();
  check(fc.property(fc.nat(4), fc.nat(15_000), fc.nat(2000), garbage, (index, at, lostBytes, junk) => {
    const { bytes } = all[index];
    const damaged = demux(concat(bytes.subarray(0, at), junk, bytes.subarray(at + lostBytes)));
    const whole = demux(bytes);
    assert.deepEqual(contentOf(damaged.video.slice(-25)), contentOf(whole.video.slice(-25)));
    assert.deepEqual(contentOf(damaged.audio.slice(-25)), contentOf(whole.audio.slice(-25)));
  }));
});

test("mutated input gives frames or a YagiError, and nothing else", async () => {
  const all = await clips();
  // Most mutations aim at the start of a packet, where the headers are.
  const mutation = fc.tuple(fc.nat(150), fc.oneof(fc.nat(30), fc.nat(187)), fc.nat(255));
  const mutations = fc.array(mutation, { maxLength: 300, size: "max" });
  check(
    fc.property(fc.nat(all.length - 1), mutations, (index, mutations) => {
      const bytes = all[index].bytes.slice(0, 151 * 188);
      for (const [packet, offset, value] of mutations) bytes[packet * 188 + offset] = value;
      try {
        probe(bytes);
        for (const { ptsTicks, durationTicks } of demux(bytes).audio) {
          assert.ok(ptsTicks >= 0 && ptsTicks < 2 ** 33 && durationTicks > 0 && durationTicks < Infinity);
        }
      } catch (error) {
        if (!(error instanceof YagiError)) throw error;
      }
    }),
    300,
  );
});
