// Whether a list loads in time proportional to its size, what a million entries cost, and how soon more are refused.
// Times are CPU times, so that other load changes them little. An argument gives another size than a million.
import { loadChannels } from "../../appliance/channels/load_channels.ts";
import { MAX_LIST_BYTES } from "../../appliance/channels/table/read_list.ts";
import { formatChannels, LIST_FORMATS } from "../../appliance/channels/write_channels.ts";
import { manyChannels } from "../channels/lists.ts";
import { makeClip } from "../support/clips.ts";
import { HEADLESS, ROOT, scratchFolder } from "../support/programs.ts";
import { broadcastOverHttp, connectTo, eventually } from "../support/running.ts";
import { assert } from "../support/test.ts";

const COUNT = Number(Deno.args[0] ?? 1_000_000);
using folder = scratchFolder();
const path = `${folder.path}/list`;

async function cpuMsOf(work) {
  const start = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1000;
}

for (const format of LIST_FORMATS) {
  const times = [];
  for (const count of [20_000, 2_000]) {
    await Deno.writeTextFile(path, formatChannels(manyChannels(count), format).text);
    const load = async () => assert.equal((await loadChannels(path, assert.fail)).length, count);
    times.push(Math.min(await cpuMsOf(load), await cpuMsOf(load)));
  }
  const [large, small] = times;
  console.log(
    `${format}: 20,000 channels in ${large.toFixed(0)} ms, ${
      (large / small).toFixed(1)
    } times as long as 2,000`,
  );
}

await using stream = await broadcastOverHttp(await makeClip(`${folder.path}/clip.ts`, { seconds: 2 }), 2);

/** The second edition is backwards, and has other tokens. */
function writePlaylist(count, edition = 1) {
  using file = Deno.openSync(path, { write: true, create: true, truncate: true });
  let text = "#EXTM3U\n";
  for (let place = 1; place <= count; place++) {
    const id = edition === 1 ? place : count + 1 - place;
    const url = `${stream.url}?stream=/live/customer/hd/${id}.ts&token=`.padEnd(90, `${edition}f3a9c`);
    text += `#EXTINF:-1 tvg-id="station${id}.example" tvg-name="Station ${id}" ` +
      `tvg-logo="http://127.0.0.1:1/logos/${id}.png" group-title="Group ${
        id % 300
      }",Station ${id} HD\n${url}\n`;
    if (text.length < 2 ** 20 && place < count) continue;
    assert.equal(file.writeSync(Buffer.from(text)), text.length);
    text = "";
  }
}

/** With the executable's own flags. `meanwhile` is given the process. */
async function measure(args, meanwhile) {
  const report = `${folder.path}/report.json`;
  const flags = ["run", "-A", "--quiet", "--v8-flags=--max-semi-space-size=1"];
  const child = new Deno.Command(Deno.execPath(), {
    args: [...flags, `${ROOT}/tests/bench/lineup_process.ts`, report, ...args],
    env: { XDG_CONFIG_HOME: folder.path },
    stdin: "null",
    stdout: "null",
  }).spawn();
  await meanwhile?.(child);
  assert.ok((await child.status).success);
  return JSON.parse(Deno.readTextFileSync(report));
}

const server = Deno.serve(
  { hostname: "127.0.0.1", port: 0, onListen() {} },
  () => new Response(Deno.openSync(path).readable),
);
const url = `http://127.0.0.1:${server.addr.port}/list.m3u`;
const runs = [];
for (const count of [COUNT / 10, COUNT]) {
  writePlaylist(count);
  const state = `${folder.path}/state${count}`;
  const { code, cpuMs, peakMb } = await measure(["channels", "--channels", url, "--state-dir", state]);
  assert.equal(code, 0);
  const { keyMs } = await measure(["keys", url, state]);
  runs.push({ cpuMs, keyMs });
  console.log(
    `${count} entries, ${(Deno.statSync(path).size / 1e6).toFixed(0)} MB: yagi channels takes ${
      cpuMs.toFixed(0)
    } ms`,
    `and ${peakMb.toFixed(0)} MB; a key's lookups take ${keyMs.toFixed(2)} ms`,
  );
}
const ratio = (figure) => (runs[1][figure] / runs[0][figure]).toFixed(1);
console.log(`Ten times the list takes ${ratio("cpuMs")} times as long, and a key ${ratio("keyMs")} times`);

writePlaylist(COUNT, 2);
const socket = `${folder.path}/control`;
const places = ["--channels", url, "--state-dir", `${folder.path}/state${COUNT}`, "--control", socket];
const { peakMb, heldMs } = await measure([...HEADLESS, ...places], async (child) => {
  const { send: ask } = await connectTo(socket);
  await eventually(async () => (await ask("status")).state === "play");
  const [, kib] = /VmHWM:\s*(\d+)/.exec(Deno.readTextFileSync(`/proc/${child.pid}/status`));
  console.log(`Watching takes ${(kib * 1024 / 1e6).toFixed(0)} MB`);
  child.kill("SIGUSR2");
  assert.equal((await ask("playlist refresh")).lists[0].error, null);
  assert.equal((await ask("channel 7")).channel.name, "Station 7 HD");
  await ask("quit");
});
console.log(
  `Watching through a refresh that changes every entry takes ${peakMb.toFixed(0)} MB,`,
  `and holds the main thread for ${heldMs.toFixed(0)} ms at most`,
);

for (const args of [["channels", "--to", "dvbv5", "-o", `${folder.path}/copy`], ["guide", "--xmltv"]]) {
  const { code, cpuMs, peakMb } = await measure([...args, ...places.slice(0, 4)]);
  assert.equal(code, 0);
  console.log(`yagi ${args.slice(0, 2).join(" ")} takes ${cpuMs.toFixed(0)} ms and ${peakMb.toFixed(0)} MB`);
}
await server.shutdown();

const refusalMs = () => cpuMsOf(() => assert.rejects(loadChannels(path, assert.fail), /over the limit/));
writePlaylist(1_001_000);
console.log(`Too many entries are refused in ${(await refusalMs()).toFixed(0)} ms`);
await Deno.truncate(path, MAX_LIST_BYTES + 1);
console.log(`A file over the limit is refused in ${(await refusalMs()).toFixed(1)} ms`);
