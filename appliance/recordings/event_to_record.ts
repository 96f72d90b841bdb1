import { guidePath } from "../guide/guide_path.ts";
import type { GuideEvent } from "../guide/programme_guide.ts";
import type { ResolvedSource } from "../channels/resolve_source.ts";
import type { Configuration } from "../settings/load_settings.ts";

/** Who starts recording just before a programme means that one. */
const LOOK_AHEAD_SECONDS = 180;

/** What the stored guide has for a recording that starts now. SQLite is loaded only if there is a guide. */
export async function eventToRecord(
  { channel, selection: { service } }: ResolvedSource,
  configuration: Configuration,
  seconds: number,
): Promise<GuideEvent | null> {
  if (!channel || !await Deno.stat(guidePath(configuration.state_dir)).catch(() => null)) return null;
  // --service may have chosen a neighbour of the channel.
  const recorded = service === channel.serviceId
    ? channel
    : typeof service === "number"
    ? { ...channel, serviceId: service, name: "" }
    : { number: 0, name: service ?? "" };
  using guide = (await import("../guide/guide.ts")).Guide.open(configuration);
  const aheadMs = Math.min(seconds / 2, LOOK_AHEAD_SECONDS) * 1000;
  return guide.nowAndNext(recorded, guide.nowMs() + aheadMs).now;
}
