import type { Channel } from "./channel.ts";
import { linesOf } from "./entries.ts";
import { lostFields } from "./losses.ts";
import { m3uEntry, m3uHeader } from "./write_m3u.ts";
import { READERS } from "./parse_channels.ts";
import { UNKNOWN_SERVICE_ID } from "./read_vdr.ts";
import { oneLine } from "./values.ts";
import { dvbv5Entry } from "./write_dvbv5.ts";
import { vdrWriter } from "./write_vdr.ts";
import { ZAP_PROGRAMS, zapEntry } from "./write_zap.ts";

export const LIST_FORMATS = ["dvbv5", "vdr", "zap", "m3u"] as const;
export type ListFormat = typeof LIST_FORMATS[number];

const TITLES = { dvbv5: "dvbv5", vdr: "VDR", zap: "zap", m3u: "M3U" };

/** The format to write when none is named. */
export function formatForFile(path: string): ListFormat {
  return /\.m3u8?$/i.test(path) ? "m3u" : "dvbv5";
}

function describe(channels: Channel[]): string {
  const example = `"${oneLine(channels[0].name)}"`;
  return channels.length === 1 ? example : `${channels.length} channels, such as ${example}`;
}

/** Warnings about entries that VDR or the zap programs would not accept as written. */
function caveats(written: Channel[], format: ListFormat): string[] {
  if (format === "vdr") {
    const unknown = written.filter(({ serviceId }) => !serviceId);
    return unknown.length
      ? [`VDR needs a service id: ${UNKNOWN_SERVICE_ID} stands in for ${describe(unknown)}`]
      : [];
  }
  const programs = new Set(format === "zap" ? written.map(({ tuning }) => ZAP_PROGRAMS[tuning!.system]) : []);
  return programs.size > 1
    ? [`The list mixes lines for ${[...programs].join(" and ")}; each reads only its own`]
    : [];
}

/** `losses` has a line for each kind of thing that the format cannot hold. */
export function formatChannels(
  channels: Channel[],
  format: ListFormat,
  header: Record<string, string> = {},
): { text: string; losses: string[] } {
  const entryOf = { dvbv5: dvbv5Entry, vdr: vdrWriter(), zap: zapEntry, m3u: m3uEntry }[format];
  // In these two, a channel's place is its number.
  const ordered = format === "vdr" || format === "zap"
    ? channels.toSorted((a, b) => a.number - b.number)
    : channels;
  const affected = new Map<string, Channel[]>();
  const note = (loss: string, channel: Channel): void => {
    if (!affected.has(loss)) affected.set(loss, []);
    affected.get(loss)!.push(channel);
  };
  const written: Channel[] = [];
  let text = format === "m3u" ? m3uHeader(header) : "";
  for (const channel of ordered) {
    const entry = entryOf(channel);
    if (entry === undefined) {
      note(`${channel.tuning?.system ?? "network"} channels, and leaves out`, channel);
      continue;
    }
    text += entry;
    written.push(channel);
  }
  let place = 0;
  for (const copy of READERS[format](linesOf(text))) {
    if (copy.stray) continue;
    const channel = written[place++];
    const things = copy.problem
      ? [`the values (${copy.problem})`]
      : lostFields(channel, copy, place).map((thing) => `the ${thing}`);
    for (const thing of things) note(`${thing} of`, channel);
  }
  const losses = [...affected].map(([loss, some]) =>
    `${TITLES[format]} cannot hold ${loss} ${describe(some)}`
  );
  if (format !== "m3u" && Object.keys(header).length) {
    losses.push(`${TITLES[format]} cannot hold the playlist's ${Object.keys(header).join(", ")}`);
  }
  return { text, losses: [...losses, ...caveats(written, format)] };
}
