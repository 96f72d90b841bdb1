// Plays one source as the options say, and saves what they ask for.
import type { PlayerOptions } from "../../mod.ts";
import { listSoundDevices } from "../../pipeline/output/sound/list_devices.ts";
import { printJson, say } from "../base/terminal.ts";
import { parseSeconds } from "../base/values.ts";
import { checkWritable, writeOutput } from "../base/files.ts";
import { resolveChannel, type ResolvedSource, sourceOfChannel } from "../channels/resolve_source.ts";
import type { Configuration } from "../settings/load_settings.ts";
import { StopSignal } from "../base/stop_signal.ts";
import { Core, type CoreOptions } from "../core/core.ts";
import { Commentary, summarise } from "./commentary.ts";
import { connectControls, type Controls } from "./controls.ts";
import { ChannelListError, YagiError } from "../../pipeline/base/errors.ts";
import { changeableOutputs } from "../viewer/follow_settings.ts";
import { Television } from "../viewer/television.ts";

/** A stream that stalls before it starts still ends, this long after `--duration` would have. */
const START_ALLOWANCE_SECONDS = 10;
/** A server has 30 s for its first data. One that has given nothing to play by now has failed. */
const URL_START_ALLOWANCE_SECONDS = 35;
/** Shorter than the time after which a slow server is reported, so that the viewer learns what is awaited. */
const URL_HOLD_MS = 2500;

export interface WatchOptions {
  /** As the user wrote it, such as "1h30m". */
  duration?: string;
  /** Where to save the last picture at exit. */
  screenshot?: string;
  /** Where to save the playback figures at exit. */
  stats?: string;
  /** Prints those figures on standard output. */
  json?: boolean;
}

export interface WatchSettings extends Omit<WatchOptions, "duration">, Pick<CoreOptions, "tuners"> {
  configuration: Configuration;
  outputs: PlayerOptions;
  /** Counted from the start of playback. */
  seconds: number;
}

/** @throws {UsageError} */
export function watchSettings(options: WatchOptions, configuration: Configuration): WatchSettings {
  return {
    configuration,
    outputs: {
      display: configuration.display ?? "auto",
      connector: configuration.connector,
      ...changeableOutputs(configuration),
      fit: configuration.fit,
      rotate: configuration.rotate,
      hwdec: configuration.hwdec,
      audioDelayMs: configuration.audio_delay_ms,
    },
    seconds: options.duration === undefined ? Infinity : parseSeconds(options.duration),
    screenshot: options.screenshot,
    stats: options.stats,
    json: options.json,
  };
}

/** Starts the Core and the controls of `television`, runs `body` until it is over or `stop` says so, and disposes of all. */
export async function withTelevision(
  settings: WatchSettings,
  stop: StopSignal,
  television: Television,
  body: (controls: Controls) => Promise<void>,
): Promise<void> {
  const { player, core } = television;
  let png: Uint8Array | null = null;
  try {
    await using _television = television;
    for (const path of [settings.screenshot, settings.stats]) if (path) await checkWritable(path);
    await using _core = core;
    await core.start();
    await using controls = await connectControls(television, {
      display: settings.outputs.display ?? "auto",
      unattended: settings.outputs.waitForOutputs ?? false,
      quit: () => stop.stop(),
    });
    await Promise.race([body(controls), stop.stopped]);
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

/** Ends with the programme, unless a recording is being made or the viewer is at the screen. Null asks for channels first. */
export async function watch(
  what: ResolvedSource | null,
  settings: WatchSettings,
  outerStop?: StopSignal,
): Promise<void> {
  using ownStop = new StopSignal();
  const stop = outerStop ?? ownStop;
  using startLimit = new DisposableStack();
  const isUrl = what?.source.kind === "url";
  const commentary = new Commentary({ holdMs: isUrl ? URL_HOLD_MS : Infinity });
  let onEnd = (_failure: Error | null): void => {};
  const { configuration, outputs, seconds, tuners } = settings;
  const core = new Core(configuration, { tuners, settings: { listSoundDevices } });
  const television = new Television(core, outputs, {
    onEvent: (event) => commentary.onEvent(event),
    onEnd: (failure) => onEnd(failure),
  });
  await withTelevision(
    settings,
    stop,
    television,
    ({ osd }) =>
      new Promise((resolve, reject) => {
        onEnd = (failure): void => {
          // After a recording that was chosen from the menu, it is back to live television.
          const returnsToLive = television.attended && (!what || what.channel !== undefined);
          if (!core.isRecording && !returnsToLive) return failure ? reject(failure) : resolve();
          if (core.isRecording) {
            say(`${failure?.message ?? "The programme has ended"}; the recording goes on`);
          } else if (failure) say(failure.message);
          if (returnsToLive && !failure) television.changeChannel("last").catch(() => {});
        };
        if (!outerStop && !isUrl) stop.stopAfter(seconds + START_ALLOWANCE_SECONDS);
        if (!outerStop && isUrl && Number.isFinite(seconds)) {
          const giveUp = (): void =>
            reject(new YagiError("no-signal", "Nothing that can be played has come: check the source"));
          const timer = setTimeout(
            giveUp,
            Math.min((seconds + URL_START_ALLOWANCE_SECONDS) * 1000, 2 ** 31 - 1),
          );
          startLimit.defer(() => clearTimeout(timer));
        }
        if (!what) say("There are no channels yet: the screen asks where to look for them");
        // Only its answer tells that an address is a playlist, as a stream must not be opened just to look.
        const showAsList = async (error: unknown): Promise<void> => {
          if (!(error instanceof ChannelListError) || what?.source.kind !== "url" || what.channel) {
            throw error;
          }
          configuration.sourceList = what.source.url;
          await core.reloadChannels();
          const channel = await resolveChannel(undefined, configuration, await core.channels());
          await television.show(what = sourceOfChannel(channel, configuration));
        };
        const starting = what ? television.show(what).catch(showAsList) : osd.wake().then(() => osd.greet());
        starting.then(() => {
          startLimit.dispose();
          if (!outerStop) stop.stopAfter(seconds);
        }, reject);
      }),
  );
}
