import { PlaybackDevice } from "../../appliance/ui/input/cec/playback_device.ts";
import { assert, test } from "../support/test.ts";

const HOME = { logical: 4, physical: 0x1100 };
const ANNOUNCE = ["4f 82 11 00", "40 8e 00"];
const LIVE = { mode: "play", speed: 1, range: null };
const RECORDING = { ...LIVE, range: { startSeconds: 0, endSeconds: 60 } };

/** Each function gives what the device did in response. */
function setUp({ address = HOME, active = false, vendor = "" } = {}) {
  const done = [];
  const state = { nowMs: 0, playback: LIVE };
  const device = new PlaybackDevice({
    nowMs: () => state.nowMs,
    send: (bytes) => done.push(bytes.map((byte) => byte.toString(16).padStart(2, "0")).join(" ")),
    // The appliance reports every change back, whoever asked for it.
    setStandby: (inStandby) => (done.push(inStandby ? "standby" : "wake"), device.onStandby(inStandby)),
    press: (key) => done.push(key),
    playback: () => state.playback,
  });
  const after = (action) => (done.length = 0, action(), [...done]);
  const receive = (text) => after(() => device.receive(text.split(" ").map((byte) => parseInt(byte, 16))));
  const wait = (ms) => after(() => (state.nowMs += ms, device.tick()));
  device.setAddress(address);
  if (vendor) receive(`0f 87 ${vendor}`);
  if (active) receive("0f 86 11 00");
  return { device, state, after, receive, wait };
}

test("a television that is on is told once", () => {
  const { device, after, receive, wait } = setUp();
  assert.deepEqual(after(() => device.activate()), ["40 04", ...ANNOUNCE, "40 8f"]);
  assert.deepEqual([receive("04 90 00"), wait(5000)], [[], []]);
});

test("one that ignores Image View On gets it again, and Active Source once it is on", () => {
  const { device, receive, wait } = setUp();
  device.activate();
  assert.deepEqual([receive("04 90 01"), wait(4999), wait(1)], [[], [], ["40 8f"]]);
  assert.deepEqual([receive("04 90 01"), wait(5000), receive("04 90 02")], [["40 04"], ["40 8f"], []]);
  assert.deepEqual([wait(5000), receive("04 90 00"), wait(5000)], [["40 8f"], ANNOUNCE, []]);
});

test("one that drops hot-plug is woken with no address, but not for ever", () => {
  const { device, after, wait } = setUp({ address: null });
  assert.deepEqual(after(() => device.activate()), ["f0 04"]);
  assert.deepEqual(after(() => device.setAddress(HOME)), ["40 04", ...ANNOUNCE, "40 8f", "40 8c"]);
  device.setAddress(null);
  assert.equal(Array.from({ length: 100 }, () => wait(5000)).flat().length, 4);
  assert.deepEqual(after(() => device.setAddress(HOME)), ["40 8c"]);
});

test("another source ends the attempt, but an LG's own start-up routing does not", () => {
  for (
    const [vendor, other, expected] of [["00 00 f0", "0f", []], ["00 e0 91", "8f", []], [
      "00 e0 91",
      "0f",
      ANNOUNCE,
    ]]
  ) {
    const { device, receive } = setUp({ vendor });
    device.activate();
    receive(`${other} 82 00 00`);
    assert.deepEqual(receive("04 90 00"), expected);
  }
});

test("standby goes to the television only from its source", () => {
  for (const away of ["8f 82 20 00", "0f 86 20 00", "0f 80 11 00 00 00", "5f 81 12 00"]) {
    const { device, after, receive } = setUp({ active: true });
    assert.deepEqual(
      [receive(away), receive("0f 85"), after(() => device.onStandby(true))],
      [[], [], []],
      away,
    );
  }
  const { device, after, receive } = setUp({ active: true });
  // The amplifier that Yagi is behind.
  receive("0f 80 00 00 10 00");
  assert.deepEqual(after(() => device.onStandby(true)), ["40 36"]);
  assert.deepEqual(receive("0f 36"), []);
});

test("Standby and Power Off never toggle, in either order, and Power never switches off", () => {
  for (const order of [["0f 36", "04 44 6c", "0f 36"], ["04 44 6c", "f4 36", "04 44 6c"]]) {
    const { receive } = setUp({ active: true });
    assert.deepEqual(order.map(receive), [["standby"], [], []]);
    assert.deepEqual(receive("04 8f"), ["40 90 01"]);
    assert.deepEqual([receive("0f 86 11 00"), receive("04 44 40"), receive("04 8f")], [
      [...ANNOUNCE, "wake"],
      [],
      [
        "40 90 00",
      ],
    ]);
  }
});

test("a television that starts on Yagi's input wakes it, unless its panel is off", () => {
  const { receive } = setUp({ active: true });
  receive("0f 36");
  assert.deepEqual([receive("0f 85"), receive("04 90 01")], [["40 8f"], []]);
  assert.deepEqual([receive("0f 85"), receive("04 90 00")], [["40 8f"], [...ANNOUNCE, "wake"]]);
  const elsewhere = setUp();
  assert.deepEqual([elsewhere.receive("0f 36"), elsewhere.receive("0f 85")], [["standby"], []]);
});

test("makers' own messages", () => {
  const lg = setUp({ vendor: "00 e0 91" });
  assert.equal(lg.device.vendorId, 0x00e091);
  assert.deepEqual([lg.receive("04 89 01"), lg.receive("04 89 04 00")], [["40 89 02 05"], ["40 89 05 01"]]);
  lg.receive("0f 36");
  assert.deepEqual(lg.receive("04 89 03 00"), [...ANNOUNCE, "wake", "40 90 00"]);
  assert.deepEqual(lg.receive("04 1a 03"), ["40 1b 20"]);

  const samsung = setUp({ vendor: "00 00 f0" });
  assert.equal(samsung.device.vendorId, null);
  assert.deepEqual(["04 8a 91", "04 8b", "04 89 01"].map(samsung.receive), [["back"], [], ["40 00 89 00"]]);

  const panasonic = setUp({ vendor: "00 80 45", active: true });
  assert.equal(panasonic.device.vendorId, 0x008045);
  assert.match(panasonic.receive("04 89 10 01 05")[0], /^40 89 10 02( ..){10}$/);
  assert.deepEqual(panasonic.receive("0f a0 00 80 45 20 01"), ["standby"]);
});

test("Deck Control presses the transport keys, and changes are reported", () => {
  const { state, receive, wait } = setUp({ active: true });
  assert.deepEqual(["04 1a 01", "04 42 03", "04 41 25"].map(receive), [["40 1b 19"], ["40 00 42 01"], [
    "pause",
  ]]);
  state.playback = { ...RECORDING, mode: "pause", speed: 0 };
  assert.deepEqual([wait(1000), wait(1000), receive("04 41 25")], [["40 1b 14"], [], []]);
  assert.deepEqual(["04 41 24", "04 41 06", "04 41 0a", "04 42 03"].flatMap(receive), [
    "play",
    "forward",
    "backward",
    "stop",
  ]);
});

test("no message of any length draws a malformed answer, and no broadcast or abort is refused", () => {
  for (const vendor of ["", "00 e0 91", "00 00 f0", "00 80 45"]) {
    const { receive } = setUp({ vendor, active: true });
    for (const header of ["04", "0f", "f4", "84"]) {
      for (let opcode = 0; opcode < 256; opcode++) {
        for (const operands of ["", " 01", " ff ff ff ff ff ff"]) {
          for (const answer of receive(`${header} ${opcode.toString(16)}${operands}`)) {
            assert.match(answer, /^([a-z]+|4[08f]( [\da-f]{2}){1,15})$/);
            if (header.includes("f") || opcode === 0) assert.doesNotMatch(answer, /^.. 00/);
          }
        }
      }
    }
  }
});

test("a television that goes off without a word is found out, and so is its return", () => {
  const { device, receive, wait } = setUp({ active: true });
  assert.deepEqual([wait(59_000), wait(1000), receive("04 90 01"), device.isOnScreen], [
    [],
    ["40 8f"],
    [],
    false,
  ]);
  assert.deepEqual([wait(60_000), receive("04 90 00"), device.isOnScreen], [["40 8f"], [], true]);
  assert.deepEqual([wait(60_000), device.isOnScreen, wait(60_000), device.isOnScreen], [["40 8f"], true, [
    "40 8f",
  ], false]);
  assert.deepEqual([receive("0f 85"), device.isOnScreen], [ANNOUNCE, true]);
});
