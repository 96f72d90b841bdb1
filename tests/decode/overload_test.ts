// The video stage on a box whose speed the test sets, by a clock of its own.
import { FrameView } from "../../ffi/ffmpeg/frame.ts";
import { assert, test } from "../support/test.ts";
import { clipPackets, openStage } from "./stage_driver.ts";

const FRAMES = 25;
const h264 = (order) =>
  clipPackets(
    `-c:v libx264 -preset veryfast -qp 40 -bf 1 -b_strategy 0 -vf setfield=${order} -flags +ilme+ildct -x264-params ${order}=1`,
    { frames: FRAMES },
  );

function openBox(clip) {
  let [nowUs, sent, lastUs] = [0, 0, 0];
  const stage = openStage("off", undefined, () => nowUs);
  const { clock, pictures, videoPackets, main } = stage.shared;
  stage.setState("play");

  /** It takes `load` times as long as it lasts, and is ready `leadUs` before it is due. */
  function nextPicture(load, leadUs) {
    while (!pictures.hasItem()) {
      for (; videoPackets.length < 8; sent++) {
        const packet = clip[sent % FRAMES];
        const timeUs = packet.timeUs + Math.floor(sent / FRAMES) * FRAMES * 40_000;
        videoPackets.tryPush({ ...packet, timeUs, generation: main.generation }, packet.bytes);
      }
      clock.set(lastUs - leadUs, nowUs, 1);
      stage.step();
    }
    const frame = new FrameView(pictures.headFrameAddress);
    const picture = {
      stepUs: pictures.headTimeUs - lastUs,
      durationUs: pictures.headDurationUs,
      field: frame.shownField,
      frameInClip: Math.floor(pictures.headTimeUs / 40_000) % FRAMES,
      luma: frame.plane(0, frame.height).bytes.slice(),
    };
    assert.ok(picture.stepUs > 0 || lastUs === 0, "pictures stay in order");
    lastUs = pictures.headTimeUs;
    nowUs += load * picture.stepUs;
    frame.clear();
    pictures.pop();
    return picture;
  }

  const until = (notices, load, leadUs) => {
    for (let count = 0; stage.messages().length < notices; count++) {
      assert.ok(count < 5000, `change ${notices} never came`);
      nextPicture(load, leadUs);
    }
  };
  return {
    stage,
    slowUntil: (notices) => until(notices, 1.5, -100_000),
    fastUntil: (notices) => until(notices, 0.2, 200_000),
    /** At a pace that changes nothing. The first were under way before the last change. */
    watch: () => Array.from({ length: 3 * FRAMES }, () => nextPicture(0.92, 200_000)).slice(FRAMES),
    changeTo(packets) {
      clip = packets;
      sent = Math.ceil(sent / FRAMES) * FRAMES;
      main.generation++;
    },
    [Symbol.dispose]: () => stage[Symbol.dispose](),
  };
}

const distinct = (pictures, key) => [...new Set(pictures.map((picture) => picture[key]))].sort();
const pace = (pictures) => ["stepUs", "durationUs", "field"].map((key) => distinct(pictures, key));
const lumaOf = (pictures, frame) => pictures.find(({ frameInClip }) => frameInClip === frame).luma;

test("a slow stage drops the filter, a field, the loop filter and then frames, and takes all back", async () => {
  using box = openBox(await h264("tff"));
  assert.deepEqual(pace(box.watch()), [[20_000], [20_000], [null]]);
  box.slowUntil(1);
  assert.deepEqual(pace(box.watch()), [[20_000], [20_000], ["bottom", "top"]]);
  box.slowUntil(2);
  const halfRate = box.watch();
  assert.deepEqual(pace(halfRate), [[40_000], [40_000], ["top"]]);
  box.slowUntil(3);
  const unfiltered = box.watch();
  assert.deepEqual(pace(unfiltered), pace(halfRate));
  assert.notDeepEqual(lumaOf(unfiltered, 10), lumaOf(halfRate, 10));
  box.slowUntil(4);
  assert.equal(distinct(box.watch(), "stepUs").at(-1), 80_000);
  box.fastUntil(5);
  assert.deepEqual(lumaOf(box.watch(), 10), lumaOf(halfRate, 10));
  box.fastUntil(6);
  assert.deepEqual(pace(box.watch()), [[20_000], [20_000], [null]]);
  assert.equal(box.stage.messages().at(-1), "notice: Showing every picture again");
  assert.equal(box.stage.messages().length, 6);
});

test("fields come in the stream's order, and a level is kept for its kind of stream alone", async () => {
  const interlaced = await h264("bff");
  using box = openBox(interlaced);
  box.slowUntil(2);
  assert.deepEqual(distinct(box.watch(), "field"), ["bottom"]);
  box.changeTo(interlaced);
  assert.deepEqual([distinct(box.watch(), "field"), box.stage.messages().length], [["bottom"], 2]);
  box.changeTo(await clipPackets("-c:v mpeg2video -g 12 -bf 2", { frames: FRAMES }));
  assert.deepEqual(pace(box.watch()), [[40_000], [40_000], [null]]);
  // Progressive MPEG-2 has nothing to save but frames.
  box.slowUntil(4);
  assert.equal(Math.max(...distinct(box.watch(), "stepUs")), 120_000);
});
