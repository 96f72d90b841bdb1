import { StateMachine, STATES } from "../../pipeline/playback/state_machine.ts";
import { assert, test } from "../support/test.ts";

const WAY_TO = {
  detached: [],
  stop: ["attach"],
  buffering: ["attach", "play"],
  play: ["attach", "play", "thresholdReached"],
  trickSpeed: ["attach", "play", "thresholdReached", "trickSpeed"],
};

const EVENTS = "attach detach play stop pause stillPicture clear thresholdReached underrun trickSpeed".split(
  " ",
);

// The next state, then what the device is told. A pair that is not here must do nothing at all.
const EXPECTED = {
  "detached attach": "stop takeOutputs closeSource clearBuffers",
  "stop play": "buffering measureBuffers",
  "stop detach": "detached giveUpOutputs",
  "buffering thresholdReached": "play setClockToStart setSpeed(1)",
  "buffering clear": "buffering clearBuffers",
  "buffering trickSpeed": "trickSpeed setClockToStart setSpeed(4)",
  "buffering pause": "play setClockToStart setSpeed(0)",
  "buffering stillPicture": "play setClockToStart clearBuffers setSpeed(0)",
  "buffering stop": "stop setClockToStart closeSource clearBuffers",
  "buffering detach": "detached setClockToStart closeSource clearBuffers giveUpOutputs",
  "play underrun": "buffering setSpeed(0) measureBuffers",
  "play trickSpeed": "trickSpeed setSpeed(0) setSpeed(4)",
  "play play": "play setSpeed(1)",
  "play pause": "play setSpeed(0)",
  "play stillPicture": "play clearBuffers setSpeed(0)",
  "play clear": "buffering setSpeed(0) measureBuffers clearBuffers",
  "play stop": "stop setSpeed(0) closeSource clearBuffers",
  "play detach": "detached setSpeed(0) closeSource clearBuffers giveUpOutputs",
  "trickSpeed play": "buffering setSpeed(0) measureBuffers",
  "trickSpeed trickSpeed": "trickSpeed setSpeed(4)",
  "trickSpeed pause": "trickSpeed setSpeed(0)",
  "trickSpeed stillPicture": "trickSpeed clearBuffers setSpeed(0)",
  "trickSpeed clear": "trickSpeed clearBuffers",
  "trickSpeed stop": "stop setSpeed(0) closeSource clearBuffers",
  "trickSpeed detach": "detached setSpeed(0) closeSource clearBuffers giveUpOutputs",
};

async function machineIn(state) {
  const calls = [];
  const device = new Proxy({}, {
    get: (_, name) => (value) => void calls.push(value === undefined ? name : `${name}(${value})`),
  });
  const machine = new StateMachine(device);
  const send = (type) => machine.dispatch({ type, speed: 4 });
  for (const type of WAY_TO[state]) await send(type);
  assert.equal(machine.state, state);
  calls.length = 0;
  return { machine, calls, send };
}

for (const state of STATES) {
  for (const event of EVENTS) {
    test(`in ${state}, ${event}`, async () => {
      const { machine, calls, send } = await machineIn(state);
      await send(event);
      const expected = EXPECTED[`${state} ${event}`];
      const [next, ...actions] = expected?.split(" ") ?? [state];
      assert.equal(machine.state, next);
      assert.deepEqual(calls, expected ? ["hold", ...actions, `release(${next})`] : []);
      assert.equal(machine.paused, Boolean(expected) && ["pause", "stillPicture"].includes(event));
    });
  }
}

test("a paused player has no underruns, and plays again", async () => {
  const { machine, send } = await machineIn("play");
  await send("pause");
  await send("underrun");
  assert.deepEqual([machine.state, machine.paused], ["play", true]);
  await send("play");
  assert.equal(machine.paused, false);
});

test("nothing changes until the threads are held, and they are let go after a failing action", async () => {
  const held = Promise.withResolvers();
  let released = false;
  const machine = new StateMachine({
    hold: () => held.promise,
    release: () => released = true,
    takeOutputs: () => assert.fail("no outputs"),
  });
  const attaching = machine.dispatch({ type: "attach" });
  await new Promise((resolve) => setTimeout(resolve));
  assert.equal(released, false);
  held.resolve();
  await assert.rejects(attaching, /no outputs/);
  assert.equal(released, true);
});
