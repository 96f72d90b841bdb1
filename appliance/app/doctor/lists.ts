// What the checks need of the line-up.
import type { Channel } from "../../channels/channel.ts";
import { isHttpUrl } from "../../base/files.ts";
import type { Lineup } from "../../channels/lineup.ts";
import { ListSource } from "../../channels/lists/list_source.ts";
import { playlistLocations } from "../../channels/playlist_locations.ts";
import type { ListReport } from "../../channels/lists/lineup_service.ts";
import { sourceOfChannel } from "../../channels/resolve_source.ts";
import type { Configuration } from "../../settings/load_settings.ts";
import type { Finding } from "./finding.ts";
import { counted } from "./report.ts";

/** More than any dish receives. */
const MAX_TUNED_CHANNELS = 20_000;

/** Those that come from a tuner of the box's own. */
export function tunerChannelsOf(lineup: Lineup, configuration: Configuration): Channel[] {
  return lineup.tuned().take(MAX_TUNED_CHANNELS).filter((each) => {
    const { source } = sourceOfChannel(each, configuration);
    return source.kind === "tuner" && source.server === undefined;
  }).toArray();
}

export function listFinding(
  { name: subject, channels, error, refreshedAt, origin }:
    & Omit<ListReport, "id" | "origin">
    & Partial<ListReport>,
): Finding {
  const summary = `${counted(channels, "channel")}${refreshedAt ? `, as of ${refreshedAt}` : ""}`;
  const kind = { code: "list", channels, isOwn: origin === "channels" } as const;
  if (channels && !error) return { status: "ok", subject, summary, facts: { channels }, kind };
  return {
    status: "warning",
    subject,
    summary: channels ? `${summary}, from its last good copy` : "has not been read",
    ...error && { details: [error] },
    remedy: 'check it, and then run "yagi playlists refresh"',
    facts: { channels },
    kind,
  };
}

/** A file is read, and a URL judged by its kept copy and its last download. Nothing is fetched or stored. */
export async function checkPlaylists(configuration: Configuration): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const location of await playlistLocations(configuration)) {
    const stateFolder = isHttpUrl(location) ? configuration.state_dir : undefined;
    const source = new ListSource(location, { stateFolder, warn: () => {} });
    await source.load();
    const { name, list, remote, failure } = source;
    using _bytes = list?.bytes;
    const error = failure?.message ?? remote?.state.error ?? null;
    const refreshedAt = remote?.refreshedAt ?? null;
    findings.push(listFinding({ name, channels: list?.table.length ?? 0, error, refreshedAt }));
  }
  return findings;
}
