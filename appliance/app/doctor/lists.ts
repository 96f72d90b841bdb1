// What the checks need of the line-up.
import type { Channel } from "../../channels/channel.ts";
import type { ListReport } from "../../channels/lists/lineup_service.ts";
import { sourceOfChannel } from "../../channels/resolve_source.ts";
import type { Configuration } from "../../settings/load_settings.ts";
import type { Finding } from "./finding.ts";
import { counted } from "./report.ts";

/** More than any dish receives. */
const MAX_TUNED_CHANNELS = 20_000;

/** Those that come from a tuner of the box's own. */
export function tunerChannelsOf(channels: Iterable<Channel>, configuration: Configuration): Channel[] {
  return Iterator.from(channels).filter(({ tuning }) => tuning).take(MAX_TUNED_CHANNELS).filter((each) => {
    const { source } = sourceOfChannel(each, configuration);
    return source.kind === "tuner" && source.server === undefined;
  }).toArray();
}

export function listFinding({ name: subject, channels, error, refreshedAt }: ListReport): Finding {
  const summary = `${counted(channels, "channel")}${refreshedAt ? `, as of ${refreshedAt}` : ""}`;
  if (channels && !error) return { status: "ok", subject, summary, facts: { channels } };
  return {
    status: "warning",
    subject,
    summary: channels ? `${summary}, from its last good copy` : "has not been read",
    ...error && { details: [error] },
    remedy: 'check it, and then run "yagi playlists refresh"',
    facts: { channels },
  };
}
