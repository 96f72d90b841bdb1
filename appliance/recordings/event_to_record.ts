import type { Channel } from "../channels/channel.ts";
import { guidePath } from "../guide/guide_path.ts";
import type { GuideEvent } from "../guide/programme_guide.ts";
import type { ResolvedSource } from "../channels/resolve_source.ts";
import type { Configuration } from "../settings/load_settings.ts";

/** A recording that starts this close to the next event is named after that one. */
const LOOK_AHEAD_SECONDS = 180;

/** The channel to look up in the guide: `channel`, unless --service chose another service. */
function recordedChannel(channel: Channel, service: ResolvedSource["selection"]["service"]): Channel {
  if (service === channel.serviceId) return channel;
  if (typeof service === "number") return { ...channel, serviceId: service, name: "" };
  return { number: 0, name: service ?? "" };
}

/** What the stored guide has for a recording that starts now. SQLite is loaded only if there is a guide. */
export async function eventToRecord(
  { channel, selection: { service } }: ResolvedSource,
  configuration: Configuration,
  seconds: number,
): Promise<GuideEvent | null> {
  if (!channel || !await Deno.stat(guidePath(configuration.state_dir)).catch(() => null)) return null;
  using guide = (await import("../guide/guide.ts")).Guide.open(configuration);
  const aheadMs = Math.min(seconds / 2, LOOK_AHEAD_SECONDS) * 1000;
  return guide.nowAndNext(recordedChannel(channel, service), guide.nowMs() + aheadMs).now;
}
