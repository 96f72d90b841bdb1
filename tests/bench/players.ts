// The three contestants, the streams that they play, and how a running one is measured.
import { testCard } from "../support/box.ts";
import { ffmpeg } from "../support/programs.ts";
import { haveSamples, SAMPLES } from "../support/samples.ts";

export const CAPTURES = haveSamples ? ["576i capture", "1080i capture"] : [];

/**
 * All three are measured from this far into the stream. The compiler has then done most of its work, the first banner
 * has gone, and a card has its steady bit rate, of which it has less than half in the seconds before.
 */
export const SETTLING_SECONDS = 6;

/** The H.264 captures last a few seconds and have no IDR picture, so they cannot be repeated as they are. */
async function recodedCapture(folder) {
  await ffmpeg(
    `-i ${SAMPLES}/ts/fr-sat-scrambled-plus-clear.ts -map 0:v:0 -vf setpts=N/25/TB -frames:v 50 -c:v libx264
    -preset veryfast -b:v 8M -g 25 -flags +ilme+ildct -top 1`,
    `${folder}/once.mkv`,
  );
  return `${folder}/once.mkv -f lavfi -i sine=r=48000 -c:v copy -c:a ac3 -ac 2`;
}

/** The path of a card, or of a capture that is repeated to last as long. */
export async function streamFor(name, folder) {
  if (!CAPTURES.includes(name)) return await testCard(name);
  const input = name.startsWith("1080i")
    ? await recodedCapture(folder)
    : `${SAMPLES}/ts/uk-bbcnews-mpeg2-576i.ts -map 0:v:0 -map 0:a:0 -c copy`;
  const path = `${folder}/capture.m2t`;
  await ffmpeg(`-stream_loop -1 -i ${input} -t 40 -f mpegts`, path);
  return path;
}

export const deinterlacer = (name) => name.startsWith("720p") ? "null" : "bwdif=mode=1";

/** With its fastest scaler, and without the scripts, cache and probing that cost it memory and time. */
export const mpv = (name) =>
  `mpv --no-config --really-quiet --load-scripts=no --osc=no --ytdl=no --load-stats-overlay=no --load-osd-console=no
  --load-auto-profiles=no --osd-level=0 --sid=no --cache=no --demuxer-max-back-bytes=0 --demuxer-lavf-analyzeduration=0.1
  --profile=sw-fast ${name.startsWith("720p") ? "" : `--vf=${deinterlacer(name)}`}`.replace(/\s+/g, " ");
export const MPV_IN_RIG =
  "--vo=drm --drm-device=/dev/dri/card0 --ao=alsa --audio-device=alsa/plughw:Loopback,0";

/** Decodes sound and picture, and deinterlaces, as fast as one thread can. */
const floor = (name, path, seconds) =>
  `ffmpeg -v quiet -nostdin -threads 1 -filter_threads 1 -ss ${SETTLING_SECONDS} -t ${seconds} -i ${path} -vf ${
    deinterlacer(name)
  } -f null -`;

/**
 * Shell functions. `observe NAME PID COMMAND…` prints what the player used while the command ran, and ends it.
 * `spend NAME COMMAND…` prints what a command used.
 */
export const METERS = `
  cpu_ticks() { read -r -a stat </proc/$1/stat; ticks=$((stat[13] + stat[14])); }
  observe() {
    local name=$1 pid=$2; shift 2
    cpu_ticks $pid; local before=$ticks from=$EPOCHREALTIME
    "$@"
    cpu_ticks $pid
    echo "used $name $((ticks - before)) $from $EPOCHREALTIME $(grep -E "VmHWM|RssFile" /proc/$pid/status | xargs)"
    kill $pid; wait $pid || true
  }
  spend() { local TIMEFORMAT="spent $1 %U %S"; shift; { time "$@"; } 2>&1; }
`;

/** The difference between a short and a long run leaves out the start, as `observe` does. */
export const floorScript = (name, path, seconds) =>
  `spend short ${floor(name, path, 1)}; spend long ${floor(name, path, 1 + seconds)}`;

function fieldsOf(stdout, start) {
  const line = stdout.split("\n").find((each) => each.startsWith(`${start} `));
  if (!line) throw new Error(`Nothing was measured for "${start}":\n${stdout}`);
  return line.split(/\s+/).slice(2).map(Number);
}

/** `load` is the share of one core. */
export function usageOf(stdout, name) {
  const [ticks, fromSeconds, untilSeconds, , peakKib, , , fileKib] = fieldsOf(stdout, `used ${name}`);
  return {
    load: ticks / 100 / (untilSeconds - fromSeconds),
    megabytes: peakKib * 1024 / 1e6,
    fileMegabytes: fileKib * 1024 / 1e6,
  };
}

export function floorLoad(stdout, seconds) {
  const [short, long] = ["short", "long"].map((run) => fieldsOf(stdout, `spent ${run}`));
  return (long[0] + long[1] - short[0] - short[1]) / seconds;
}
