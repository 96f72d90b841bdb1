import { parseSettings } from "../../appliance/settings/parse_settings.ts";
import { tunerSetupOf } from "../../appliance/settings/load_settings.ts";
import { DISH_FIELDS } from "../../appliance/settings/tuner_settings.ts";
import { planDish } from "../../pipeline/tuner/dvb/satellite/dish_plan.ts";
import { convert, LNB_NAMES } from "../../pipeline/tuner/dvb/satellite/lnb.ts";
import { planMove } from "../../pipeline/tuner/dvb/satellite/rotor.ts";
import { ROOT, run } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

const at = (mhz, polarisation = "VERTICAL", more = {}) => ({
  system: "DVBS2",
  frequencyHz: mhz * 1e6,
  polarisation,
  ...more,
});
const dishes = (toml) => tunerSetupOf(parseSettings(toml, "yagi.toml")).dishes;

test("every LNB that libdvbv5 lists converts the middle of each band with the oscillator that it states", async () => {
  const { stdout, stderr } = await run("dvbv5-zap", ["-l", "help", "channel"], { env: { LC_ALL: "C" } });
  const checked = new Set();
  for (const [, name, text] of (stdout + stderr).matchAll(/^([\dA-Z-]+)\n((?:\t.*\n)+)/gm)) {
    // It has two of one name, and uses the first; so too with two bands that are the same.
    if (checked.has(name)) continue;
    checked.add(name);
    const seen = new Set();
    for (const [, side, from, to, oscillator] of text.matchAll(/(\w+) *: (\d+) to (\d+) MHz, LO: (\d+)/g)) {
      if (seen.has(side + from)) continue;
      seen.add(side + from);
      const mhz = (Number(from) + Number(to)) / 2;
      const { intermediateHz } = convert(at(mhz, side === "Freqs" ? undefined : side.toUpperCase()), name);
      assert.equal(intermediateHz, Math.abs(mhz - oscillator) * 1e6, `${name} at ${mhz}`);
    }
  }
  assert.ok(checked.size >= 17);
  assert.deepEqual([...checked].filter((name) => !LNB_NAMES.includes(name)), []);
});

test("the band, voltage and tone follow from the frequency and polarisation", () => {
  for (
    const [tuning, expected] of [
      [at(10700), [950, "13", false]],
      [at(11699, "LEFT"), [1949, "18", false]],
      [at(11700, "RIGHT"), [1100, "13", true]],
      [at(3420, "HORIZONTAL"), [1730, "18", false]],
      [at(12224, "RIGHT", { lnb: "dishpro" }), [974, "18", false]],
      [at(1049.48, "RIGHT", { system: "ISDBS" }), [1049.48, "13", false]],
      [at(11000, "OFF"), [1250, "OFF", false]],
    ]
  ) {
    const { tunerHz, voltage, tone } = planDish(tuning, [], 0);
    assert.deepEqual([tunerHz / 1e6, voltage, tone], expected);
  }
  assert.throws(() => planDish(at(20200), [], 0), /UNIVERSAL does not receive 20200 MHz/);
  assert.throws(() => planDish(at(11000, "LEFT", { lnb: "constructor" }), [], 0), /no LNB "constructor"/);
  assert.equal(planDish(at(20200), dishes("[[dish]]\noscillator_mhz = 21200"), 0).tunerHz, 1000e6);
});

test("a USALS angle is that of the line of sight around the Earth's axis, mirrored in the south", () => {
  const radians = Math.PI / 180;
  for (
    const [latitude, longitude, satellite] of [[51.5, 0, 19.2], [48, 11.6, -30], [-33.9, 151.2, 156], [
      35,
      175,
      -177,
    ]]
  ) {
    const point = (
      radius,
      degrees,
    ) => [radius * Math.cos(degrees * radians), radius * Math.sin(degrees * radians)];
    const [site, target] = [point(6378 * Math.cos(latitude * radians), longitude), point(42164, satellite)];
    const bearing = Math.atan2(target[1] - site[1], target[0] - site[0]) / radians;
    const east = (bearing - longitude + 540) % 360 - 180;
    const [address, command, high, low] =
      planMove({ latitudeDegrees: latitude, longitudeDegrees: longitude }, satellite).command;
    assert.deepEqual([address, command, high >> 4], [0x31, 0x6e, east * latitude > 0 ? 0xe : 0xd]);
    assert.ok(Math.abs(((high & 15) << 8 | low) / 16 - Math.abs(east)) < 0.04);
  }
  assert.throws(
    () => planMove({ latitudeDegrees: 51, longitudeDegrees: 0 }, 140),
    /140E is below the horizon/,
  );
});

test("a dish is chosen by tuner, then by satellite or switch input", () => {
  const setup = dishes(`[[dish]]\nsatellite = "19.2E"\ninput = 1\nadapters = [0, 1]
    [[dish]]\nsatellite = "0,8°w"\ninput = 3\nadapters = 0
    [[dish]]\ninput = 4\nadapters = 1`);
  const input = (more, adapter) =>
    planDish(at(11000, "VERTICAL", more), setup, adapter).switchCommands[0][2] >> 2 & 3;
  assert.equal(input({}, 0), 0);
  assert.equal(input({ orbitalDegrees: -1, satelliteNumber: 0 }, 0), 2);
  assert.equal(input({ satelliteNumber: 2 }, 0), 2);
  assert.equal(input({ orbitalDegrees: 13 }, 1), 3);
  assert.throws(() => input({ orbitalDegrees: 13 }, 0), /Tuner 0 has no dish for 13E/);
  assert.throws(() => input({ satelliteNumber: 1 }, 0), /no dish on input 2/);
  assert.throws(() => input({}, 2), /Tuner 2 has no dish/);
});

test("dish settings that cannot work are refused with their line", () => {
  for (
    const [lines, message] of [
      ['satellite = "19.2N"', /:2: satellite cannot be "19.2N"/],
      ['lnb = "univresal"', /:2: .*did you mean "UNIVERSAL"/],
      ["input = 5", /:2: input cannot be 5.* 1 to 4/],
      ["latitude = 51", /:2: latitude needs longitude/],
      ['unicable = "en50494"\nuser_band_mhz = 1210\nuser_band = 9', /:4: user_band cannot be 9.* 1 to 8/],
      ['legacy_switch = "SW21"\ninput = 3', /:3: input cannot be 3/],
      ['lnb = "DBS"\noscillator_mhz = 9750', /:3: .*both oscillator_mhz and lnb/],
    ]
  ) assert.throws(() => dishes(`[[dish]]\n${lines}`), message);
});

test("the manual has every key of a dish and every LNB, and its examples load", async () => {
  const manual = await Deno.readTextFile(`${ROOT}/docs/reception.md`);
  for (const word of [...Object.keys(DISH_FIELDS), ...LNB_NAMES]) {
    assert.ok(manual.includes(`\`${word}\``), word);
  }
  const examples = [...manual.matchAll(/```toml\n([^`]*)```/g)];
  assert.ok(examples.length > 0 && examples.every(([, toml]) => dishes(toml).length > 0));
});
