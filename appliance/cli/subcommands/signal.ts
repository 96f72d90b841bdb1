import { YagiError } from "../../../pipeline/base/errors.ts";
import { type FrontendInfo, listFrontends, noTuner } from "../../../pipeline/tuner/dvb/list_frontends.ts";
import type { SignalReading } from "../../../pipeline/tuner/signal_reading.ts";
import type { TunerSubscription } from "../../../pipeline/tuner/tuner_manager.ts";
import { defaultTuners } from "../../../pipeline/source/default_tuners.ts";
import { watchFrontend } from "../../../pipeline/tuner/dvb/watch_frontend.ts";
import type { Options } from "../../base/options.ts";
import { printJson, printLines, say } from "../../base/terminal.ts";
import { UsageError } from "../../base/usage_error.ts";
import { parseSeconds } from "../../base/values.ts";
import { resolveChannel, sourceOfChannel } from "../../channels/resolve_source.ts";
import { type Configuration, loadSettings, tunerSetupOf } from "../../settings/load_settings.ts";
import { MeterOutput } from "../signal/meter_output.ts";
import { abilityLines, meterLines, plainLine } from "../signal/meter_text.ts";
import { StopSignal } from "../../base/stop_signal.ts";

/** Quick enough to follow a turning aerial. */
const LIVE_INTERVAL_MS = 250;
const PLAIN_INTERVAL_MS = 1000;
const JSON_LOCK_WAIT_MS = 6000;
/** Counters may move only once a second, and a ratio takes two values. */
const JSON_COUNTER_WAIT_MS = 2500;

interface Watched {
  info: FrontendInfo;
  read(): Promise<SignalReading | null>;
}
type Readings = (SignalReading | null)[];

/** Reads at each interval until it is stopped or `more` says no. Gives the last readings. */
async function measure(
  watched: Watched[],
  intervalMs: number,
  stop: AbortSignal,
  more: (readings: Readings) => boolean,
): Promise<Readings> {
  while (true) {
    const readings: Readings = [];
    // One at a time, because the frontends of one adapter may not be open together.
    for (const { read } of watched) readings.push(await read());
    if (!more(readings) || stop.aborted) return readings;
    const { promise, resolve } = Promise.withResolvers<unknown>();
    const timer = setTimeout(resolve, intervalMs);
    stop.addEventListener("abort", resolve);
    await promise;
    clearTimeout(timer);
    stop.removeEventListener("abort", resolve);
  }
}

/** Returns a predicate that is true while a lock, or a bit error ratio, may still come. */
function untilSettled(lockWaitMs: number): (readings: Readings) => boolean {
  const lockByMs = performance.now() + lockWaitMs;
  let countByMs: number | undefined;
  return (readings) => {
    const locked = readings.filter((reading) => reading?.locked);
    if (!locked.length) return performance.now() < lockByMs;
    countByMs ??= performance.now() + JSON_COUNTER_WAIT_MS;
    return performance.now() < countByMs &&
      locked.some((reading) => (reading!.ber ?? reading!.raw.ber) === null);
  };
}

function jsonEntry({ adapter, network, ...abilities }: FrontendInfo, reading: SignalReading | null): object {
  const unknown = { locked: false, strengthDbm: null, strengthPercent: null, cnrDb: null, ber: null };
  return {
    adapter,
    ...unknown,
    ...reading,
    ...abilities,
    ...network && { kind: network.protocol, id: network.id },
  };
}

async function tuneTo(
  word: string,
  configuration: Configuration,
  signal: AbortSignal,
  onNotice: (message: string) => void,
): Promise<TunerSubscription> {
  const channel = await resolveChannel(word, configuration);
  const { name, tuning } = channel;
  const { source } = sourceOfChannel(channel, configuration);
  const { adapter } = configuration;
  const own = tuning && { kind: "tuner", tuning, adapter, setup: tunerSetupOf(configuration) } as const;
  const tuned = source.kind === "tuner" ? source : own;
  if (!tuned) {
    throw new YagiError("unsupported", `"${name}" comes over the network: name a channel of a tuner`);
  }
  return await defaultTuners.subscribe(tuned, {
    signal,
    onNotice,
    waitForLock: false,
  });
}

export async function signalCommand(words: string[], options: Options): Promise<void> {
  if (words.length > 1) {
    throw new UsageError(`Expected one channel, not ${words.length}: put a name with spaces in quotes`);
  }
  const seconds = options.duration === undefined ? undefined : parseSeconds(options.duration);
  const configuration = await loadSettings(options);
  using stop = new StopSignal();
  const output = new MeterOutput();
  await using subscription = !words.length
    ? null
    : await tuneTo(words[0], configuration, stop.signal, (message) => {
      output.erase();
      say(message);
    }).catch((error) => error === stop.signal.reason ? null : Promise.reject(error));
  if (stop.signal.aborted) return;

  const watched: Watched[] = subscription
    ? [{ info: subscription.info, read: subscription.signal }]
    : (await listFrontends(configuration.adapter)).map((info) => ({ info, read: watchFrontend(info) }));
  if (!watched.length && configuration.networkTuners) {
    throw new YagiError("unsupported", "A network tuner measures only what it is tuned to: name a channel");
  }
  if (!watched.length) throw noTuner("tuner", configuration.adapter);
  if (seconds !== undefined) stop.stopAfter(seconds);

  if (options.json) {
    const more = seconds === undefined
      ? untilSettled(subscription ? JSON_LOCK_WAIT_MS : 0)
      : (): boolean => true;
    const readings = await measure(watched, LIVE_INTERVAL_MS, stop.signal, more);
    return printJson(watched.map(({ info }, index) => jsonEntry(info, readings[index])));
  }
  printLines([...watched.flatMap(({ info }) => abilityLines(info)), ""]);
  const [intervalMs, text] = output.live ? [LIVE_INTERVAL_MS, meterLines] : [PLAIN_INTERVAL_MS, plainLine];
  await measure(
    watched,
    intervalMs,
    stop.signal,
    (readings) => output.show(watched.flatMap(({ info }, index) => text(info, readings[index]))),
  );
}
