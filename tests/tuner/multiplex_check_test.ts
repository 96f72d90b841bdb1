import { contradicts, isSuspect } from "../../pipeline/tuner/dvb/multiplex_check.ts";
import { wantedPids } from "../../pipeline/tuner/dvb/pid_filter.ts";
import { tableReader } from "../../pipeline/tuner/dvb/read_demux.ts";
import { DishDriver } from "../../pipeline/tuner/dvb/satellite/dish_driver.ts";
import { retuneDelayMs } from "../../pipeline/tuner/dvb/tuner.ts";
import { planTuning } from "../../pipeline/tuner/dvb/tuning_plan.ts";
import { multiplexBytes } from "../scan/network.ts";
import { assert, test } from "../support/test.ts";

const ANY = { least: 0, most: 0 };
const INFO = { adapter: 0, systems: ["DVBS"], frequencyHz: ANY, symbolRate: ANY, capabilities: [] };
const UNICABLE = { unicable: { standard: "EN50494", userBand: 1, frequencyMhz: 1210 } };
const plan = (mhz, dish) =>
  planTuning({ system: "DVBS", frequencyHz: mhz * 1e6, symbolRate: 22e6 }, { dishes: [dish] }, INFO);
const FOUND = { transportStreamId: 5, serviceIds: [1, 2] };

test("a multiplex is suspect if it is not the listed one, but not for a stale id alone", () => {
  for (
    const [expected, suspect, contradicted] of [
      [{}, false, false],
      [{ serviceId: 1, transportStreamId: 5 }, false, false],
      [{ serviceId: 1, transportStreamId: 9 }, false, false],
      [{ serviceId: 7, transportStreamId: 5 }, false, false],
      [{ serviceId: 7, transportStreamId: 9 }, true, true],
      [{ serviceId: 7, transportStreamId: 0 }, true, false],
    ]
  ) {
    assert.deepEqual(
      [isSuspect(plan(11000, UNICABLE), FOUND, [expected]), contradicts(FOUND, expected)],
      [suspect, contradicted],
      JSON.stringify(expected),
    );
    assert.ok(!isSuspect(plan(11000, {}), FOUND, [expected]), "there is no command to repeat");
  }
});

test("the multiplex from before is suspect only where a lost command would leave it", () => {
  const after = (lastMhz, dish, expected = []) =>
    isSuspect(plan(11000, dish), FOUND, expected, { plan: plan(lastMhz, dish), found: FOUND });
  assert.ok(after(11200, UNICABLE));
  assert.ok(after(11200, UNICABLE, [{ serviceId: 1 }]));
  assert.ok(!after(11200, UNICABLE, [{ transportStreamId: 5 }]));
  assert.ok(!after(11001, UNICABLE));
  assert.ok(!after(11200, { committedInput: 1 }));
});

test("repeated commands leave a slow demodulator its 3 s, within the 9 s that a viewer waits", () => {
  for (const each of [plan(11000, UNICABLE), plan(11000, { committedInput: 1 })]) {
    assert.ok(retuneDelayMs(each, 0) + 3000 < 9000 && retuneDelayMs(each, 1) > 3000);
  }
});

test("a PID filter gets the wanted service first, and in a scan the tables", () => {
  const [tables, push] = tableReader();
  push(multiplexBytes(1, [[1, "One"], [2, "Two"]]));
  assert.deepEqual(wantedPids(tables, [2], false).slice(0, 4), [0, 0x101, 0x201, 0x11]);
  assert.deepEqual(wantedPids(tables, [], true).slice(0, 5), [0, 0x1ffb, 0x100, 0x101, 0x200]);
});

test("the search for a narrow carrier is not cut short", () => {
  for (const dish of [{}, UNICABLE, { committedInput: 1 }]) {
    const wide = plan(11000, dish);
    assert.ok(retuneDelayMs({ ...wide, tuning: { ...wide.tuning, symbolRate: 2e6 } }, 1) >= 18_000);
    assert.ok(retuneDelayMs(wide, 1) <= 8000);
  }
});

test("a rotor gets its command only when it has had time to start", async () => {
  const timesMs = {};
  const control = new Proxy({}, { get: (_, name) => () => timesMs[name] ??= performance.now() });
  await new DishDriver(control, assert.fail).select(
    plan(11000, { rotor: { storedPosition: 1 } }).dish,
    false,
  );
  assert.ok(timesMs.diseqc - timesMs.voltage > 800);
});
