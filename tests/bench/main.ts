// Yagi beside mpv and the floor. See docs/status.md. Exits with 1 if a target is missed.
// Each argument chooses the runs whose names contain it: `1080i`, `rig`, `"host 576i"`.
import { demultiplexing, eightRecordings } from "./transport.ts";
import { channelKeys } from "./channel_keys.ts";
import { table } from "./figures.ts";
import { keepScratchInMemory } from "../support/memory_folder.ts";
import { guideHolds, guideListing } from "./guide_queries.ts";
import { hlsFirstPicture } from "./hls.ts";
import { pausedAndStandby, pausedLive, radio } from "./idle.ts";
import { commandQueries } from "./commands.ts";
import { channelChange, coldTune, skip } from "./key_presses.ts";
import { inRig, onHost } from "./playback.ts";
import { CAPTURES } from "./players.ts";
import { SLOW_STREAMS, slowBox } from "./slow_box.ts";
import { start } from "./start.ts";
import { XMLTV_RUNS } from "./xmltv.ts";

const INTERLACED = ["576i", "1080i"];
const each = (group, names, measure) => names.map((name) => [`${group} ${name}`, () => measure(name)]);
const RUNS = [
  ...each("change", INTERLACED, (kind) => channelChange(kind, true)),
  ...each("pretuned", INTERLACED, (kind) => channelChange(kind, false)),
  ...each("cold", INTERLACED, coldTune),
  ...each("skip", ["576i"], skip),
  ...each("rig", ["576i", "720p", "1080i", ...CAPTURES], inRig),
  ...each("host", [...INTERLACED, ...CAPTURES], onHost),
  ...each("slow", SLOW_STREAMS, slowBox),
  ...each("start", ["1080i"], start),
  ...each("hls", ["transport", "fmp4"], hlsFirstPicture),
  ["idle paused and standby", pausedAndStandby],
  ["idle radio", radio],
  ["idle timeshift", pausedLive],
  ["keys", channelKeys],
  ["commands", commandQueries],
  ["guide listing", guideListing],
  ["guide holds", guideHolds],
  ...XMLTV_RUNS,
  ["demultiplexing", demultiplexing],
  ["recordings", eightRecordings],
];

const unknown = Deno.args.find((word) => !RUNS.some(([name]) => name.includes(word)));
if (unknown !== undefined) {
  console.error(`No run matches "${unknown}": choose from ${RUNS.map(([name]) => name).join(", ")}`);
  Deno.exit(2);
}
if (!CAPTURES.length) console.error("There are no captures: YAGI_SAMPLES names their folder");

keepScratchInMemory();
const rows = [];
for (const [name, measure] of RUNS) {
  if (Deno.args.length && !Deno.args.some((word) => name.includes(word))) continue;
  console.error(`Measuring ${name}`);
  try {
    for (const row of await measure()) {
      rows.push(row);
      console.error(`  ${row.measure}: ${row.figure} (${row.detail ?? row.target})`);
    }
  } catch (error) {
    console.error(error);
    rows.push({ measure: name, figure: "failed", target: "a figure", met: false });
  }
}
console.log(table(rows));
Deno.exit(rows.some(({ met }) => met === false) ? 1 : 0);
