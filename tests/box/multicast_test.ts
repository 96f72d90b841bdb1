// In the box, multicast is routed to its own loopback device, and so goes nowhere else.
import { inBox } from "../support/box.ts";
import { makeClip } from "../support/clips.ts";
import { scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

test("two programs receive one multicast group", async () => {
  using folder = scratchFolder();
  await makeClip(`${folder.path}/clip.m2t`, { seconds: 30, size: "64x48" });
  const { code, stdout, stderr } = await inBox(
    folder.path,
    `
    ffmpeg -v error -re -i clip.m2t -c copy -f rtp_mpegts rtp://239.1.2.3:5004 &
    yagi probe rtp://@239.1.2.3:5004 --duration 3 >probed & probing=$!
    yagi udp://239.1.2.3:5004 --display none --audio-device none --duration 1 --json && wait $probing`,
  );
  assert.equal(code, 0, stderr);
  assert.ok(JSON.parse(stdout).video.shown > 10);
  assert.match(await Deno.readTextFile(`${folder.path}/probed`), /mpeg2video/);
});
