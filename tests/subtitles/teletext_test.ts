import { SAMPLES, sampleTest } from "../support/samples.ts";
import { assert, test } from "../support/test.ts";
import { concat, Multiplexer } from "../transport/multiplexer.ts";
import { header, row, teletext, teletextDescriptor, withSound } from "./made_streams.ts";
import { textOf, watch } from "./watch.ts";

const ENGLISH = teletextDescriptor(["eng", 1, 0x100], ["eng", 2, 0x888]);
const timed = (cues) => cues.map((cue) => [cue.at, textOf(cue)]);
const page = (text) => teletext(header(0x888), row(0x888, 22, text));

/** The capture has no sound or picture, so its PES packets are put beside some sound, by their own timestamps. */
function capturedPackets() {
  const bytes = Deno.readFileSync(`${SAMPLES}/ts/fr-teletext-subtitles.ts`);
  const pesPackets = [];
  for (let at = 0; at < bytes.length; at += 188) {
    if (((bytes[at + 1] & 0x1f) << 8 | bytes[at + 2]) !== 0x42c) continue;
    if (bytes[at + 1] & 0x40) pesPackets.push([]);
    pesPackets.at(-1).push(...bytes.subarray(at + 4, at + 188));
  }
  const low29Bits = (pes) => (pes[10] & 0x7f) << 22 | pes[11] >> 1 << 15 | pes[12] << 7 | pes[13] >> 1;
  return pesPackets.map((pes) => [(low29Bits(pes) - low29Bits(pesPackets[0])) / 90_000, pes.slice(45)]);
}

sampleTest("the French capture gives TSDuck's subtitles", () => {
  const seconds = (stamp) =>
    stamp.replace(",", ".").split(":").reduce((sum, part) => sum * 60 + Number(part), 0);
  const expected = Deno.readTextFileSync(`${SAMPLES}/expected/fr-teletext-subtitles.srt`).trim().split(/\n\n/)
    .map((entry) => entry.split("\n"))
    .map(([, times, ...lines]) => ({ times: times.split(" --> ").map(seconds), text: lines.join("\n") }));
  const stream = withSound(teletextDescriptor(["fra", 2, 0x889]), capturedPackets(), { seconds: 38 });
  const { cues } = watch(stream, { seconds: 38 });
  const shown = cues.flatMap((cue, index) =>
    cue.kind === "text" ? [{ ...cue, until: cues[index + 1]?.at }] : []
  );
  assert.deepEqual(shown.map(textOf), expected.map(({ text }) => text));
  // TSDuck counts from the first PMT, eight packets in, and ends a subtitle one picture before the page that ends it.
  const ms = (seconds) => Math.round(seconds * 1000);
  assert.deepEqual(shown.map(({ at }) => ms(at) - 320), expected.map(({ times }) => ms(times[0])));
  const ends = shown.slice(0, -1).map(({ until }) => ms(until) - 360);
  assert.deepEqual(ends, expected.slice(0, -1).map(({ times }) => ms(times[1])));
});

test("colours become spans, markup stays text, and other pages stay out", () => {
  const { cues, tracks } = watch(withSound(ENGLISH, [
    [1, teletext(header(0x888), header(0x100), row(0x100, 2, "News"), row(0x888, 2, "<b>a,\x03&amp;"))],
    [2, teletext(header(0x801), row(0x801, 22, "Weather"))],
    [3, teletext(header(0x888))],
  ]));
  assert.deepEqual(tracks, [{
    id: "teletext-258-888",
    kind: "teletext",
    language: "eng",
    hardOfHearing: false,
  }]);
  const spans = [["<b>a, ", 0xffff_ffff], ["&amp;", 0xffff_ff00]];
  assert.deepEqual(cues, [
    {
      at: 1,
      kind: "text",
      place: "top",
      lines: [spans.map(([text, colour]) => ({ text, colour, italic: false }))],
    },
    { at: 3, kind: "none" },
  ]);
});

test("the track's language settles which alphabet a page means", () => {
  for (
    const [language, alphabet, sent, text] of [["pol", 0, "}", "ł"], ["cze", 3, "_", "ř"], [
      "tur",
      3,
      "@",
      "İ",
    ]]
  ) {
    const packets = [[1, teletext(header(0x888, alphabet), row(0x888, 22, sent))]];
    assert.equal(textOf(watch(withSound(teletextDescriptor([language, 2, 0x888]), packets)).cues[0]), text);
  }
});

for (
  const [name, stamp] of [["right", () => undefined], ["missing", () => NaN], ["stuck", () => 0], [
    "hours out",
    (at) => 2 ** 31 + at * 90_000,
  ]]
) {
  test(`a page in two packets is one cue, on time, when its timestamps are ${name}`, () => {
    const packets = [[1, page("one")], [2, teletext(header(0x888))], [2.04, teletext(row(0x888, 22, "two"))]];
    const { cues } = watch(withSound(ENGLISH, packets.map(([at, payload]) => [at, payload, stamp(at)])));
    assert.deepEqual(cues.map(textOf), ["one", "two"]);
    cues.forEach(({ at }, index) => assert.ok(Math.abs(at - 1 - index) < 0.035, `${at}`));
  });
}

test("a page that comes just before the sound jumps to its clock is shown by its timestamp", () => {
  const mux = new Multiplexer();
  const before = withSound(ENGLISH, [], { seconds: 2.4, mux });
  const after = withSound(ENGLISH, [[0, page("new"), 50_000_000 + 45_000]], { startTicks: 50_000_000, mux });
  assert.deepEqual(timed(watch(concat(before, after)).cues), [[2.9, "new"]]);
});
