import { ParentalPin } from "../../appliance/core/parental/parental_pin.ts";
import { startSatipServer } from "../satip/server.ts";
import { makeClip } from "../support/clips.ts";
import { fillSampleState } from "../support/sample_state.ts";
import { scratchFolder, yagi } from "../support/programs.ts";
import { startYagi } from "../support/running.ts";
import { assert, test } from "../support/test.ts";
import { withRating } from "./home.ts";

test("a kiosk with one tuner starts on a rated channel, and shows none of it until the PIN is reset", async () => {
  using state = scratchFolder();
  const clip = Deno.readFileSync(await makeClip(`${state.path}/clip.ts`, { seconds: 2, size: "160x90" }));
  const multiplexes = { 474: withRating(clip, Date.now()) };
  await using satip = await startSatipServer({ tuners: "DVBT2-1", multiplexes, seconds: 2 });
  const url = () => `satip://${satip.rtsp}/?freq=474&msys=dvbt&bw=8&pids=0,17,4096,256,257`;
  const { channelsPath } = await fillSampleState(state.path, { channels: 1, days: 0, recordings: 0, url });
  const pin = new ParentalPin(state.path, { nowMs: Date.now, warn: assert.fail, onChange() {} });
  await pin.set("2013");
  await pin.restrict("2013", () => ({ maxAge: 12 }));

  await using kiosk = await startYagi(state.path, ["--kiosk", "--channels", channelsPath]);
  const status = await kiosk.until(({ lock, state }) => lock || state === "play");
  assert.deepEqual(
    [status.lock, status.screen.notice, status.stats.video.decoded, status.stats.audio.seconds],
    [{ reason: "age", minimumAge: 18 }, "This is rated 18+", 0, 0],
  );
  await yagi(["reset-pin", "--control", `${state.path}/control`]);
  await kiosk.until(({ state }) => state === "play");
});
