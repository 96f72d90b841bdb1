// Makes a change of the settings take effect on what is playing.
import type { OutputChanges, Player } from "../../mod.ts";
import { SerialQueue } from "../../pipeline/base/serial_queue.ts";
import { isPlayable } from "../../pipeline/transport/coded_frame.ts";
import { languageRank } from "../../pipeline/transport/languages.ts";
import { isSatellite } from "../../pipeline/types/tuning.ts";
import { describeSetting, type ScreenKey } from "../settings/choices.ts";
import { type Configuration, soundLanguagesOf } from "../settings/load_settings.ts";
import { subtitlePreferenceOf } from "./choose_source.ts";
import type { Television } from "./television.ts";

/** What was chosen on the screen may have been unplugged since, and must not then keep Yagi from starting. */
export function changeableOutputs(configuration: Configuration): OutputChanges {
  const { layers } = configuration;
  const isChosen = (key: ScreenKey): boolean => !!layers && describeSetting(key, layers).source === "screen";
  return {
    mode: configuration.mode,
    modeIsOptional: isChosen("mode"),
    followFrameRate: configuration.follow_frame_rate,
    audioDevice: configuration.audio_device,
    audioDeviceIsOptional: isChosen("audio_device"),
    audioChannels: configuration.audio_channels,
    passthrough: configuration.passthrough,
  };
}

function chooseBestSound(
  { service, audioPid, configuration }: Television,
  player: Player,
): Promise<void> | void {
  const rank = ({ language }: { language: string | null }): number =>
    languageRank(language, soundLanguagesOf(configuration));
  const tracks = service?.streams.filter(({ kind }) => kind === "audio") ?? [];
  const playing = tracks.find(({ pid }) => pid === audioPid);
  const [best] = tracks.filter((track) => service!.container ? track.codec !== "unknown" : isPlayable(track))
    // Audio description may hold nothing but the narrator.
    .filter((track) => !("supplementary" in track && track.supplementary))
    .sort((a, b) => rank(a) - rank(b));
  if (best && playing && rank(best) < rank(playing)) return player.chooseAudio(best.pid);
}

/** A tuner that is recording stays as it is. */
async function retune(television: Television): Promise<void> {
  const { current } = television;
  await television.stop();
  // An idle tuner would be used again as it was tuned.
  await television.core.tuners.yieldIdleTuners();
  // The screen says so if there is no signal.
  if (television.current === current) television.attach().catch(() => {});
}

async function apply(television: Television, keys: ScreenKey[]): Promise<void> {
  const { player, configuration, current, state } = television;
  const changed = (...wanted: ScreenKey[]): boolean => wanted.some((key) => keys.includes(key));
  if (changed("mode", "follow_frame_rate", "audio_device", "audio_channels", "passthrough")) {
    await player.changeOutputs(changeableOutputs(configuration));
  }
  if (changed("languages", "language")) await chooseBestSound(television, player);
  if (
    changed("subtitles", "subtitle_languages") ||
    (changed("languages", "language") && !television.hasOwnSubtitles)
  ) {
    television.preferSubtitles(undefined);
    await player.preferSubtitles(subtitlePreferenceOf(configuration));
  }
  const isWanted = state !== "stopped" && state !== "suspended";
  const source = current?.source;
  if (isWanted && source?.kind === "tuner" && changed(isSatellite(source.tuning.system) ? "dish" : "lna")) {
    await retune(television);
  }
}

export function followSettings(television: Television, warn: (message: string) => void): Disposable {
  const { player, configuration } = television;
  const changes = new SerialQueue();
  return television.core.settings.listen((keys) => {
    if (keys.includes("fit")) player.fit = configuration.fit ?? "letterbox";
    if (keys.includes("audio_delay_ms")) player.audioDelayMs = configuration.audio_delay_ms ?? 0;
    changes.run(() => apply(television, keys)).catch(({ message }) => warn(message));
  });
}
