// Whether a list loads in time proportional to its size, and how soon one over the limit is refused.
import { loadChannels } from "../../appliance/channels/load_channels.ts";
import { MAX_LIST_BYTES } from "../../appliance/channels/table/read_list.ts";
import { formatChannels, LIST_FORMATS } from "../../appliance/channels/write_channels.ts";
import { manyChannels } from "../channels/lists.ts";
import { scratchFolder } from "../support/programs.ts";
import { assert } from "../support/test.ts";

using folder = scratchFolder();
const path = `${folder.path}/list`;

async function bestMilliseconds(work) {
  let best = Infinity;
  for (let round = 0; round < 3; round++) {
    const start = performance.now();
    await work();
    best = Math.min(best, performance.now() - start);
  }
  return best;
}

for (const format of LIST_FORMATS) {
  const times = [];
  for (const count of [50_000, 5_000]) {
    await Deno.writeTextFile(path, formatChannels(manyChannels(count), format).text);
    times.push(
      await bestMilliseconds(async () => assert.equal((await loadChannels(path, assert.fail)).length, count)),
    );
  }
  const [large, small] = times;
  console.log(
    `${format}: 50,000 channels in ${large.toFixed(0)} ms, ${
      (large / small).toFixed(1)
    } times as long as 5,000`,
  );
}

await Deno.truncate(path, MAX_LIST_BYTES + 1);
const refusal = await bestMilliseconds(() =>
  assert.rejects(loadChannels(path, assert.fail), /over the limit/)
);
console.log(`A file over the limit is refused in ${refusal.toFixed(1)} ms`);
