// What the viewer's request is to play, and with which options.
import type { PlayOptions, SubtitlePreference } from "../../mod.ts";
import type { Channel } from "../channels/channel.ts";
import type { Lineup } from "../channels/lineup.ts";
import { resolveChannel, type ResolvedSource, sourceOfChannel } from "../channels/resolve_source.ts";
import { type Configuration, soundLanguagesOf } from "../settings/load_settings.ts";

/** `wanted` is a number, a name, "+", "-" or "last". @throws {YagiError} "unknown-channel" */
export async function chooseChannel(
  wanted: string,
  channels: Lineup,
  configuration: Configuration,
  { current, previous }: { current?: Channel; previous?: Channel },
): Promise<Channel> {
  if (wanted === "last" && previous) return previous;
  if ((wanted === "+" || wanted === "-") && current) {
    return channels.neighbourOf(current, wanted === "+" ? 1 : -1) ?? current;
  }
  return await resolveChannel(
    ["+", "-", "last"].includes(wanted) ? undefined : wanted,
    configuration,
    channels,
  );
}

/** A refresh of the list may have brought a new token, and the settings may have another dish. */
export function withLatestAddress(what: ResolvedSource, configuration: Configuration): ResolvedSource {
  const { channel, source } = what;
  if (source.kind === "tuner") {
    const setup = { ...source.setup, lna: configuration.lna, dishes: configuration.dish };
    return { ...what, source: { ...source, setup } };
  }
  if (!channel || source.kind !== "url" || source.url === channel.url) return what;
  return { ...what, source: sourceOfChannel(channel, configuration).source };
}

export function subtitlePreferenceOf(
  configuration: Configuration,
): SubtitlePreference {
  const { subtitles = "off", subtitle_languages } = configuration;
  return {
    wanted: subtitles,
    languages: subtitle_languages?.length ? subtitle_languages : soundLanguagesOf(configuration),
  };
}

export function playOptionsOf(
  { selection }: ResolvedSource,
  configuration: Configuration,
  subtitlePreference: PlayOptions["subtitles"],
): PlayOptions {
  return {
    subtitles: { ...subtitlePreferenceOf(configuration), ...subtitlePreference },
    ...selection,
    languages: soundLanguagesOf(configuration),
  };
}
