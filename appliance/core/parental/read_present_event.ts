// Reads a channel's tables, and none of its pictures, until the guide knows what is on.
import type { TunerManager } from "../../../pipeline/tuner/tuner_manager.ts";
import type { Priority } from "../../../pipeline/types/subscription.ts";
import type { Channel } from "../../channels/channel.ts";
import { sourceOfChannel } from "../../channels/resolve_source.ts";
import type { Guide } from "../../guide/guide.ts";
import { visit } from "../../guide/idle_visits.ts";
import type { Configuration } from "../../settings/load_settings.ts";

/** TS 101 211 has EIT present/following repeat within 2 s, and A/65 EIT-0 within half a second. */
const MAX_SECONDS = 2.5;
const LOOK_MS = 50;

export interface Receiver {
  configuration: Configuration;
  guide: Guide;
  tuners: TunerManager;
}

/** "failed" is left for whoever then opens the channel to explain. */
export async function readPresentEvent(
  { configuration, guide, tuners }: Receiver,
  channel: Channel,
  priority: Priority,
  signal: AbortSignal,
): Promise<"found" | "none" | "failed"> {
  const found = new AbortController();
  const look = async (): Promise<void> => {
    await guide.settled();
    if (guide.nowAndNext(channel, guide.nowMs()).now) found.abort();
  };
  const timer = setInterval(look, LOOK_MS);
  try {
    const { source } = sourceOfChannel(channel, configuration);
    // HLS has no guide tables.
    if (source.kind === "url" && /\.m3u8(\?|$)/i.test(source.url)) return "none";
    const over = AbortSignal.any([signal, found.signal]);
    await visit(guide, channel, source, { tuners, priority, maxSeconds: MAX_SECONDS, signal: over });
    await look();
    return found.signal.aborted ? "found" : signal.aborted ? "failed" : "none";
  } catch {
    return "failed";
  } finally {
    clearInterval(timer);
  }
}
