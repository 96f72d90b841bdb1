import fc from "fast-check";
import { assert, test } from "../support/test.ts";
import { bytesOf, check, demux, ptsOf } from "./collect.ts";
import { concat, fromBits, MP2_TICKS, mp2Frame, Multiplexer, uint16 } from "./multiplexer.ts";

const PID = 0x101;
const radio = (streamType = 3) => new Multiplexer().tables([[streamType, PID]]);
const frames = (count) => Array.from({ length: count }, (_, index) => mp2Frame(index + 1));
const padded = (header, length) => concat(header, new Uint8Array(length - header.length).fill(1));

test("frames and their times survive any cut into PES packets, across the PTS wrap", () => {
  const sizes = fc.array(fc.integer({ min: 1, max: 900 }), { minLength: 1 });
  check(fc.property(sizes, fc.integer({ min: 4, max: 184 }), (sizes, firstBytes) => {
    const sent = frames(20), bytes = concat(...sent), multiplexer = radio();
    const timeOf = (index) => (2 ** 33 - 20_000 + index * MP2_TICKS) % 2 ** 33;
    for (let at = 0, turn = 0; at < bytes.length; turn++) {
      const next = Math.ceil(at / 192), payload = bytes.subarray(at, at += sizes[turn % sizes.length]);
      multiplexer.audio(PID, payload, { pts: next * 192 < at ? timeOf(next) : NaN, firstBytes });
    }
    const { audio } = demux(multiplexer.take());
    assert.deepEqual(bytesOf(audio), sent);
    assert.deepEqual(ptsOf(audio), sent.map((_, index) => timeOf(index)));
  }));
});

test("headers inside a payload are not taken for frames", () => {
  const decoys = fc.constantFrom([0xff, 0xfd, 0x54, 0xc0], [0x0b, 0x77, 0, 0, 0, 0x40], [0x56, 0xe0, 0x21]);
  check(
    fc.property(
      decoys,
      fc.integer({ min: 8, max: 180 }),
      fc.integer({ min: 1, max: 191 }),
      (decoy, at, cut) => {
        const sent = frames(8);
        for (const frame of sent) frame.set(decoy, at);
        const { audio } = demux(radio().audio(PID, concat(...sent).subarray(cut), { pts: 0 }).take());
        assert.deepEqual(bytesOf(audio), sent.slice(1));
      },
    ),
    100,
  );
});

test("after a lost packet the frames of the same PES packet keep their times", () => {
  const sent = frames(12);
  const multiplexer = radio().audio(PID, concat(...sent), { pts: 9000 });
  multiplexer.packets.splice(7, 1);
  const { audio } = demux(multiplexer.take());
  const kept = [0, 1, 2, 3, 6, 7, 8, 9, 10, 11];
  assert.deepEqual(bytesOf(audio), kept.map((index) => sent[index]));
  assert.deepEqual(ptsOf(audio), kept.map((index) => 9000 + index * MP2_TICKS));
  assert.deepEqual(audio.map((frame) => frame.afterLoss), kept.map((index) => index === 0 || index === 6));
});

test("dependent substreams go with their E-AC-3 or AC-3 frame", () => {
  const dependent = padded([0x0b, 0x77, 0x40, 49, 0x34, 16 << 3], 100);
  const cores = [padded([0x0b, 0x77, 0, 99, 0x34, 16 << 3], 200), padded([0x0b, 0x77, 0, 0, 0, 8 << 3], 128)];
  for (const core of cores) {
    const multiplexer = radio(0x81);
    for (const pts of [0, NaN, NaN]) multiplexer.audio(PID, core, { pts }).audio(PID, dependent);
    const { audio } = demux(multiplexer.take());
    assert.deepEqual(bytesOf(audio), Array(3).fill(concat(core, dependent)));
    assert.deepEqual(audio.map((f) => `${f.codec} ${f.ptsTicks}`), ["eac3 0", "eac3 2880", "eac3 5760"]);
  }
});

const LATM_CONFIGS = [
  ["LC at 48 kHz", "0 0 1 000000 0000 000  00010 0011 0010 0", 1920],
  ["960 samples in two subframes", "0 0 1 000001 0000 000  00010 0011 0010 1", 3600],
  ["explicit SBR on a 24 kHz core", "0 0 1 000000 0000 000  00101 0110 0010 0011 00010 0", 3840],
  ["audioMuxVersion 1", "0 1 0 00 11111111 1 000000 0000 000 00 00010000  00010 0101 0010 0", 2880],
];

for (const [name, config, ticks] of LATM_CONFIGS) {
  test(`LATM waits for its StreamMuxConfig and is timed by it: ${name}`, () => {
    const loas = (bits) => padded([0x56, ...uint16(0xe000 | 57), ...fromBits(bits)], 60);
    const payload = concat(loas("1"), loas("1"), loas(config), loas("1"));
    const { audio } = demux(radio(0x0f).audio(PID, payload, { pts: 0 }).take());
    assert.deepEqual(audio.map((f) => [f.codec, f.ptsTicks, f.durationTicks]), [
      ["aac_latm", 2 * ticks, ticks],
      ["aac_latm", 3 * ticks, ticks],
    ]);
  });
}

test("a PES packet of the wrong kind is counted and left out", () => {
  const [a, b, c] = frames(3);
  const multiplexer = radio().audio(PID, a, { pts: 0 }).video(PID, b).audio(PID, c, { pts: 4320 });
  const { audio, counts } = demux(multiplexer.take());
  assert.deepEqual([bytesOf(audio), counts.pesErrors], [[a, c], 1]);
});
