import { meterLines, plainLine } from "../../appliance/cli/signal/meter_text.ts";
import { SignalMeter } from "../../pipeline/tuner/dvb/signal_meter.ts";
import { yagi } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

const [decibel, relative, counter] = ["decibel", "relative", "counter"].map((scale) => (value) => ({
  scale,
  value,
}));
const driver = (values) => ({
  status: () => ["signal", "lock"],
  statistics: (names) => names.map((name) => values[name.replace("DTV_STAT_", "")] ?? [null]),
  oldStatistic: () => null,
});

test("a ratio is of differences, stands while the counters do, and starts again when they are reset", async () => {
  const meter = new SignalMeter();
  const ratios = [];
  for (
    const [errors, total] of [[900, 1000], [901, 2000], [901, 2000], [5, 100], [7, 200], [0, 300], [0, 400]]
  ) {
    const counters = { POST_ERROR_BIT_COUNT: [counter(errors)], POST_TOTAL_BIT_COUNT: [counter(total)] };
    ratios.push((await meter.read(driver(counters))).ber);
  }
  assert.deepEqual(ratios, [null, 0.001, 0.001, null, 0.02, null, 0]);
});

test("each layer has its own figures, each in the scale that the driver states", async () => {
  const meter = new SignalMeter();
  const after = (seconds) =>
    meter.read(driver({
      SIGNAL_STRENGTH: [relative(0x8000)],
      CNR: [decibel(21500), decibel(-1250), null, relative(0xffff)],
      ERROR_BLOCK_COUNT: [counter(seconds), counter(0), counter(seconds)],
      TOTAL_BLOCK_COUNT: [counter(500 * seconds), counter(100 * seconds), counter(400 * seconds)],
    }));
  await after(1);
  const reading = await after(2);
  assert.equal(
    plainLine({ adapter: 1 }, reading),
    "Tuner 1: locked (signal), strength 50%, CNR 21.5 dB, PER 2.0e-3; " +
      "layer A: CNR -1.25 dB, PER 0; layer B: PER 2.5e-3; layer C: CNR 100%",
  );
  assert.match(meterLines({ adapter: 1 }, reading)[1], /Strength {2}█{15}░{15} {2}50%/);
});

test("one measurement on two scales is not taken for a layer", async () => {
  const { strengthDbm, strengthPercent, layers } = await new SignalMeter().read(
    driver({ SIGNAL_STRENGTH: [decibel(-60000), relative(0x4000)] }),
  );
  assert.deepEqual([strengthDbm, strengthPercent, layers], [-60, 25, []]);
});

test("signal says so when the tuner is not there", async () => {
  const { code, stderr } = await yagi(["signal", "--adapter", "250"]);
  assert.equal(code, 1);
  assert.match(stderr, /^[^\n]*no tuner in \/dev\/dvb\/adapter250: plug one in[^\n]*\n$/);
});
