// Writes VDR's channels.conf.
import type { DeliverySystem, Tuning } from "../../pipeline/types/tuning.ts";
import type { Channel } from "./channel.ts";
import { UNKNOWN_SERVICE_ID } from "./read_vdr.ts";
import { streamsText } from "./stream_fields.ts";
import { oneLine, withoutDelimiters } from "./values.ts";
import { parametersText } from "./vdr_parameters.ts";

const SOURCES: { [System in DeliverySystem]?: string } = {
  "DVBT": "T",
  "DVBT2": "T",
  "DVBC/ANNEX_A": "C",
  "DVBC/ANNEX_B": "A",
  "DVBC/ANNEX_C": "C",
  "DVBS": "S",
  "DVBS2": "S",
  "ATSC": "A",
};

function namesText({ name, shortName = "", provider }: Channel): string {
  const full = withoutDelimiters(name, /;|^#(?!\d)|^\/(?=\/)/g) || "CHANNEL";
  // The last comma starts the short name, so a name with a comma needs another.
  const short = shortName || full.includes(",") ? `,${withoutDelimiters(shortName, /[,;]/g)}` : "";
  return `${full}${short}${provider ? `;${oneLine(provider)}` : ""}`.replaceAll(":", "|");
}

function frequencyText(source: string, { frequencyHz }: Tuning): number {
  if (source === "S") return Math.round(frequencyHz / 1e6);
  return frequencyHz % 1000 || frequencyHz >= 1e9 ? frequencyHz : frequencyHz / 1000;
}

function streamFields({ video, pcrPid, audio = [], teletextPid = 0, subtitles = [] }: Channel): string[] {
  const dolby = streamsText(audio.filter((stream) => stream.dolby));
  const pcr = pcrPid && pcrPid !== video?.pid ? `+${pcrPid}` : "";
  return [
    `${video?.pid ?? 0}${pcr}${video?.streamType ? `=${video.streamType}` : ""}`,
    (streamsText(audio.filter((stream) => !stream.dolby)) || "0") + (dolby && `;${dolby}`),
    teletextPid +
    (subtitles.length ? `;${streamsText(subtitles.map(({ pid, language }) => ({ pid, language })))}` : ""),
  ];
}

/** Returns a function to call for each channel in the order of their numbers. */
export function vdrWriter(): (channel: Channel) => string | undefined {
  let nextNumber = 1;
  let group = "";
  // VDR deletes channels with equal ids, unless their last fields differ.
  const idCounts = new Map<string, number>();
  return (channel) => {
    const { tuning, serviceId = UNKNOWN_SERVICE_ID, networkId = 0, transportStreamId = 0 } = channel;
    const source = tuning && SOURCES[tuning.system];
    if (!source || (source === "S" && (tuning.polarisation ?? "OFF") === "OFF")) return undefined;
    const title = withoutDelimiters(channel.group ?? "", /^@/).replaceAll(":", "|");
    const heading = (title === group ? "" : `:${title}\n`) +
      (channel.number === nextNumber ? "" : `:@${channel.number}\n`);
    [group, nextNumber] = [title, channel.number + 1];

    const degrees = source === "S" ? tuning.orbitalDegrees : undefined;
    const place = source +
      (degrees === undefined ? "" : Math.abs(degrees).toFixed(1) + (degrees < 0 ? "W" : "E"));
    const transponder = networkId || transportStreamId ? 0 : Math.round(tuning.frequencyHz / 1e6);
    const id = [place, networkId, transportStreamId, transponder, serviceId].join();
    const earlier = idCounts.get(id) ?? 0;
    idCounts.set(id, earlier + 1);
    const fields = [
      namesText(channel),
      frequencyText(source, tuning),
      parametersText(source, tuning),
      place,
      Math.round((tuning.symbolRate ?? 0) / 1000),
      ...streamFields(channel),
      channel.caSystemIds?.map((system) => system.toString(16).toUpperCase()).join(",") || 0,
      serviceId,
      networkId,
      transportStreamId,
      earlier,
    ];
    return `${heading}${fields.join(":")}\n`;
  };
}
