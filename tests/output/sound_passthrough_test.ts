import { release } from "../../ffi/ffmpeg/release.ts";
import { ffmpeg, scratchFolder } from "../support/programs.ts";
import { burstsIn, encodeTones, framesOf, soundBench, tonesIn } from "../support/sound.ts";
import { assert, test } from "../support/test.ts";

const BOTH = { passthrough: ["ac3", "eac3"] };
const AC3 = await encodeTones("-f ac3");
const EAC3 = await encodeTones("-f eac3");
const MP2 = await encodeTones("-f mp2", { layout: "stereo" });
const same = (a, b) => a.length === b.length && a.every((byte, index) => byte === b[index]);

async function convert(bytes, from, to) {
  using folder = scratchFolder();
  await Deno.writeFile(`${folder.path}/in`, bytes);
  return (await ffmpeg(`-f ${from} -i ${folder.path}/in ${to} -`)).bytes;
}

/** ffmpeg's encoder makes none, so each frame is followed by a copy that is marked as one. */
function withDependentSubstreams(bytes) {
  return Uint8Array.from(
    framesOf(bytes).flatMap((frame) => [...frame.bytes, ...frame.bytes.with(2, frame.bytes[2] | 0x40)]),
  );
}

for (
  const [name, codec, rateHz, make] of [
    ["AC-3", "ac3", 48_000, () => AC3],
    [
      "AC-3 commentary at 44.1 kHz",
      "ac3",
      44_100,
      () => encodeTones("-ar 44100 -ac 1 -audio_service_type co -f ac3"),
    ],
    ["E-AC-3", "eac3", 192_000, () => EAC3],
    ["E-AC-3 in short frames", "eac3", 192_000, () => encodeTones("-b:a 3000k -f eac3")],
    ["E-AC-3 with dependent substreams", "eac3", 192_000, () => withDependentSubstreams(EAC3)],
  ]
) {
  // From FFmpeg 7 the judge refuses the made-up substreams, whose checksums are wrong.
  const skip = name.includes("dependent") && release().majors.avcodec >= 61;
  test(`${name} is packed as ffmpeg packs it, whatever the volume`, { skip }, async () => {
    const bytes = await make();
    using bench = soundBench(framesOf(bytes), BOTH);
    bench.shared.main.gain = 0.5;
    bench.playUntil(1.2);
    assert.equal(framesOf(bytes)[0].durationUs < 32_000, name.includes("short"));
    const theirs = await convert(bytes, codec, "-c copy -f spdif");
    assert.ok(theirs.length > 0.95 * rateHz * 4);
    assert.deepEqual(bench.cards.map(({ format }) => format), [{ rateHz, channels: 2, sampleBytes: 2 }]);
    assert.ok(same(bench.cards[0].bytes.subarray(0, theirs.length), theirs));
  });
}

test("ffmpeg decodes what is passed through to the same sound", async () => {
  for (const [codec, bytes] of [["ac3", AC3], ["eac3", EAC3]]) {
    using bench = soundBench(framesOf(bytes), BOTH);
    bench.playUntil(1.2);
    const sent = bench.cards[0].bytes;
    // Older ffmpeg can write E-AC-3 bursts but not read them.
    const heard = codec === "ac3" ? await convert(sent, "spdif", "-f s16le") : await convert(
      await new Blob(burstsIn(sent).map(({ payload }) => payload)).bytes(),
      codec,
      "-f s16le",
    );
    assert.ok(heard.length > 48_000 * 12 && same(heard, await convert(bytes, codec, "-f s16le")), codec);
  }
});

for (const ppm of [500, -500]) {
  test(`at ${ppm} ppm bursts stay whole and in sync, and the clock keeps pace`, () => {
    const [frame] = framesOf(AC3);
    const numbered = Array.from(
      { length: 4500 },
      (_, index) => ({ ...frame, bytes: frame.bytes.with(8, index >> 8).with(9, index) }),
    );
    using bench = soundBench(numbered, BOTH);
    bench.shared.audio.driftPpm = ppm;
    bench.playUntil(140);
    assert.ok(Math.abs(bench.shared.clock.timeAtUs(bench.nowUs) - bench.nowUs - 140 * ppm) < 1000);
    const bursts = burstsIn(bench.cards[0].bytes).slice(0, -1);
    const numbers = bursts.map(({ payload }) => payload[8] << 8 | payload[9]);
    bursts.forEach(({ offset, payload }, index) => {
      assert.ok(same(payload, numbered[numbers[index]].bytes));
      assert.ok(Math.abs(offset / 192 * (1 + ppm / 1e6) - numbers[index] * 32) < 23);
    });
    const pauses = bursts.filter(({ offset }, index) =>
      index && offset - bursts[index - 1].offset !== 6144
    ).length;
    assert.deepEqual(
      { pauses, dropped: numbers.at(-1) + 1 - numbers.length },
      ppm > 0 ? { pauses: 0, dropped: 2 } : { pauses: 3, dropped: 0 },
    );
  });
}

test("mute and a pause take effect between bursts", () => {
  const frames = framesOf(AC3);
  using bench = soundBench([...frames, ...frames, ...frames], BOTH);
  bench.playUntil(0.3);
  bench.shared.main.gain = 0;
  bench.playUntil(1.3);
  bench.shared.main.gain = 1;
  bench.playUntil(2);
  const [card] = bench.cards;
  const bursts = burstsIn(card.bytes).slice(0, -1);
  assert.ok(
    bursts.every(({ offset, payload }) => same(payload, frames[offset / 6144 % frames.length].bytes)),
  );
  const seconds = bursts.map(({ offset }) => offset / 192_000);
  assert.ok(!seconds.some((time) => time > 0.6 && time < 1.3) && seconds.at(-1) > 1.9);

  bench.output.stop();
  card.parts = [];
  const due = Math.ceil(bench.nowUs / 32_000);
  assert.notEqual(due * 32_000, bench.nowUs);
  bench.playUntil(2.5);
  assert.ok(same(burstsIn(card.bytes)[0].payload, frames[due % frames.length].bytes));
});

test("the card is opened anew at each change of codec, with little lost", () => {
  using bench = soundBench([AC3, MP2, EAC3, AC3].flatMap(framesOf), BOTH);
  bench.playUntil(4.3);
  assert.deepEqual(bench.cards.map(({ format }) => format.rateHz), [48_000, 48_000, 192_000, 48_000]);
  assert.equal(tonesIn(bench.cards[1].bytes, 2, 0.05), "200 300");
  for (const index of [0, 2, 3]) assert.ok(burstsIn(bench.cards[index].bytes).length >= 31);
  assert.ok(Math.abs(bench.shared.clock.timeAtUs(bench.nowUs) - bench.nowUs) < 1000);
  assert.equal(bench.shared.audio.audioUnderruns, 0);
});

for (
  const [name, settings, card, warning] of [
    ["a card has no 192 kHz", BOTH, { fit: (request) => ({ ...request, rateHz: 48_000 }) }, /192000 Hz/],
    ["a card refuses", BOTH, { fit: (request) => !request.bitstream && request }, /invalid argument/i],
    ["a device mixes", BOTH, { device: "default" }, /mixes/],
    ["only AC-3 is to pass", { passthrough: ["ac3"] }, {}, /^$/],
  ]
) {
  test(`E-AC-3 is decoded when ${name}`, () => {
    using bench = soundBench(framesOf(EAC3), settings, card);
    bench.playUntil(0.5);
    assert.equal(tonesIn(bench.cards.at(-1).bytes, 2, 0.2), "200+500+700 300+500+1100");
    assert.ok(bench.warnings.length <= 1);
    assert.match(bench.warnings.join(), warning);
  });
}
