// Plays one source as the options say, and saves what they ask for.
import type { PlayerOptions } from "../mod.ts";
import type { Options } from "./cli/options.ts";
import { printJson, say } from "./cli/terminal.ts";
import { parseSeconds } from "./cli/values.ts";
import { checkWritable, writeOutput } from "./files.ts";
import type { ResolvedSource } from "./resolve_source.ts";
import type { Configuration } from "./settings/load_settings.ts";
import { StopSignal } from "./stop_signal.ts";
import { Commentary, summarise } from "./television/commentary.ts";
import { connectControls } from "./television/controls.ts";
import { Television } from "./television/television.ts";

/** A stream that stalls before it starts still ends, this long after `--duration` would have. */
const START_ALLOWANCE_SECONDS = 10;

export interface WatchSettings extends Pick<Options, "screenshot" | "stats" | "json"> {
  configuration: Configuration;
  outputs: PlayerOptions;
  /** Counted from the start of playback. */
  seconds: number;
}

/** @throws {UsageError} */
export function watchSettings(options: Options, configuration: Configuration): WatchSettings {
  return {
    configuration,
    outputs: {
      display: configuration.display ?? "auto",
      connector: configuration.connector,
      mode: configuration.mode,
      followFrameRate: configuration.follow_frame_rate,
      fit: configuration.fit,
      hwdec: configuration.hwdec,
      audioDevice: configuration.audio_device,
      audioChannels: configuration.audio_channels,
      passthrough: configuration.passthrough,
      audioDelayMs: configuration.audio_delay_ms,
    },
    seconds: options.duration === undefined ? Infinity : parseSeconds(options.duration),
    screenshot: options.screenshot,
    stats: options.stats,
    json: options.json,
  };
}

/** Runs `programme` with a television that has its controls, until it is over or `stop` says so. */
export async function withTelevision(
  settings: WatchSettings,
  stop: StopSignal,
  television: Television,
  programme: (isRecording: () => boolean) => Promise<void>,
): Promise<void> {
  const { player } = television;
  let png: Uint8Array | null = null;
  try {
    await using _television = television;
    for (const path of [settings.screenshot, settings.stats]) if (path) await checkWritable(path);
    await using controls = await connectControls(television, () => stop.stop());
    await Promise.race([programme(() => controls.recordings.running.size > 0), stop.stopped]);
    await television.stop();
    if (settings.screenshot) png = await player.screenshot();
  } finally {
    if (settings.stats) await writeOutput(settings.stats, `${JSON.stringify(player.stats, null, 2)}\n`);
  }

  say(summarise(player.stats));
  if (settings.json) printJson(player.stats);
  if (!settings.screenshot) return;
  if (png) await writeOutput(settings.screenshot, png);
  say(
    png
      ? `Saved the last picture as ${settings.screenshot}`
      : `There was no picture to save as ${settings.screenshot}`,
  );
}

/** Ends with the programme, unless a recording is being made. */
export async function watch(
  what: ResolvedSource,
  settings: WatchSettings,
  outerStop?: StopSignal,
): Promise<void> {
  using ownStop = new StopSignal();
  const stop = outerStop ?? ownStop;
  const commentary = new Commentary();
  let onEnd = (_failure: Error | null): void => {};
  const { configuration, outputs, seconds } = settings;
  const television = new Television(configuration, outputs, {
    onEvent: (event) => commentary.hear(event),
    onEnd: (failure) => onEnd(failure),
  });
  await withTelevision(settings, stop, television, (isRecording) =>
    new Promise((resolve, reject) => {
      onEnd = (failure): void => {
        if (!isRecording()) return failure ? reject(failure) : resolve();
        say(`${failure?.message ?? "The programme has ended"}; the recording goes on`);
      };
      if (!outerStop) stop.stopAfter(seconds + START_ALLOWANCE_SECONDS);
      television.show(what).then(() => outerStop ?? stop.stopAfter(seconds), reject);
    }));
}
