// Works out what the SOURCE of a command line means.
import { YagiError } from "../../pipeline/base/errors.ts";
import { mayBeSatipUrl, satipSourceOf } from "../../pipeline/source/satip_url.ts";
import type { Source } from "../../pipeline/types/source.ts";
import type { ServiceSelection } from "../../pipeline/transport/service.ts";
import { type Channel, LIST_CREDENTIALS } from "./channel.ts";
import type { Lineup } from "./lineup.ts";
import type { MediaPlaylist } from "./media_playlist.ts";
import { UsageError } from "../base/usage_error.ts";
import { parseService } from "../base/values.ts";
import { hdhomerunSource } from "./hdhomerun_url.ts";
import { satipSource, withSelection } from "./satip_source.ts";
import { recallChannel } from "./last_channel.ts";
import { NoChannelsError } from "./no_channels_error.ts";
import { type Configuration, tunerSetupOf } from "../settings/load_settings.ts";

export interface ResolvedSource {
  source: Source;
  selection: ServiceSelection;
  channel?: Channel;
  /** If `source` is a folder or a list of media: what is played in its place. */
  playlist?: MediaPlaylist;
}

/** A path that we may not stat counts as a file, so that opening it reports the permission error. */
function kindOfPath(path: string): Promise<"file" | "folder" | null> {
  return Deno.stat(path).then(
    ({ isDirectory }) => isDirectory ? "folder" : "file",
    (error) => error instanceof Deno.errors.PermissionDenied ? "file" : null,
  );
}

/**
 * The line-up, with its files as they are now. Empty if no list was named and there is none in the usual place.
 *
 * @throws {YagiError} if there are lists, and none can be read.
 */
export async function configuredChannels(configuration: Configuration): Promise<Lineup> {
  return (await import("./lists/lineup_service.ts")).LineupService.of(configuration).load();
}

/**
 * Without a word, the last channel, or else the first.
 *
 * @throws {YagiError} "unknown-channel", with a suggestion if there is one.
 */
export async function resolveChannel(
  word: string | undefined,
  configuration: Configuration,
  known?: Lineup,
): Promise<Channel> {
  const channels = known ?? await configuredChannels(configuration);
  if (word === undefined) {
    const channel = await recallChannel(configuration.state_dir, channels) ??
      channels.inListOrder().find(({ hidden }) => !hidden) ?? channels.at(0);
    if (channel) return channel;
    const remedy = `add a playlist with "yagi playlists add URL", use a tuner with "yagi scan COUNTRY" ` +
      `or "yagi scan hdhomerun", name a list with --channels, or try "yagi demo"`;
    throw new NoChannelsError(
      `There is no channel list at ${configuration.channels}: ${remedy}`,
    );
  }
  const { findChannel, suggestChannel } = await import("./find_channel.ts");
  const channel = findChannel(channels, word);
  if (channel) return channel;
  const near = suggestChannel(channels, word);
  const usual = channels.length
    ? `"yagi channels" lists them`
    : "check the path, or give a channel list with --channels";
  throw new YagiError(
    "unknown-channel",
    `There is no file or channel "${word}": ${near ? `did you mean "${near.name}"?` : usual}`,
  );
}

function hasTunerDevices(): boolean {
  try {
    return Deno.statSync("/dev/dvb").isDirectory;
  } catch {
    return false;
  }
}

/** A server's list leaves out the password that its streams want. */
function urlSourceOf({ url = "", headers, [LIST_CREDENTIALS]: credentials }: Channel): Source {
  return { kind: "url", url, ...headers && { headers }, ...credentials && { credentials } };
}

/**
 * A channel with a URL that we can play comes from there, and any other from a tuner. A SAT>IP address is
 * a tuning for the tuners of the server that it names.
 */
export function sourceOfChannel(channel: Channel, configuration: Configuration): ResolvedSource {
  const { url, tuning, serviceId, transportStreamId, video, audio } = channel;
  const viaServer = url && tuning && satipSource({ ...channel, url, tuning }, configuration, hasTunerDevices);
  if (viaServer) return { ...viaServer, channel };
  const pids = [video, audio?.[0]].flatMap((stream) => stream?.pid || []);
  const expected = { serviceId, transportStreamId, ...pids.length ? { pids } : {} };
  const source: Source = tuning && (!url || (!/^(https?|udp|rtp):/i.test(url) && hasTunerDevices()))
    ? { kind: "tuner", tuning, adapter: configuration.adapter, setup: tunerSetupOf(configuration), expected }
    : hdhomerunSource(url, () => tunerSetupOf(configuration)) ?? urlSourceOf(channel);
  const hints = { videoPid: video?.pid, audioPid: audio?.[0]?.pid };
  return {
    source,
    channel,
    selection: { service: serviceId, ...hints, characterSet: configuration.character_set },
  };
}

async function resolveWord(word: string | undefined, configuration: Configuration): Promise<ResolvedSource> {
  const plain = (source: Source): ResolvedSource => ({
    source,
    selection: { characterSet: configuration.character_set },
  });
  if (word === "-") {
    if (Deno.stdin.isTerminal()) {
      throw new UsageError("Standard input is a terminal: pipe a transport stream into it");
    }
    return plain({ kind: "stdin" });
  }
  if (word && mayBeSatipUrl(word)) {
    const source = await satipSourceOf(word, {
      adapter: configuration.adapter,
      setup: tunerSetupOf(configuration),
    });
    if (source) return withSelection(source, configuration);
  }
  if (word && /^[a-z][a-z\d+]*:\/\//i.test(word)) return plain({ kind: "url", url: word });
  const kind = word === undefined ? null : await kindOfPath(word);
  if (kind === "file" && /\.(pls|m3u8?)$/i.test(word!)) {
    const url = await (await import("./station_file.ts")).stationUrlIn(word!);
    if (url) return plain({ kind: "url", url });
  }
  try {
    if (kind !== "file") return sourceOfChannel(await resolveChannel(word, configuration), configuration);
  } catch (error) {
    if (kind !== "folder") throw error;
  }
  return plain({ kind: "file", path: word! });
}

/** A file wins over a channel of the same name, and a channel over a folder. No words mean the last channel. */
export async function resolveSource(
  words: string[],
  configuration: Configuration,
  service?: string,
): Promise<ResolvedSource> {
  if (words.length > 1) {
    throw new UsageError(`Expected one source, not ${words.length}: put a name with spaces in quotes`);
  }
  const resolved = await resolveWord(words[0], configuration);
  if (service !== undefined) {
    resolved.selection = { service: parseService(service), characterSet: configuration.character_set };
  }
  return resolved;
}
