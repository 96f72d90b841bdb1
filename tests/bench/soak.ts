// Runs the kiosk in the rig, with a drifting broadcaster and changes of channel, and watches memory and descriptors.
//   deno task bench:soak [MINUTES]
import { broadcastCard, inBox, SOUND } from "../support/box.ts";
import { scratchFolder } from "../support/programs.ts";

const minutes = Number(Deno.args[0] ?? 30);
const DRIFT_PPM = 100;

using folder = scratchFolder();
for (const kind of ["576i", "720p"]) await broadcastCard(folder.path, kind);
// Each minute has two changes, and is measured on the same channel.
const { code, stdout, stderr } = await inBox(
  folder.path,
  `set -e; echo ${DRIFT_PPM} >/sys/module/airwave/parameters/drift_ppm
  yagi --kiosk ${SOUND} 2>log & kiosk=$!; playing log; sleep 1; player=$(grep -ls "^PPid:.$kiosk$" /proc/[0-9]*/status | cut -d/ -f3)
  for minute in $(seq ${minutes}); do
    ctl channel 2 >/dev/null; sleep 9; ctl channel 1 >/dev/null; sleep 49
    echo "[$(awk '/VmRSS/ {print $2}' /proc/$player/status), $(ls /proc/$player/fd | wc -l), $(ctl status)]"
  done
  kill $kiosk; wait $kiosk`,
  { seconds: minutes * 70 + 60 },
);
if (code !== 0) throw new Error(`The box gave status ${code}: ${stderr}`);

const rows = stdout.trim().split("\n").map((line) => {
  const [residentKib, descriptors, { state, stats }] = JSON.parse(line);
  const { video: { shown, dropped }, audio: { underruns }, clock } = stats;
  return { mib: Math.round(residentKib / 1024), descriptors, state, shown, dropped, underruns, ...clock };
});
console.table(rows);

const third = Math.floor(rows.length / 3);
const mean = (part, name) => part.reduce((sum, row) => sum + row[name], 0) / part.length;
const ratio = (name) => mean(rows.slice(-third), name) / mean(rows.slice(third, 2 * third), name);
console.log(
  `Last third against the second: memory ${ratio("mib").toFixed(3)}, descriptors ${
    ratio("descriptors").toFixed(3)
  }`,
);
Deno.exit(ratio("mib") < 1.05 && ratio("descriptors") < 1.02 ? 0 : 1);
