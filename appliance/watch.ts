// Plays one source as the options say, and saves what they ask for.
import { type PlaybackStats, Player, type PlayerEvent, type PlayerOptions, type Service } from "../mod.ts";
import type { Options } from "./cli/options.ts";
import { printJson, say } from "./cli/terminal.ts";
import { parseSeconds } from "./cli/values.ts";
import { checkWritable, writeOutput } from "./files.ts";
import type { ResolvedSource } from "./resolve_source.ts";
import type { Configuration } from "./settings/load_settings.ts";
import { StopSignal } from "./stop_signal.ts";

/** A stream that stalls before it starts still ends, this long after `--duration` would have. */
const START_ALLOWANCE_SECONDS = 10;

export interface WatchSettings extends Pick<Options, "screenshot" | "stats" | "json"> {
  display: NonNullable<PlayerOptions["display"]>;
  audioDevice?: string;
  seconds: number;
}

/** @throws {UsageError} */
export function watchSettings(options: Options, configuration: Configuration): WatchSettings {
  return {
    display: configuration.display ?? "auto",
    audioDevice: configuration.audio_device,
    seconds: options.duration === undefined ? Infinity : parseSeconds(options.duration),
    screenshot: options.screenshot,
    stats: options.stats,
    json: options.json,
  };
}

function describeService({ id, name, streams }: Service): string {
  const codecs = new Set(
    streams.filter(({ kind }) => kind === "video" || kind === "audio").map(({ codec }) => codec),
  );
  return `Playing ${name || `service ${id}`} (${[...codecs].join(", ")})`;
}

function summarise({ video, audio, errors }: PlaybackStats): string {
  const pictures = `${video.decoded} frames decoded, ${video.shown} pictures shown, ${video.dropped} dropped`;
  const damage = errors.damagedPackets ? `; ${errors.damagedPackets} damaged packets` : "";
  return `${pictures}; ${audio.seconds.toFixed(1)} s of sound, ${audio.underruns} underruns${damage}`;
}

/** Tells what is playing, but only once it does: a failure to start then stands alone, on its one line. */
class Commentary {
  #waiting: string[] | null = [];
  #service = "";

  constructor(private readonly onStart: () => void) {}

  hear(event: PlayerEvent): void {
    if (event.type === "service") {
      const line = describeService(event.service);
      if (line === this.#service) return;
      this.#service = line;
      if (!this.#waiting) say(line);
    } else if (event.type !== "state") {
      if (this.#waiting) this.#waiting.push(event.message);
      else say(event.message);
    } else if (event.state === "play" && this.#waiting) {
      [this.#service, ...this.#waiting].filter(Boolean).forEach(say);
      this.#waiting = null;
      this.onStart();
    }
  }
}

/** `--duration` counts from the start of playback, which is when `onStart` is called. */
export async function watch(
  { source, selection }: ResolvedSource,
  settings: WatchSettings,
  onStart: () => void = () => {},
): Promise<void> {
  for (const path of [settings.screenshot, settings.stats]) if (path) await checkWritable(path);
  using stop = new StopSignal();
  stop.stopAfter(settings.seconds + START_ALLOWANCE_SECONDS);
  const commentary = new Commentary(() => {
    stop.stopAfter(settings.seconds);
    onStart();
  });
  const { display, audioDevice } = settings;
  const player = new Player({ display, audioDevice, onEvent: (event) => commentary.hear(event) });
  let png: Uint8Array | null = null;
  try {
    await Promise.race([player.play(source, selection), stop.stopped]);
    await player.stop();
    if (settings.screenshot) png = await player.screenshot();
  } finally {
    await player.close();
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
