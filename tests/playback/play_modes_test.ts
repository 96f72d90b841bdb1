import { press, speedOf } from "../../pipeline/playback/play_modes.ts";
import { Attenuator, gainOf } from "../../pipeline/playback/volume.ts";
import { assert, test } from "../support/test.ts";

const MODES = {
  "play": { kind: "play" },
  "pause": { kind: "pause" },
  "still": { kind: "still" },
  "slow forward": { kind: "slow", direction: 1, step: 0 },
  "slow backward": { kind: "slow", direction: -1, step: 0 },
  "fast forward": { kind: "fast", direction: 1, step: 0 },
  "fast backward": { kind: "fast", direction: -1, step: 0 },
};
const ANY = Object.keys(MODES).join(", ");

// Key, from, device calls, and the mode that follows; with one speed.
const TABLE = [
  ["play", "pause, play, slow forward", "play", "play"],
  ["play", "still, fast forward, fast backward, slow backward", "clear play", "play"],
  ["pause", "pause, still", "play", "play"],
  ["pause", "play, slow forward", "freeze", "pause"],
  ["pause", "fast forward, fast backward, slow backward", "clear freeze", "pause"],
  ["forward", "pause, still", "mute trickSpeed", "slow forward"],
  ["forward", "slow forward", "freeze", "pause"],
  ["forward", "slow backward", "clear mute trickSpeed", "slow forward"],
  ["forward", "play, fast backward", "clear mute trickSpeed", "fast forward"],
  ["forward", "fast forward", "clear play", "play"],
  ["backward", "pause, still", "mute trickSpeed", "slow backward"],
  ["backward", "slow backward", "clear freeze", "pause"],
  ["backward", "slow forward", "clear mute trickSpeed", "slow backward"],
  ["backward", "play, fast forward", "clear mute trickSpeed", "fast backward"],
  ["backward", "fast backward", "clear play", "play"],
  ["skip", ANY, "clear play", "play"],
  ["markStill", ANY, "clear stillPicture", "still"],
];

for (const [key, froms, calls, next] of TABLE) {
  test(`${key} from ${froms}: ${calls}`, () => {
    for (const from of froms.split(", ")) {
      assert.deepEqual(press(MODES[from], key, false), { mode: MODES[next], calls: calls.split(" ") }, from);
    }
  });
}

test("with several speeds, a key steps through them and the opposite key steps back", () => {
  const speeds = (from, keys) => {
    let mode = MODES[from];
    return [...keys].map((key) => speedOf(mode = press(mode, key === "f" ? "forward" : "backward").mode));
  };
  assert.deepEqual(speeds("play", "ffff"), [2, 4, 12, 1]);
  assert.deepEqual(speeds("play", "bbbfff"), [-2, -4, -12, -4, -2, 2]);
  assert.deepEqual(speeds("pause", "ffff"), [0.5, 0.25, 0.125, 0]);
  assert.deepEqual(speeds("pause", "bbff"), [-0.5, -0.25, -0.5, 0.5]);
  assert.deepEqual(press(MODES["fast forward"], "forward").calls, ["trickSpeed"], "a step clears nothing");
});

test("half volume is an eighth of the amplitude, and leaves the decoded sound as it was", () => {
  const samples = Int16Array.of(0, 8000, -32768);
  const scaled = new Attenuator(2).apply(new Uint8Array(samples.buffer).subarray(2), gainOf(50));
  assert.deepEqual([...new Int16Array(scaled.buffer)], [1000, -4096]);
  assert.equal(samples[1], 8000);
});
