import { ParentalControl } from "../../appliance/core/parental/parental_control.ts";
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

test("a damaged or newer file is left alone, and locks every channel until the PIN is reset", async () => {
  for (const text of ['{"version":1,"ru', "", '{"version":2,"rules":{}}']) {
    using state = scratchFolder();
    const path = `${state.path}/parental.json`;
    Deno.writeTextFileSync(path, text);
    const warnings = [];
    const owner = { configuration: { state_dir: state.path }, clock: makeClock() };
    const parental = new ParentalControl(owner, (line) => warnings.push(line), () => {});
    const { pin } = parental;
    const reasons = () =>
      [[{ name: "News" }], [{ url: "http://a/" }], [{}, 12], [{}]]
        .map((what) => parental.lockOf("television", ...what)?.reason);
    const verdicts = [
      pin.unlock("", "television"),
      pin.unlock("0000", 1),
      pin.set("1234"),
      pin.remove("0000"),
    ];
    assert.deepEqual(await Promise.all(verdicts), Array(4).fill("wrong"));
    assert.deepEqual(reasons(), ["channel", "channel", "age", undefined]);
    assert.match(warnings.join(), /damaged or from a newer Yagi.*reset-pin/);
    assert.equal(Deno.readTextFileSync(path), text);

    await pin.reset();
    assert.deepEqual(reasons(), Array(4).fill(undefined));
    assert.equal(await pin.set("1234"), "right");
    assert.equal(await open(state.path).check("1234"), "right");
  }
});

test("yagi reset-pin removes a forgotten PIN", async () => {
  using state = scratchFolder();
  await open(state.path).set("4711");
  assert.match((await yagi(["reset-pin", "--state-dir", state.path])).stderr, /are removed/);
  assert.equal(open(state.path).restrictions, null);
});
