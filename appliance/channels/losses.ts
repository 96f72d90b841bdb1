// Finds what a conversion loses, by reading the written list back and comparing it with the original.
import { inWords } from "../../pipeline/tuner/text/tuning_values.ts";
import type { Channel, ChannelStream } from "./channel.ts";
import type { Entry } from "./entries.ts";

const WORDS: Record<string, string> = {
  name: "exact name",
  system: "delivery system",
  frequencyHz: "exact frequency",
  bandwidthHz: "bandwidth",
  orbitalDegrees: "satellite's position",
  radio: "radio mark",
  scrambled: "scrambled mark",
  video: "video PID",
  audio: "further audio PIDs",
  subtitles: "subtitle PIDs",
  dolbyMarks: "Dolby marks",
  pids: "list of PIDs",
  properties: "further tuning properties",
  tvgId: "tvg-id",
  tvgName: "tvg-name",
  tvgShiftHours: "tvg-shift",
  headers: "HTTP headers",
};

/** Each thing that is known about a channel, in a form that can be compared. */
function factsOf(
  { tuning, video, audio, subtitles, attributes = {}, directives = [], ...rest }: Omit<Channel, "number">,
): Record<string, unknown> {
  const streams = [video ?? [], audio ?? [], subtitles ?? []].flat().sort((a, b) => a.pid - b.pid);
  const detail = (field: keyof ChannelStream): string =>
    streams.filter((stream) => stream[field]).map((stream) => `${stream.pid}=${stream[field]}`).join();
  const pids = (some: ChannelStream[] = []): string => some.map(({ pid }) => pid).sort().join();
  return {
    ...rest,
    ...tuning,
    ...Object.fromEntries(Object.entries(attributes).map(([key, value]) => [`attribute ${key}`, value])),
    ...Object.groupBy(directives, (line) => `${line.split(":")[0].toLowerCase()} lines`),
    pcrPid: rest.pcrPid === video?.pid ? undefined : rest.pcrPid,
    video: video?.pid,
    audio: pids(audio),
    subtitles: pids(subtitles),
    streamTypes: detail("streamType"),
    languages: detail("language"),
    dolbyMarks: detail("dolby"),
  };
}

function comparable(value: unknown): unknown {
  if (typeof value !== "object" || !value) return value === "" || value === false ? undefined : value;
  const entries = Object.entries(value).map(([key, each]) => [key, comparable(each)]);
  return entries.filter(([, each]) => each !== undefined).sort().join(";") || undefined;
}

/** The names, for the user, of the fields that `copy` has lost. */
export function lostFields(original: Channel, copy: Entry, place: number): string[] {
  const before = factsOf(original);
  const after: Record<string, unknown> = {
    ...copy.channel && factsOf(copy.channel),
    number: copy.number ?? place,
  };
  return Object.keys(before).filter((field) => {
    const value = comparable(before[field]);
    const saysNothing = value === undefined || (field !== "name" && /^(QAM\/)?AUTO$/.test(String(value)));
    return !saysNothing && value !== comparable(after[field]);
  }).map((field) => field === "audio" && !after.audio ? "audio PIDs" : WORDS[field] ?? inWords(field));
}
