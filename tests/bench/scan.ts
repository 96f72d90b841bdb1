// How long does a scan of the real captures take, against dvbv5-scan? Exits with 1 if over half as long.
import { putOnAir } from "../scan/air.ts";
import { inBox } from "../support/box.ts";
import { scratchFolder } from "../support/programs.ts";
import { haveSamples } from "../support/samples.ts";

const MAX_RATIO = 0.5;
// -F keeps dvbv5-scan from losing time on the fillers in the French NIT.
const SCANS = {
  "dvbv5-scan": "dvbv5-scan -F -o found all",
  "yagi scan": "yagi scan all -o found",
  "yagi scan, one tuner": "yagi scan all -o found --adapter 0",
};

if (!haveSamples) throw new Error("This benchmark needs the samples: set YAGI_SAMPLES");
using folder = scratchFolder();
await putOnAir(folder.path);
const timed = (command) =>
  `start=$(date +%s%N); ${command} >log 2>&1 || { cat log >&2; exit 1; }
  echo $(($(date +%s%N) - start)) $(grep -c '^\\[' found); rm found`;
const { code, stdout, stderr } = await inBox(
  folder.path,
  ["cat terrestrial.table cable.table atsc.table >all", ...Object.values(SCANS).map(timed)].join("\n"),
  { seconds: 600 },
);
if (code !== 0) throw new Error(stderr);

const results = stdout.trim().split("\n").map((line) => line.split(" ").map(Number));
const ratioOf = (index) => results[index][0] / results[0][0];
Object.keys(SCANS).forEach((name, index) => {
  const [nanoseconds, services] = results[index];
  console.log(
    `${name}: ${(nanoseconds / 1e9).toFixed(1)} s, ratio ${ratioOf(index).toFixed(2)}, ${services} services`,
  );
});
Deno.exitCode = ratioOf(1) <= MAX_RATIO ? 0 : 1;
