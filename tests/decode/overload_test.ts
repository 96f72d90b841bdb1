// The video stage against a clock that the test keeps ahead of it, or behind.
import { FrameView } from "../../ffi/ffmpeg/frame.ts";
import { monotonicUs } from "../../ffi/libc.ts";
import { INTERLACED } from "../support/clips.ts";
import { assert, test } from "../support/test.ts";
import { clipPackets, openStage } from "./stage_driver.ts";

const FRAMES = 25;
const clip = await clipPackets(`-c:v mpeg2video -g 12 -bf 2 ${INTERLACED}`, { frames: FRAMES });

test("a stage that is late halves the deinterlacing, then skips frames, and recovers", async () => {
  using stage = openStage("off");
  const { clock, pictures, videoPackets } = stage.shared;
  stage.setState("play");
  let sent = 0;
  let lastUs = 0;

  async function nextPicture(lateUs) {
    while (!pictures.hasItem()) {
      for (; videoPackets.length < 8; sent++) {
        const packet = clip[sent % FRAMES];
        const timeUs = packet.timeUs + Math.floor(sent / FRAMES) * FRAMES * 40_000;
        videoPackets.tryPush({ ...packet, timeUs, generation: 0 }, packet.bytes);
      }
      clock.set(lastUs + lateUs, monotonicUs(), 1);
      stage.step();
    }
    const picture = { stepUs: pictures.headTimeUs - lastUs, durationUs: pictures.headDurationUs };
    assert.ok(picture.stepUs > 0 || lastUs === 0, "pictures stay in order");
    lastUs = pictures.headTimeUs;
    new FrameView(pictures.headFrameAddress).clear();
    pictures.pop();
    await new Promise((resolve) => setTimeout(resolve, 5));
    return picture;
  }

  /** The longest step from picture to picture and their length, once so many changes have been told. */
  async function paceAfter(notices, lateUs) {
    const deadlineMs = performance.now() + 60_000;
    while (stage.messages().length < notices) {
      assert.ok(performance.now() < deadlineMs, `change ${notices} never came`);
      await nextPicture(lateUs);
    }
    const seen = [];
    while (seen.length < 20) seen.push(await nextPicture(-500_000));
    return [Math.max(...seen.slice(12).map(({ stepUs }) => stepUs)), seen.at(-1).durationUs];
  }

  assert.deepEqual(await paceAfter(0, 0), [20_000, 20_000]);
  assert.deepEqual(await paceAfter(1, 400_000), [40_000, 40_000]);
  assert.deepEqual(await paceAfter(2, 400_000), [120_000, 40_000]);
  assert.deepEqual(await paceAfter(3, -500_000), [40_000, 40_000]);
  assert.deepEqual(await paceAfter(4, -500_000), [20_000, 20_000]);
  assert.equal(stage.messages().at(-1), "notice: Showing every picture again");
});
