import { Clock } from "../../pipeline/playback/clock.ts";
import { FramePacer, vblankAfterUs } from "../../pipeline/playback/frame_pacer.ts";
import { PcmTrack } from "../../pipeline/playback/pcm_track.ts";
import { assert, test } from "../support/test.ts";

/** The number of the picture on the screen at each vblank, with a clock that jitters by a millisecond. */
function pace({ pictureUs, periodUs, phaseUs, driftPpm = 0, vblanks = 500 }) {
  const pacer = new FramePacer();
  let next = 0;
  return Array.from({ length: vblanks }, (_, vblank) => {
    const vblankUs = vblank * periodUs * (1 + driftPpm / 1e6) + phaseUs + 1000 * Math.sin(vblank * vblank);
    const before = next;
    while (pacer.earlyByUs(next * pictureUs, vblankUs, periodUs) <= 0) next++;
    if (next > before) pacer.shown((next - 1) * pictureUs, vblankUs, periodUs);
    return next - 1;
  });
}

const steps = (shown) => shown.slice(1).map((number, index) => number - shown[index]);

test("jitter at the boundary between two vblanks does not skip and repeat", () => {
  for (let phaseUs = 0; phaseUs < 20000; phaseUs += 250) {
    const settled = steps(pace({ pictureUs: 20000, periodUs: 20000, phaseUs })).slice(20);
    assert.deepEqual(new Set(settled), new Set([1]), `at a phase of ${phaseUs} µs`);
  }
});

test("a drift of one picture costs one skip", () => {
  const shown = steps(pace({ pictureUs: 20000, periodUs: 20000, phaseUs: 0, driftPpm: 100, vblanks: 10000 }));
  assert.deepEqual(shown.filter((step) => step !== 1), [2]);
});

test("24 pictures on 60 vblanks keep a steady 3:2", () => {
  const shown = pace({ pictureUs: 1e6 / 24, periodUs: 1e6 / 60, phaseUs: 4000 });
  const vblanksEach = [...Map.groupBy(shown, (number) => number).values()].map(({ length }) => length).slice(
    5,
    -1,
  );
  assert.ok(vblanksEach.slice(1).every((count, index) => count + vblanksEach[index] === 5));
});

test("vblanks are predicted from an earlier one", () => {
  assert.deepEqual([1000, 20999, 21000].map((us) => vblankAfterUs(us, 1000, 20000)), [21000, 21000, 41000]);
});

test("the clock smooths the card's jitter, snaps to a real error, and can be frozen", () => {
  const clock = new Clock({ offsetUs: NaN, speed: 0 });
  clock.set(5e6, 100e6, 1);
  assert.equal(clock.timeAtUs(101e6), 6e6);
  clock.follow(6e6 + 4000, 101e6);
  assert.equal(clock.timeAtUs(101e6), 6e6 + 1000);
  clock.follow(6.5e6, 101e6);
  assert.equal(clock.timeAtUs(101e6), 6.5e6);
  clock.set(7e6, 102e6, 0);
  assert.equal(clock.timeAtUs(999e6), 7e6);
});

// One byte a frame and a frame a millisecond, each sample being its own time.
const sound = (fromMs, toMs) => Uint8Array.from({ length: toMs - fromMs }, (_, index) => fromMs + index);

test("sound is laid out by its timestamps: jitter is absorbed, gaps are reported and overlaps cut", () => {
  const track = new PcmTrack(1000, 1);
  track.seek(0);
  assert.equal(track.gapUs(5000), 5000, "the start is exact");
  track.appendSilence(5000);
  track.append(5000, sound(5, 30));
  assert.deepEqual([track.gapUs(33000), track.gapUs(54000)], [0, 24000]);
  assert.equal(track.append(10000, sound(10, 50)), 20);
  assert.deepEqual([...track.unwritten()], [0, 0, 0, 0, 0, ...sound(5, 50)]);
});

test("what the card was given can be given again, however long it has played", () => {
  const track = new PcmTrack(1000, 1);
  track.seek(0);
  for (let ms = 0; ms < 20000; ms += 100) {
    track.append(ms * 1000, sound(ms, ms + 100));
    track.advance(100);
    track.seek(Math.max(0, ms - 200) * 1000);
    assert.deepEqual(track.unwritten(), sound(Math.max(0, ms - 200), ms + 100));
    track.advance(track.unwrittenFrames);
  }
});
