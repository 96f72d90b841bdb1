import { encodeTones, framesOf, soundBench, tonesIn } from "../support/sound.ts";
import { assert, test } from "../support/test.ts";

const SURROUND = framesOf(await encodeTones("-f ac3"));
const STEREO = framesOf(await encodeTones("-f mp2", { layout: "stereo" }));
const MIXED_DOWN = "200+500+700 300+500+1100";
const having = (...counts) => (request) => ({
  ...request,
  channels: counts.find((count) => count >= request.channels) ?? counts.at(-1),
});

for (
  const [name, audioChannels, fit, map, expected, warnings] of [
    ["5.1 takes ALSA's order on a card with no map", 6, having(2, 6), "", "200 300 700 1100 500 60", 0],
    ["5.1 follows HDMI's map", 6, having(2, 6), "FL FR LFE FC RL RR", "200 300 60 500 700 1100", 0],
    ["5.1 goes to side speakers", 6, having(2, 6), "FL FR FC LFE SL SR", "200 300 500 60 700 1100", 0],
    ["an unknown map counts as none", 6, having(6), "UNKNOWN ".repeat(6), "200 300 700 1100 500 60", 0],
    ["5.1 plays on a card of eight channels", 6, having(2, 8), "", "200 300 700 1100 500 60  ", 0],
    ["stereo plays on a card that has only six", 2, having(6), "", `${MIXED_DOWN}    `, 0],
    ["a stereo card gets a mix", 6, having(2), "", MIXED_DOWN, 1],
    ["speakers with no centre get a mix", 6, having(2, 6), "FL FR NA NA RL RR", MIXED_DOWN, 1],
    [
      "a card that fails with six gets a mix",
      6,
      (request) => request.channels === 2 && request,
      "",
      MIXED_DOWN,
      1,
    ],
  ]
) {
  test(name, () => {
    using bench = soundBench(SURROUND, { audioChannels }, { fit, channelMap: map.split(" ") });
    bench.playUntil(0.5);
    const card = bench.cards.at(-1);
    assert.equal(tonesIn(card.bytes, card.format.channels, 0.2), expected);
    assert.equal(bench.warnings.length, warnings);
  });
}

test("stereo and both layouts of 5.1 alternate on one open card", async () => {
  const back = framesOf(await encodeTones("-c:a aac -f adts", { layout: "5.1" }));
  using bench = soundBench([...SURROUND, ...STEREO, ...back], { audioChannels: 6 });
  bench.playUntil(3);
  assert.equal(bench.cards.length, 1);
  assert.deepEqual(
    [0.5, 1.5, 2.5].map((seconds) => tonesIn(bench.cards[0].bytes, 6, seconds)),
    ["200 300 700 1100 500 60", "200 300    ", "200 300 700 1100 500 60"],
  );
});
