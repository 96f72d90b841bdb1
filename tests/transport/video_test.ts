import fc from "fast-check";
import { viewOf } from "../../pipeline/transport/bytes.ts";
import { findStartCode } from "../../pipeline/transport/video/start_code.ts";
import { MAX_FRAME_BYTES } from "../../pipeline/transport/video/video_framer.ts";
import { assert, test } from "../support/test.ts";
import { bytesOf, check, demux, ptsOf, recorder } from "./collect.ts";
import { concat, fromBits, mp2Frame, MPEG2_SEQUENCE, mpeg2Picture, Multiplexer } from "./multiplexer.ts";

const PID = 0x100;
const television = (streamType) => new Multiplexer().tables([[streamType, PID]]);

const nal = (header, bits, fill = 0) => concat([0, 0, 0, 1, header], fromBits(bits), Array(fill).fill(0x55));
const DELIMITER = nal(0x09, "111 1");
/** Main profile, four bits of frame_num, and fields allowed. */
const SPS = nal(0x67, "01001101 00000000 00011110 1 1 1 1 010 0 1 1 0 0 1 0 0 1");
const PPS = nal(0x68, "1 1 1");
const RECOVERY_POINT = nal(0x06, "00000101 00000001 11111111  00000110 00000001 10000100 1");
const STRUCTURES = { frame: "0", top: "10", bottom: "11" };

function slice(type, frameNum, structure = "frame", firstMacroblock = "1") {
  const fields = `${type === "I" ? "011" : "1"} 1 ${frameNum.toString(2).padStart(4, "0")}`;
  return nal(0x41, `${firstMacroblock} ${fields} ${STRUCTURES[structure]} 1`, 120);
}

/** Each payload in a PES packet of its own, 1800 ticks apart. */
function framesOf(streamType, payloads) {
  const multiplexer = television(streamType);
  payloads.forEach((payload, index) => multiplexer.video(PID, payload, { pts: index * 1800 }));
  return demux(multiplexer.take()).video;
}

test("the start code search agrees with a plain one", () => {
  const bytes = fc.array(fc.constantFrom(0, 0, 1, 0x80, 0xff), { maxLength: 60, size: "max" });
  check(
    fc.property(bytes, fc.nat(20), (bytes, start) => {
      const expected = Buffer.from(bytes).indexOf(Uint8Array.of(0, 0, 1), start);
      assert.equal(findStartCode(viewOf(Uint8Array.from(bytes)), start, bytes.length), expected);
    }),
    2000,
  );
});

const FIELDS = {
  "MPEG-2": [2, [
    ...[concat(MPEG2_SEQUENCE, mpeg2Picture(0, 1, 1)), mpeg2Picture(0, 2, 2)],
    ...[mpeg2Picture(1, 2, 2), mpeg2Picture(1, 2, 1)],
  ]],
  "H.264": [0x1b, [
    ...[concat(DELIMITER, SPS, PPS, slice("I", 0, "top")), concat(DELIMITER, slice("P", 0, "bottom"))],
    ...[concat(DELIMITER, slice("P", 1, "bottom")), concat(DELIMITER, PPS, slice("P", 1, "top"))],
  ]],
};

for (const [name, [streamType, [a, b, c, d]]] of Object.entries(FIELDS)) {
  test(`${name} fields are paired, whether in one PES packet or two, and a lone one stays alone`, () => {
    const expected = [concat(a, b), concat(c, d)];
    const apart = framesOf(streamType, [a, b, c, d]);
    assert.deepEqual([bytesOf(apart), ptsOf(apart)], [expected, [0, 3600]]);
    assert.deepEqual(apart.map((frame) => frame.keyframe), [true, false]);
    const together = framesOf(streamType, [concat(a, b, c, d)]);
    assert.deepEqual([bytesOf(together), ptsOf(together)], [expected, [0, NaN]]);
    assert.deepEqual(bytesOf(framesOf(streamType, [a, c, d])), [a, concat(c, d)]);
  });
}

test("a PTS goes to the first frame that starts in its PES packet, wherever that is cut", () => {
  const sent = Array.from({ length: 8 }, (_, n) => concat(DELIMITER, SPS, PPS, slice("P", n)));
  const bytes = concat(...sent), frameBytes = sent[0].length;
  check(
    fc.property(
      fc.integer({ min: 1, max: 7 }),
      fc.integer({ min: 2, max: frameBytes - 1 }),
      (index, into) => {
        const cut = (index - 1) * frameBytes + into;
        const multiplexer = television(0x1b).video(PID, bytes.subarray(0, cut), { pts: 0 });
        const { video } = demux(multiplexer.video(PID, bytes.subarray(cut), { pts: 99 }).take());
        assert.deepEqual(bytesOf(video), sent);
        // Exactly at a later unit, the cut cannot be told from headers sent in a PES packet of their own.
        const unitStarts = [DELIMITER, concat(DELIMITER, SPS), concat(DELIMITER, SPS, PPS)].map((u) =>
          u.length
        );
        fc.pre(!unitStarts.includes(into) && !unitStarts.includes(into - 1));
        assert.deepEqual(ptsOf(video), sent.map((_, n) => n === 0 ? 0 : n === index ? 99 : NaN));
      },
    ),
    150,
  );
});

test("H.264 can start at a recovery point or at I slices, once the parameter sets are known", () => {
  const mixed = concat(slice("I", 4), slice("P", 4, "frame", "010"));
  const video = framesOf(0x1b, [
    ...[slice("I", 0), concat(SPS, PPS, slice("P", 1)), concat(DELIMITER, slice("I", 2))],
    ...[concat(RECOVERY_POINT, slice("P", 3)), mixed],
  ]);
  assert.deepEqual(video.map((frame) => frame.keyframe), [false, false, true, true, false]);
  assert.deepEqual(bytesOf(video).slice(2), [
    concat(DELIMITER, SPS, PPS, slice("I", 2)),
    concat(SPS, PPS, RECOVERY_POINT, slice("P", 3)),
    mixed,
  ]);
});

test("parameter sets in a PES packet of their own join the picture after them", () => {
  const multiplexer = television(0x1b).video(PID, concat(SPS, PPS)).video(PID, slice("I", 0), { pts: 7 });
  const { video } = demux(multiplexer.take());
  assert.deepEqual([bytesOf(video), ptsOf(video)], [[concat(SPS, PPS, slice("I", 0))], [7]]);
});

test("an MPEG-2 I picture without a sequence header gets the last one", () => {
  const video = framesOf(2, [
    mpeg2Picture(0, 1),
    concat(MPEG2_SEQUENCE, mpeg2Picture(1, 2)),
    mpeg2Picture(2, 1),
  ]);
  assert.deepEqual(video.map((frame) => frame.keyframe), [false, false, true]);
  const sequence = concat([0], MPEG2_SEQUENCE.subarray(0, 12), [0], MPEG2_SEQUENCE.subarray(12));
  assert.deepEqual(video[2].bytes, concat(sequence, mpeg2Picture(2, 1)));
});

test("a damaged frame is emitted and marked, and one without its header is dropped", () => {
  const withoutPacket = (index) => {
    const multiplexer = television(2);
    for (let n = 0; n < 5; n++) multiplexer.video(PID, mpeg2Picture(n, 2), { pts: n });
    multiplexer.packets.splice(2 + index, 1);
    return demux(multiplexer.take()).video.slice(1).map((f) => `${f.ptsTicks}${f.afterLoss ? "!" : ""}`);
  };
  assert.deepEqual(withoutPacket(7), ["1", "2!", "3", "4"]);
  assert.deepEqual(withoutPacket(6), ["1!", "3!", "4"]);
});

test("a still picture does not wait for the next, unless more of it may come", () => {
  const emitted = (picture, bounded, audioFrames) => {
    const multiplexer = new Multiplexer().tables([[2, PID], [3, 0x101]]);
    multiplexer.video(PID, concat(MPEG2_SEQUENCE, picture), { pts: 0, bounded });
    for (let n = 0; n < audioFrames; n++) multiplexer.audio(0x101, mp2Frame(), { pts: n * 2160 });
    const { demuxer, video } = recorder();
    demuxer.push(multiplexer.take());
    return video.length;
  };
  const still = mpeg2Picture(0, 1);
  assert.equal(emitted(concat(still, [0, 0, 1, 0xb7]), true, 2), 1);
  assert.equal(emitted(still, true, 30), 1);
  assert.equal(emitted(still, true, 10), 0);
  assert.equal(emitted(still, false, 30), 0);
});

test("a frame past the limit is dropped and counted, and the next one plays", () => {
  const multiplexer = television(2).video(PID, mpeg2Picture(0, 1), { pts: 0, bounded: false });
  const filler = new Uint8Array(184).fill(9);
  for (let sent = 0; sent < MAX_FRAME_BYTES; sent += 184) multiplexer.packet(PID, filler);
  const { video, counts } = demux(multiplexer.video(PID, mpeg2Picture(1, 2), { pts: 1 }).take());
  assert.deepEqual([bytesOf(video), counts.oversizedFrames], [[mpeg2Picture(1, 2)], 1]);
});
