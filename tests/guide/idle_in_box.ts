// Run on the rig by tests/box/guide_test.ts, with guides on the air at 474 and 482 MHz, and nothing at 490.
import { visitIdleMultiplexes } from "../../appliance/guide/idle_visits.ts";
import { Guide } from "../../appliance/guide/guide.ts";
import { defaultTuners } from "../../pipeline/source/default_tuners.ts";
import { eventually, sleep } from "../support/running.ts";
import { assert } from "../support/test.ts";
import { aerial } from "./tables.ts";
import { lineupOf } from "../../appliance/channels/lineup.ts";

const channels = [474, 482].map((each) => ({ name: `${each}`, tuning: aerial(each), serviceId: 1 }));
const holdsTuner = () =>
  [...Deno.readDirSync("/proc/self/fd")].some(({ name }) => {
    try {
      return Deno.readLinkSync(`/proc/self/fd/${name}`).startsWith("/dev/dvb");
    } catch {
      return false;
    }
  });
using guide = Guide.open({ state_dir: "idle" }, Date.now, assert.fail);
const titles = () => channels.map((channel) => guide.nowAndNext(channel, Date.now()).now?.title).join();
const times = {
  firstSeconds: 0.5,
  restSeconds: 0.1,
  retrySeconds: 0.5,
  roundSeconds: 999,
  quietSeconds: 4,
  maxSeconds: 30,
};
const messages = [];
await using _gathering = visitIdleMultiplexes(guide, {
  configuration: { adapter: 0 },
  tuners: defaultTuners,
  channels: () => Promise.resolve(lineupOf(channels)),
  notify: (line) => messages.push(line),
  times,
});
assert.ok(!holdsTuner());

await eventually(() => titles() === "At 474,");
{
  let lost = false;
  await using _viewer = await defaultTuners.subscribe({ kind: "tuner", tuning: aerial(490), adapter: 0 }, {
    waitForLock: false,
    onLost: () => lost = true,
  });
  await sleep(1500);
  assert.deepEqual([lost, titles()], [false, "At 474,"]);
}
await eventually(() => titles() === "At 474,At 482", 30);
await eventually(() => !holdsTuner(), 30);
await sleep(1500);
assert.deepEqual([holdsTuner(), messages], [false, []]);
