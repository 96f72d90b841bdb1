// What a remote control learns of a watching Yagi, over HTTP.
import { readLines } from "../../appliance/base/lines.ts";
import { makeClip } from "../support/clips.ts";
import { fillSampleState } from "../support/sample_state.ts";
import { scratchFolder } from "../support/programs.ts";
import { broadcastOverHttp } from "../support/running.ts";
import { startServer } from "../support/server.ts";
import { assert, test } from "../support/test.ts";

test("the status follows the channel, the volume, the screen's search and a replay, as events", async () => {
  using folder = scratchFolder();
  await using air = await broadcastOverHttp(await makeClip(`${folder.path}/clip.ts`, { seconds: 2 }), 2);
  const { channelsPath } = await fillSampleState(folder.path, {
    channels: 2,
    timers: 0,
    url: (n) => `${air.url}?${n}`,
  });
  await using box = await startServer({
    folder: folder.path,
    television: true,
    args: ["1", "--channels", channelsPath],
  });
  const { body } = await fetch(`${box.url}/api/events`, { headers: box.headers });
  const lines = readLines(body, 2 ** 16);
  const statusAfter = async (name, args, isWanted) => {
    const reply = await box.api(name, args);
    assert.ok(reply.ok, reply.error);
    while (true) {
      const { value: line } = await lines.next();
      const { status } = line.startsWith("data:") ? JSON.parse(line.slice("data:".length)) : {};
      if (status && isWanted(status)) return status;
    }
  };

  const { now, next, nowMs } = await statusAfter(
    "channel",
    { channel: 2 },
    ({ channel }) => channel?.number === 2,
  );
  assert.ok(now.title && now.startMs <= nowMs && nowMs < next.startMs);
  await statusAfter("volume", { volume: 40 }, ({ volume }) => volume === 40);
  await statusAfter("show", { page: "search" }, ({ takesText }) => takesText);
  await statusAfter("type", { text: "wilx\bd" }, ({ screen }) => screen.typed?.toLowerCase() === "wild");
  const [{ id, title }] = (await box.api("recordings")).recordings;
  await statusAfter("replay", { id, fromStart: true }, (status) => status.title === title);
  const { findings } = await box.api("doctor");
  assert.ok(findings.some(({ group }) => group === "libraries"));
  await lines.return();
});
