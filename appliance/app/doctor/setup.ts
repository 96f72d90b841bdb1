// The settings and the channel list. They are checked first, since they say which devices television needs.
import { YagiError } from "../../../pipeline/base/errors.ts";
import type { Channel } from "../../channels/channel.ts";
import { isHttpUrl } from "../../base/files.ts";
import { type Lineup, lineupOf } from "../../channels/lineup.ts";
import { hasPlaylists } from "../../channels/playlist_locations.ts";
import { openChannelList } from "../../channels/load_channels.ts";
import type { Options } from "../../base/options.ts";
import { configFolder } from "../../base/folders.ts";
import { resolveChannel } from "../../channels/resolve_source.ts";
import { type Configuration, loadSettings } from "../../settings/load_settings.ts";
import { examine, failure, faultIf, type Finding } from "./finding.ts";
import { checkPlaylists, tunerChannelsOf } from "./lists.ts";
import { counted } from "./report.ts";

export interface Setup {
  /** The defaults, if the file is bad. */
  configuration: Configuration;
  /** The channel list. */
  channels: Lineup;
  /** The channels of the list that come from a tuner. */
  tunerChannels: Channel[];
  needs: Record<"display" | "sound" | "tuner", boolean>;
  findings: Finding[];
}

function exists(path: string): Promise<boolean> {
  return Deno.stat(path).then(() => true, (error) => !(error instanceof Deno.errors.NotFound));
}

/** Reports get pasted into public places, and a URL may hold a password or a token. */
function withoutSecrets(source: string): string {
  return source.replace(/^(\w+:\/\/)(?:[^/]*@)?([^/?]*).*/s, "$1$2");
}

async function readConfiguration(options: Options): Promise<[Configuration, Finding]> {
  const subject = options.config ?? `${configFolder()}/yagi.toml`;
  try {
    const configuration = await loadSettings(options);
    const summary = await exists(subject) ? "read" : "not there, so the defaults apply";
    const { channelsNamed: _, layers: _layers, source, ...rest } = configuration;
    const facts = {
      ...rest,
      source: source && withoutSecrets(source),
      channels: withoutSecrets(rest.channels),
      playlists: rest.playlists?.map(withoutSecrets),
      guides: rest.guides?.map(withoutSecrets),
    };
    return [configuration, { status: "ok", subject, summary, facts }];
  } catch (error) {
    if (!(error instanceof YagiError)) throw error;
    return [await loadSettings({ ...options, config: "/dev/null" }), failure("fault", subject, error)];
  }
}

async function readChannels(configuration: Configuration, needed: boolean): Promise<[Lineup, Finding]> {
  let channels = lineupOf([]);
  const isFetched = isHttpUrl(configuration.channels);
  // The rest of an address often holds a password.
  const subject = isFetched
    ? URL.parse(configuration.channels)?.origin ?? "channels"
    : configuration.channels;
  const finding = await examine(subject, faultIf(needed), async () => {
    if (!isFetched && !await exists(configuration.channels)) {
      if (await hasPlaylists(configuration)) {
        return { status: "ok", summary: 'not there, but there are playlists: see "yagi playlists"' };
      }
      return { status: faultIf(needed), summary: "not there", remedy: 'make it with "yagi scan COUNTRY"' };
    }
    const details: string[] = [];
    channels = (await openChannelList(configuration.channels, (warning) => details.push(warning))).lineup;
    const read = { summary: counted(channels.length, "channel"), facts: { channels: channels.length } };
    return details.length
      ? { status: "warning", ...read, details, remedy: "mend these lines, or scan again" }
      : { status: "ok", ...read };
  });
  return [channels, finding];
}

/** @throws {UsageError} for a bad option. */
export async function readSetup(options: Options): Promise<Setup> {
  const [configuration, ofSettings] = await readConfiguration(options);
  const { source, display = "auto", audio_device } = configuration;
  const startsOnChannel = !source || !(source.includes("://") || await exists(source));
  const [channels, ofChannels] = await readChannels(configuration, startsOnChannel);
  const findings = [ofSettings, ofChannels, ...await checkPlaylists(configuration)];
  // A channel of a playlist is not looked for, as that might mean a download.
  if (source && startsOnChannel && !await hasPlaylists(configuration)) {
    findings.push(
      await examine("source", "fault", async () => {
        const { number, name } = await resolveChannel(source, configuration, channels);
        return { status: "ok", summary: `channel ${number}, ${name}` };
      }),
    );
  }
  const tunerChannels = tunerChannelsOf(channels, configuration);
  const tuner = startsOnChannel && tunerChannels.length === channels.length &&
    !await hasPlaylists(configuration);
  // A desktop has the card, and gives a window instead.
  const onDesktop = Boolean(Deno.env.get("WAYLAND_DISPLAY") || Deno.env.get("DISPLAY"));
  const needs = {
    display: display === "kms" || (display === "auto" && !onDesktop),
    sound: audio_device !== "none",
    tuner,
  };
  return {
    configuration,
    channels,
    tunerChannels,
    needs,
    findings,
  };
}
