// `yagi SOURCE --record PATH`
import { YagiError } from "../../pipeline/base/errors.ts";
import {
  type Recording,
  type RecordingOrder,
  type RecordTarget,
  startRecordings,
} from "../../pipeline/record/recorder.ts";
import type { ServiceSelection } from "../../pipeline/transport/service.ts";
import type { Options } from "../base/options.ts";
import { printJson } from "../base/terminal.ts";
import { UsageError } from "../base/usage_error.ts";
import { parseSeconds, parseService } from "../base/values.ts";
import { checkWritable, writeOutput } from "../base/files.ts";
import type { ResolvedSource } from "../channels/resolve_source.ts";
import type { Configuration } from "../settings/load_settings.ts";
import { StopSignal } from "../base/stop_signal.ts";
import { eventToRecord } from "../recordings/event_to_record.ts";
import { libraryTargetFor } from "../recordings/library_target.ts";
import { describeOutcome, describeStart, ProgressLine } from "./recording_report.ts";

const MAX_SERVICES = 64;
/** A source that stays silent still ends, this long after `--duration` would have. */
const START_ALLOWANCE_SECONDS = 10;
/** A server has 30 s for its first data. */
const URL_START_ALLOWANCE_SECONDS = 35;
/** If the stream has gaps, as after a lost signal, the wall clock ends the recording this much after `--duration`. */
const END_ALLOWANCE_SECONDS = 1;

async function targetOf(
  resolved: ResolvedSource,
  { record: path = "", title, json }: Options,
  configuration: Configuration,
  seconds: number,
): Promise<RecordTarget> {
  if (path !== "-" && !/\.ts$/i.test(path)) {
    return libraryTargetFor(resolved, path, title, await eventToRecord(resolved, configuration, seconds));
  }
  if (title !== undefined) {
    throw new UsageError("A plain stream has no title: give --record a library folder");
  }
  if (path !== "-") return { kind: "stream", path };
  if (json) throw new UsageError("--json and --record - both need standard output: use --stats FILE");
  if (Deno.stdout.isTerminal()) {
    throw new UsageError("Standard output is a terminal: pipe the recording into a program or a file");
  }
  return { kind: "stdout" };
}

function selectionsOf({ selection }: ResolvedSource, list: string | undefined): ServiceSelection[] {
  // A name such as "News, Sport" is not a list.
  if (!list || !/,(\S| *\d+ *(,|$))/.test(list)) return [selection];
  const services = new Set(list.split(",").map((word) => word.trim()).filter(Boolean).map(parseService));
  if (services.size === 0 || services.size > MAX_SERVICES) {
    throw new UsageError(`--service cannot be "${list}": list up to ${MAX_SERVICES} ids or names, as in 1,2`);
  }
  return [...services].map((service) => ({ service, characterSet: selection.characterSet }));
}

async function ordersOf(
  resolved: ResolvedSource,
  options: Options,
  configuration: Configuration,
  limitSeconds: number,
): Promise<RecordingOrder[]> {
  const orders = await Array.fromAsync(selectionsOf(resolved, options.service), async (selection) => ({
    target: await targetOf({ ...resolved, selection }, options, configuration, limitSeconds),
    selection,
    wholeMultiplex: options.multiplex,
    limitSeconds,
  }));
  if (orders.length === 1) return orders;
  if (options.multiplex) {
    throw new UsageError("--multiplex records every service: leave out the list of them");
  }
  if (orders[0].target.kind === "library") return orders;
  throw new UsageError(
    "A plain stream takes one service: give --record a library folder, or add --multiplex",
  );
}

/**
 * Records until the source, the time or the disk runs out, or a signal comes. `whileRecording` runs beside
 * the recordings and should return once `stop` fires. They go on if it returns sooner, and end if it fails.
 */
export async function recordCommand(
  resolved: ResolvedSource,
  options: Options,
  configuration: Configuration,
  whileRecording?: (recordings: Recording[], stop: StopSignal) => Promise<void>,
): Promise<void> {
  const seconds = options.duration === undefined ? Infinity : parseSeconds(options.duration);
  const orders = await ordersOf(resolved, options, configuration, seconds);
  if (options.stats) await checkWritable(options.stats);
  const { source } = resolved;
  const onWallClock = source.kind !== "file";
  using stop = new StopSignal();
  using line = new ProgressLine();
  const allowanceSeconds = source.kind === "url" ? URL_START_ALLOWANCE_SECONDS : START_ALLOWANCE_SECONDS;
  if (onWallClock) stop.stopAfter(seconds + allowanceSeconds);
  const recordings = await startRecordings(source, orders, {
    signal: stop.signal,
    onNotice: (message) => line.say(message),
  })
    .catch((error) => {
      if (!stop.signal.aborted) throw error;
      throw new YagiError(
        "no-signal",
        "Nothing was recorded, as no programme had come by the end: check the source",
      );
    });
  // A server that sent its first seconds at once may send the last ones no sooner than they are due.
  const recordedSeconds = source.kind === "url"
    ? 0
    : Math.min(...recordings.map(({ progress }) => progress.seconds));
  if (source.kind === "tuner" || source.kind === "url") {
    stop.stopAfter(Math.max(0, seconds - recordedSeconds) + END_ALLOWANCE_SECONDS);
  }
  for (const { progress } of recordings) line.say(describeStart(progress, options.multiplex ?? false));
  line.follow(recordings);

  stop.stopped.then(() => recordings.forEach((recording) => recording.stop()));
  const finishing = Promise.allSettled(recordings.map(({ finished }) => finished)).finally(() =>
    stop.stopAfter(0)
  );
  const companion = Promise.try(() => whileRecording?.(recordings, stop));
  companion.catch(() => stop.stopAfter(0));
  const outcomes = [...await finishing, ...await Promise.allSettled([companion])];

  const summaries = recordings.map(({ progress }) => progress);
  for (const summary of summaries) line.say(describeOutcome(summary));
  const result = summaries.length === 1 ? summaries[0] : summaries;
  if (options.json) printJson(result);
  if (options.stats) await writeOutput(options.stats, `${JSON.stringify(result, null, 2)}\n`);
  for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
}
