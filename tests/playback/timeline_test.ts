import fc from "fast-check";
import { KeyframeWait } from "../../pipeline/playback/keyframe_wait.ts";
import { Timeline } from "../../pipeline/playback/timeline.ts";
import { assert, test } from "../support/test.ts";

const WRAP = 2 ** 33;
const FRAME_MS = { video: 40, audio: 24 };

/** Frames in the order of a multiplex in which video runs `leadMs` ahead of the sound. */
function part({ startMs, lengthMs = 2400, leadMs = 0, kinds = ["video", "audio"], name = 0 }) {
  return kinds.flatMap((kind) =>
    Array.from({ length: lengthMs / FRAME_MS[kind] }, (_, index) => {
      const sentMs = index * FRAME_MS[kind];
      const ownMs = sentMs + (kind === "video" ? leadMs : 0);
      const ptsTicks = (startMs + ownMs) * 90 % WRAP;
      const durationTicks = kind === "audio" ? 24 * 90 : 0;
      return {
        kind,
        sentMs,
        ownMs,
        name,
        ptsTicks,
        dtsTicks: ptsTicks,
        durationTicks,
        bytes: new Uint8Array(1),
      };
    })
  ).sort((a, b) => a.sentMs - b.sentMs);
}

function place(...parts) {
  const placed = [];
  const timeline = new Timeline((_, frame, timeUs) =>
    placed.push({ ...frame, timeMs: Math.round(timeUs / 1000) })
  );
  for (const frames of parts) {
    timeline.setTracks(...["video", "audio"].map((kind) => frames.some((frame) => frame.kind === kind)));
    for (const frame of frames) timeline.push(frame.kind, frame);
  }
  timeline.end();
  assert.equal(placed.length, parts.flat().length);
  return placed;
}

/** The gaps before each frame of a track but the first. */
function gapsMs(placed, kind) {
  const times = placed.filter((frame) => frame.kind === kind).map(({ timeMs }) => timeMs);
  return times.slice(1).map((timeMs, index) => timeMs - times[index] - FRAME_MS[kind]);
}

function assertInSync(placed) {
  for (const frames of Map.groupBy(placed, ({ name }) => name).values()) {
    assert.equal(new Set(frames.map(({ timeMs, ownMs }) => timeMs - ownMs)).size, 1);
  }
}

test("a wrap is an ordinary step", () => {
  const placed = place(part({ startMs: Math.floor(WRAP / 90) - 1000, leadMs: 700 }));
  assert.deepEqual(new Set([...gapsMs(placed, "video"), ...gapsMs(placed, "audio")]), new Set([0]));
  assertInSync(placed);
});

test("after any jump the tracks keep their sync, neither overlaps, and one follows on without a gap", () => {
  const leadMs = fc.integer({ min: -300, max: 1200 });
  const jumpMs = fc.oneof(fc.integer({ min: -9000, max: 9000 }), fc.integer({ min: -4e7, max: 4e7 }));
  fc.assert(
    fc.property(leadMs, leadMs, jumpMs, (leadA, leadB, jump) => {
      fc.pre(Math.abs(jump) > 500 && Math.abs(jump + leadB - leadA) > 500);
      const placed = place(
        part({ startMs: 5e7, leadMs: leadA }),
        part({ startMs: 5e7 + 2400 + jump, leadMs: leadB, name: 1 }),
      );
      assertInSync(placed);
      const gaps = [gapsMs(placed, "video"), gapsMs(placed, "audio")];
      assert.ok(gaps.flat().every((gap) => gap >= 0));
      assert.equal(Math.min(...gaps.map((each) => Math.max(...each))), 0);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test("a gap in one track stays a gap", () => {
  const frames = part({ startMs: 0, lengthMs: 4800 }).filter(({ kind, ownMs }) =>
    kind === "video" || ownMs < 960 || ownMs >= 2880
  );
  const placed = place(frames);
  assertInSync(placed);
  assert.equal(Math.max(...gapsMs(placed, "audio")), 1920);
});

test("one damaged timestamp moves nothing", () => {
  const frames = part({ startMs: 60000 });
  const damaged = frames.filter(({ kind }) => kind === "audio")[40];
  damaged.ptsTicks = damaged.dtsTicks = damaged.ptsTicks - 2 * 90000;
  assertInSync(place(frames));
});

test("radio, television and silent video follow one another without overlap", () => {
  const placed = place(
    part({ startMs: 9000, kinds: ["audio"] }),
    part({ startMs: 9500, name: 1 }),
    part({ startMs: 700000, kinds: ["video"], name: 2 }),
    part({ startMs: 0, kinds: ["audio"], name: 3 }),
  );
  assertInSync(placed);
  assert.deepEqual([0, 1, 2, 3].map((name) => placed.find((frame) => frame.name === name).timeMs), [
    0,
    2400,
    4800,
    7200,
  ]);
});

test("one picture a second is slow video, not a row of jumps", () => {
  const frames = part({ startMs: 0, lengthMs: 5000, kinds: ["video"] }).filter(({ ownMs }) =>
    ownMs % 1000 === 0
  );
  assert.deepEqual(place(frames).map(({ timeMs }) => timeMs), [0, 1000, 2000, 3000, 4000]);
});

test("waiting for a keyframe drops what comes before a keyframe", () => {
  const wait = new KeyframeWait();
  const admit = (more, jumped = false) => wait.admit({ codec: "h264", ...more }, jumped);
  assert.deepEqual(
    [admit(), admit({ keyframe: true }), admit(), admit({ afterLoss: true })],
    ["drop", "restart", "decode", "decode"],
  );
  assert.equal(admit({}, true), "decode", "only the clock has jumped");
  assert.equal(admit({ afterLoss: true }, true), "drop", "another programme");
  assert.equal(admit({ keyframe: true }), "restart");
  assert.equal(admit({ codec: "hevc" }), "drop");
});
