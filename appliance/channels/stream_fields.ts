// VDR's notation for streams, `pid=language@type`, which some zap lists have too.
import { withoutUndefined } from "../../pipeline/base/without_undefined.ts";
import { optionalNumber, optionalPid } from "../../pipeline/tuner/text/tuning_values.ts";
import type { ChannelStream } from "./channel.ts";

function readStreams(what: string, text: string): ChannelStream[] {
  return text.split(",").flatMap((item) => {
    const [pidText, details = ""] = item.split("=");
    const [language, type] = details.split("@");
    const pid = optionalPid(what, pidText.trim());
    if (!pid) return [];
    const streamType = optionalNumber("the stream type", type, 0xff);
    return withoutUndefined({ pid, language: language.trim().toLowerCase() || undefined, streamType });
  });
}

/** Dolby streams follow a semicolon. */
export function streamsOf(what: string, text: string | undefined): ChannelStream[] | undefined {
  if (!text) return undefined;
  const [plain, dolby = ""] = text.split(";");
  const streams = readStreams(what, plain);
  for (const stream of dolby ? readStreams(what, dolby) : []) streams.push({ ...stream, dolby: true });
  return streams.length ? streams : undefined;
}

export function streamsText(streams: ChannelStream[]): string {
  return streams.map(({ pid, language = "", streamType }) => {
    const details = language.replace(/[^\w+]/g, "") + (streamType ? `@${streamType}` : "");
    return details ? `${pid}=${details}` : pid;
  }).join(",");
}
