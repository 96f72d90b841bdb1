// The processor time of the whole box, as the host counts it. The box's own count samples at 100 Hz, in step with
// a 50 Hz picture: it gave 0 to 50% for a known load of 25%.
import { readStat } from "../support/process_stat.ts";

function processes() {
  return [...Deno.readDirSync("/proc")].filter(({ name }) => /^\d+$/.test(name)).flatMap(({ name }) => {
    try {
      return [{ pid: Number(name), ...readStat(`/proc/${name}`) }];
    } catch {
      return []; // It has just ended.
    }
  });
}

function cpuSecondsBelow(parent, all) {
  return all.filter((each) => each.parent === parent)
    .reduce(
      (sum, { pid, cpuSeconds, childSeconds }) => sum + cpuSeconds + childSeconds + cpuSecondsBelow(pid, all),
      0,
    );
}

/** A shell function for the box: `weigh NAME SECONDS` waits while the host measures. */
export const WEIGH = `weigh() { : >$1.from; sleep $2; : >$1.until; sleep 0.2; }`;

/** Measures for each `weigh` in a box that this process runs in `folder`. */
export function watchBoxLoad(folder) {
  const readings = new Map();
  const watcher = Deno.watchFs(folder, { recursive: false });
  (async () => {
    for await (const { kind, paths: [path] } of watcher) {
      if (kind !== "create" || !/\.(from|until)$/.test(path)) continue;
      readings.set(path.split("/").pop(), {
        ms: performance.now(),
        cpuSeconds: cpuSecondsBelow(Deno.pid, processes()),
      });
    }
  })();
  return {
    /** The share of one core. */
    loadOf(name) {
      const [from, until] = ["from", "until"].map((end) => readings.get(`${name}.${end}`));
      if (!from || !until) throw new Error(`Nothing was measured for "${name}"`);
      return (until.cpuSeconds - from.cpuSeconds) / ((until.ms - from.ms) / 1000);
    },
    [Symbol.dispose]: () => watcher.close(),
  };
}
