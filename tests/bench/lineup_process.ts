// One measurement of tests/bench/channels.ts, in a process of its own, so that its peak memory is its own.
import { runCommandLine } from "../../appliance/cli/run.ts";

const cpuMs = () => Object.values(process.cpuUsage()).reduce((a, b) => a + b) / 1000;
const [report, ...args] = Deno.args;
const figures = {};

/** The longest time for which the main thread was held, in CPU time of its own, which load does not stretch. */
const threadMs = () => Number(Deno.readTextFileSync("/proc/thread-self/schedstat").split(" ")[0]) / 1e6;
let lastMs;
const watching = setInterval(() => {
  const nowMs = threadMs();
  figures.heldMs = Math.max(figures.heldMs ?? 0, nowMs - (lastMs ?? nowMs));
  lastMs = nowMs;
}, 5);
// The start of a process is not what is measured.
Deno.addSignalListener("SIGUSR2", () => figures.heldMs = 0);

async function timeKeys(options) {
  const { loadSettings } = await import("../../appliance/settings/load_settings.ts");
  const { configuredChannels } = await import("../../appliance/channels/resolve_source.ts");
  const { findChannel } = await import("../../appliance/channels/find_channel.ts");
  const { findReferenced, referenceTo } = await import("../../appliance/timers/channel_reference.ts");
  const { likelyChannels } = await import("../../appliance/viewer/likely_channels.ts");
  const lineup = await configuredChannels(await loadSettings(options));
  const rounds = 2000;
  const startMs = cpuMs();
  for (let round = 0; round < rounds; round++) {
    const channel = lineup.byNumber(1 + round * 7919 % lineup.length);
    lineup.page(lineup.indexOf(channel), 10);
    likelyChannels(lineup, channel, undefined);
    if (!findChannel(lineup, channel.name) || !findReferenced(referenceTo(channel), lineup)) Deno.exit(1);
  }
  figures.keyMs = (cpuMs() - startMs) / rounds;
}

const startMs = cpuMs();
if (args[0] === "keys") await timeKeys({ "channels": args[1], "state-dir": args[2] });
else figures.code = await runCommandLine(args);
clearInterval(watching);
figures.cpuMs = cpuMs() - startMs;
figures.peakMb = Number(/VmHWM:\s*(\d+)/.exec(Deno.readTextFileSync("/proc/self/status"))[1]) * 1024 / 1e6;
Deno.writeTextFileSync(report, JSON.stringify(figures));
Deno.exit(0);
