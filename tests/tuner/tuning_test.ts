import { dvbValue } from "../../ffi/dvb/constants.ts";
import { detectTuning, systemValue, tuningProperties } from "../../pipeline/tuner/dvb/properties.ts";
import { sameMultiplex } from "../../pipeline/tuner/same_multiplex.ts";
import { planTuning } from "../../pipeline/tuner/dvb/tuning_plan.ts";
import { DELIVERY_SYSTEMS, TUNING_CHOICES } from "../../pipeline/types/tuning.ts";
import { assert, test } from "../support/test.ts";

const T = { system: "DVBT", frequencyHz: 474e6 };
const S = { system: "DVBS2", frequencyHz: 11494e6, polarisation: "HORIZONTAL", symbolRate: 22e6 };

test("every value that a tuning can have is a different one of the kernel's", () => {
  const { polarisation: _, ...choices } = TUNING_CHOICES;
  const rolloff = choices.rolloff.filter((name) => name !== "AUTO");
  const distinct = (values) => values.every(Number.isInteger) && new Set(values).size === values.length;
  assert.ok(distinct(DELIVERY_SYSTEMS.map(systemValue)));
  for (const [key, names] of Object.entries({ ...choices, rolloff })) {
    assert.ok(distinct(names.map((name) => tuningProperties({ ...T, [key]: name }, 474e6)[1][1])), key);
  }
});

test("what the driver has found replaces what was asked, and what it has not found does not", async () => {
  const driver = {
    DTV_DELIVERY_SYSTEM: dvbValue("SYS_DVBT2"),
    DTV_MODULATION: dvbValue("QAM_256"),
    DTV_GUARD_INTERVAL: dvbValue("GUARD_INTERVAL_19_128"),
    DTV_TRANSMISSION_MODE: dvbValue("TRANSMISSION_MODE_AUTO"),
    DTV_CODE_RATE_HP: dvbValue("FEC_AUTO"),
    DTV_BANDWIDTH_HZ: 0,
  };
  const asked = { ...T, modulation: "QAM/64", codeRateHp: "2/3", bandwidthHz: 7e6 };
  assert.deepEqual(await detectTuning(asked, (names) => names.map((name) => driver[name])), {
    ...asked,
    system: "DVBT2",
    modulation: "QAM/256",
    guardInterval: "19/128",
  });
  assert.deepEqual(await detectTuning(asked, () => null), asked);
});

test("a multiplex is the same across small offsets, and not across streams, polarisations or satellites", () => {
  for (
    const [a, change, same] of [
      [T, { frequencyHz: 474_166_670, modulation: "QAM/64", streamId: 0 }, true],
      [T, { frequencyHz: 475_712_000 }, false],
      [T, { system: "DVBT2" }, false],
      [S, { frequencyHz: 11_493_750e3, orbitalDegrees: 19.2, satelliteNumber: 0 }, true],
      [S, { polarisation: "VERTICAL" }, false],
      [S, { streamId: 4 }, false],
      [S, { satelliteNumber: 1 }, false],
      [S, { frequencyHz: 11496e6, symbolRate: 1.5e6 }, false],
      [{ ...S, orbitalDegrees: 28.2 }, { orbitalDegrees: 28.5 }, true],
      [{ ...S, orbitalDegrees: 19.2 }, { orbitalDegrees: 13 }, false],
    ]
  ) {
    const b = { ...a, ...change };
    assert.deepEqual([sameMultiplex(a, b), sameMultiplex(b, a)], [same, same], JSON.stringify(change));
  }
});

test("a missing capability only raises a doubt, and a limit that the driver does not state is none", () => {
  const none = { least: 0, most: 0 };
  const info = { adapter: 0, systems: ["DVBS2"], frequencyHz: none, symbolRate: none, capabilities: [] };
  assert.deepEqual(planTuning({ ...S, streamId: 2 }, {}, info).unclaimedCapabilities, [
    "2G_MODULATION",
    "MULTISTREAM",
  ]);
});

test("a measured symbol rate is stored as the nominal one", async () => {
  const stored = async (askedRate, measured) => {
    const driver = { DTV_DELIVERY_SYSTEM: dvbValue("SYS_DVBS2"), DTV_SYMBOL_RATE: measured };
    const get = (names) => names.map((name) => driver[name]);
    return (await detectTuning({ ...S, symbolRate: askedRate }, get)).symbolRate;
  };
  assert.deepEqual([await stored(27.5e6, 27_497_863), await stored(6.9e6, 6_875_120)], [27.5e6, 6.875e6]);
});

test("no automatic roll-off is given, and to DVB-S no automatic modulation", () => {
  const names = (system) =>
    tuningProperties({ ...S, system, rolloff: "AUTO", modulation: "QAM/AUTO" }, 1e9).map(([name]) => name)
      .filter((name) => /ROLLOFF|MODULATION/.test(name));
  assert.deepEqual([names("DVBS"), names("DVBS2")], [[], ["DTV_MODULATION"]]);
});
