import { ParentalPin } from "../../appliance/core/parental/parental_pin.ts";
import { scratchFolder, yagi } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { makeClock, MINUTE } from "./home.ts";

const open = (folder, clock = makeClock(), warn = assert.fail) =>
  new ParentalPin(folder, { nowMs: clock.nowMs, warn, onChange() {} });

test("the PIN is stored salted and hashed, for its owner alone, and guards every change", async () => {
  using state = scratchFolder();
  const path = `${state.path}/parental.json`;
  const pin = open(state.path);
  assert.equal(await pin.check("4711"), "no-pin");
  await pin.set("4711");
  const first = JSON.parse(Deno.readTextFileSync(path)).rules;
  assert.equal(Deno.statSync(path).mode & 0o777, 0o600);
  assert.doesNotMatch(Deno.readTextFileSync(path), /\b4711\b/);
  assert.equal(await pin.set("0000"), "wrong");
  assert.equal(await pin.restrict("0000", () => ({ maxAge: 3 })), "wrong");
  assert.equal(await pin.set("4711", "4711"), "right");
  assert.notEqual(JSON.parse(Deno.readTextFileSync(path)).rules.hash, first.hash);
  assert.equal(await pin.remove("0000"), "wrong");
  assert.equal(open(state.path).restrictions.maxAge, null);
  assert.equal(await pin.remove("4711"), "right");
  assert.deepEqual([...Deno.readDirSync(state.path)], []);
});

test("wrong tries are slowed: when made together, across a restart, and with the clock set back", async () => {
  using state = scratchFolder();
  const clock = makeClock();
  const before = open(state.path, clock);
  await before.set("4711");
  const verdicts = await Promise.all(["0001", "0002", "0003", "4711"].map((each) => before.check(each)));
  assert.deepEqual(verdicts, ["wrong", "wrong", "wrong", "too-soon"]);
  const pin = open(state.path, clock);
  assert.equal(pin.waitMs, 30_000);
  clock.advance(30_000);
  assert.equal(await pin.check("0004"), "wrong");
  clock.advance(-1e9);
  assert.equal(pin.waitMs, MINUTE);
  clock.advance(MINUTE);
  assert.equal(await pin.unlock("4711", 7), "right");
  assert.deepEqual([pin.isUnlocked(7), pin.isUnlocked(8), pin.isUnlocked("television")], [
    true,
    false,
    false,
  ]);
  clock.advance(240 * MINUTE);
  assert.equal(pin.isUnlocked(7), false);
  assert.equal(open(state.path, clock).waitMs, 0);
});

test("a damaged file is reported and kept", () => {
  using state = scratchFolder();
  Deno.writeTextFileSync(`${state.path}/parental.json`, '{"version":1,"ru');
  const warnings = [];
  assert.equal(open(state.path, undefined, (line) => warnings.push(line)).restrictions, null);
  assert.match(warnings.join(), /damaged/);
  assert.equal(Deno.readTextFileSync(`${state.path}/parental.json.damaged`), '{"version":1,"ru');
});

test("yagi reset-pin removes a forgotten PIN", async () => {
  using state = scratchFolder();
  await open(state.path).set("4711");
  assert.match((await yagi(["reset-pin", "--state-dir", state.path])).stderr, /are removed/);
  assert.equal(open(state.path).restrictions, null);
});
