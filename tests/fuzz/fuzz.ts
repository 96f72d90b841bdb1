// Runs the inputs in a child process, and watches its time and memory from outside.
import { readLines } from "../../appliance/base/lines.ts";
import { readStat } from "../support/process_stat.ts";
import { scratchFolder } from "../support/programs.ts";

const WATCH_INTERVAL_MS = 100;
/** Time on the processor decides, so that a loaded machine makes no finding. This is for an input that sleeps. */
const MAX_WAIT_MS = 120_000;

function usageOf(pid) {
  try {
    const { cpuSeconds } = readStat(`/proc/${pid}/task/${pid}`);
    const [, peakKib] = /VmHWM:\s*(\d+)/.exec(Deno.readTextFileSync(`/proc/${pid}/status`));
    return { seconds: cpuSeconds, mib: peakKib / 1024 };
  } catch {
    return null; // It has just ended.
  }
}

function addTallies(totals, tallies) {
  for (const [name, tally] of Object.entries(tallies)) {
    const { inputs = 0, accepted = 0, ms = 0, slowestMs = 0 } = totals[name] ?? {};
    totals[name] = {
      ...tally.slowestMs > slowestMs ? tally : totals[name],
      inputs: inputs + tally.inputs,
      accepted: accepted + tally.accepted,
      ms: ms + tally.ms,
    };
  }
}

/** Gives the finding that ended the child early, if one did. */
async function runChild(job, { maxSeconds, maxMib, onFinding }, result) {
  const progressPath = `${job.scratch}/progress`;
  Deno.writeTextFileSync(progressPath, "");
  const place = () => Deno.readTextFileSync(progressPath).split(" ", 2);
  const script = `${import.meta.dirname}/child.ts`;
  const child = new Deno.Command(Deno.execPath(), {
    args: ["run", "-A", "--quiet", `--v8-flags=--max-old-space-size=${maxMib}`, script, JSON.stringify(job)],
    stdout: "piped",
  }).spawn();

  let verdict, since;
  const watchdog = setInterval(() => {
    const [[index], usage] = [place(), usageOf(child.pid)];
    if (!usage || verdict) return;
    if (since?.index !== index) since = { index, seconds: usage.seconds, ms: performance.now() };
    result.peakMib = Math.max(result.peakMib, usage.mib);
    if (usage.mib > maxMib) verdict = { kind: "memory", detail: `over ${maxMib} MiB` };
    else if (
      (index && usage.seconds - since.seconds > maxSeconds) || performance.now() - since.ms > MAX_WAIT_MS
    ) {
      verdict = { kind: "hang", detail: `over ${maxSeconds} s` };
    }
    if (verdict) child.kill("SIGKILL");
  }, WATCH_INTERVAL_MS);
  for await (const line of readLines(child.stdout, Infinity)) {
    const { finding, tallies } = JSON.parse(line);
    if (finding) onFinding(finding);
    else addTallies(result.targets, tallies);
  }
  clearInterval(watchdog);
  const { success, code } = await child.status;
  if (success) return null;
  const [index, target] = place();
  if (!target) throw new Error(`The fuzzer could not start: status ${code}`);
  return { index: Number(index), target, ...verdict ?? { kind: "crash", detail: `status ${code}` } };
}

/** `module` exports the targets, and `prepare` puts what they need in a scratch folder. */
export async function fuzz(options) {
  const { module, prepare, seed = 1, from = 0, inputs, only, maxSeconds = 5, maxMib = 512 } = options;
  using scratch = scratchFolder();
  await prepare?.(scratch.path);
  const result = { targets: {}, findings: [], peakMib: 0 };
  const onFinding = (finding) => {
    result.findings.push(finding);
    options.onFinding?.(finding);
  };
  const job = { module, scratch: scratch.path, seed, from, to: from + inputs, only };
  while (job.from < job.to) {
    const finding = await runChild(job, { maxSeconds, maxMib, onFinding }, result);
    if (!finding) break;
    onFinding(finding);
    job.from = finding.index + 1;
  }
  return result;
}
