// Writes all that a channel has, in a form that libdvbv5 1.22 accepts.
import { NO_STREAM_FILTER } from "../../pipeline/tuner/text/multistream.ts";
import type { ChoiceName } from "../../pipeline/tuner/text/tuning_values.ts";
import {
  CODE_RATES,
  type DeliverySystem,
  isSatellite,
  type Tuning,
  TUNING_CHOICES,
} from "../../pipeline/types/tuning.ts";
import type { Channel, ChannelStream } from "./channel.ts";
import * as keys from "./dvbv5_keys.ts";
import { MAX_LINE_CHARACTERS } from "./entries.ts";
import { oneLine } from "./values.ts";

type Setting = [key: string, value: string | number | undefined];

const NEWER_CODE_RATES: readonly string[] = CODE_RATES.slice(CODE_RATES.indexOf("AUTO") + 1);
const INTERLEAVINGS = ["NONE", "AUTO", "240", "720"];

const TERRESTRIAL: ChoiceName[] = [
  "modulation",
  "codeRateHp",
  "codeRateLp",
  "transmissionMode",
  "guardInterval",
];
/** libdvbv5 tunes with 0 for a key that is left out, and that is seldom AUTO. */
const NEEDED: { [System in DeliverySystem]?: ChoiceName[] } = {
  "DVBT": [...TERRESTRIAL, "hierarchy", "inversion"],
  "DVBT2": [...TERRESTRIAL, "hierarchy", "inversion"],
  "DVBC/ANNEX_A": ["modulation", "innerFec", "inversion"],
  "DVBC/ANNEX_B": ["modulation"],
  "DVBC/ANNEX_C": ["modulation", "innerFec", "inversion"],
  "DVBS": ["innerFec", "inversion"],
  "DVBS2": ["innerFec", "pilot", "rolloff", "inversion"],
  "ISDBT": ["transmissionMode", "guardInterval", "inversion"],
};

function automatic(field: ChoiceName): string {
  return TUNING_CHOICES[field].find((choice) => choice.endsWith("AUTO"))!;
}

/** Whether libdvbv5 1.22 lacks the value. */
export function isNewerValue(field: ChoiceName, value: string): boolean {
  if (field === "modulation") return /1024|4096|APSK\/64|_L$/.test(value);
  if (field === "rolloff") return Number(value) < 20;
  if (field === "guardInterval") return value === "1/64";
  return NEWER_CODE_RATES.includes(value);
}

function choiceSettings(key: string, field: ChoiceName, value: string | undefined): Setting[] {
  if (!value) return [];
  if (field === "interleaving") return [[key, INTERLEAVINGS.indexOf(value)]];
  return isNewerValue(field, value) ? [[key, automatic(field)], [`YAGI_${key}`, value]] : [[key, value]];
}

function quoted(text: string | undefined): string | undefined {
  return text === undefined ? undefined : JSON.stringify(text).replace(
    /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

function tuningSettings(tuning: Tuning): Setting[] {
  const { system, frequencyHz, orbitalDegrees: degrees } = tuning;
  const inKilohertz = isSatellite(system);
  const unstated = keys.CHOICE_KEYS.filter(([, field]) => !tuning[field] && NEEDED[system]?.includes(field));
  return [
    ["DELIVERY_SYSTEM", system === "DVBC2" ? "UNDEFINED" : system],
    ["YAGI_DELIVERY_SYSTEM", system === "DVBC2" ? system : undefined],
    ["FREQUENCY", inKilohertz ? Math.round(frequencyHz / 1000) : frequencyHz],
    ["YAGI_FREQUENCY", inKilohertz && frequencyHz % 1000 ? frequencyHz : undefined],
    ["BANDWIDTH_HZ", tuning.bandwidthHz],
    ["SYMBOL_RATE", tuning.symbolRate],
    ...keys.CHOICE_KEYS.flatMap(([key, field]) => choiceSettings(key, field, tuning[field])),
    ...unstated.map(([key, field]): Setting => [key, automatic(field)]),
    ["YAGI_UNSTATED", unstated.map(([key]) => key).join(" ")],
    [
      "STREAM_ID",
      tuning.streamId ?? (system === "DVBS2" || system === "DVBT2" ? NO_STREAM_FILTER : undefined),
    ],
    ["SCRAMBLING_SEQUENCE_INDEX", tuning.scramblingIndex],
    ["YAGI_SATELLITE", degrees === undefined ? undefined : `${Math.abs(degrees)}${degrees < 0 ? "W" : "E"}`],
    ["SAT_NUMBER", tuning.satelliteNumber],
    ["LNB", tuning.lnb && oneLine(tuning.lnb)],
    ...(tuning.isdbLayers ?? []).slice(0, 3).flatMap((layer, index): Setting[] => {
      const prefix = keys.LAYER_PREFIXES[index];
      return [
        ...choiceSettings(`${prefix}FEC`, "innerFec", layer.fec),
        ...choiceSettings(`${prefix}MODULATION`, "modulation", layer.modulation),
        [`${prefix}SEGMENT_COUNT`, layer.segmentCount],
        [`${prefix}TIME_INTERLEAVING`, layer.timeInterleaving],
      ];
    }),
    ...Object.entries(tuning.properties ?? {}).map((
      [key, value],
    ): Setting => [keys.PROPERTY_KEY.test(key) ? key : keys.OTHER_PROPERTY_PREFIX + key, value]),
  ];
}

function streamSettings(key: string, streams: ChannelStream[] = []): Setting[] {
  const details = streams.map(({ pid, streamType, language, dolby }): Setting => [
    `YAGI_PID_${pid}`,
    [
      streamType !== undefined && `type=${streamType}`,
      language && `language=${language.replace(/[^\w+-]/g, "")}`,
      dolby && "dolby",
    ].filter(Boolean).join(" "),
  ]);
  return [[key, streams.map(({ pid }) => pid).join(" ")], ...details];
}

export function dvbv5Entry(channel: Channel): string {
  const { name, number, tuning, virtualChannel } = channel;
  const title = oneLine(name).replaceAll("[", "(").replaceAll("]", ")") || "CHANNEL";
  const isLogical = virtualChannel === undefined && !keys.hasVirtualChannels(tuning?.system);
  const virtual = /^[\w.-]+$/.test(virtualChannel ?? "") ? virtualChannel : quoted(virtualChannel);
  const settings: Setting[] = [
    ["YAGI_NAME", title === name ? undefined : quoted(name)],
    ["VCHANNEL", isLogical ? number : virtual],
    ["YAGI_NUMBER", isLogical ? undefined : number],
    ...keys.ID_KEYS.map(([key, field]): Setting => [key, channel[field]]),
    ...keys.TEXT_KEYS.map(([key, field]): Setting => [key, quoted(channel[field])]),
    ...keys.FLAG_KEYS.map(([key, field]): Setting => [key, channel[field]?.toString()]),
    ["YAGI_CA_SYSTEMS", channel.caSystemIds?.map((id) => `0x${id.toString(16)}`).join(" ")],
    ...streamSettings("VIDEO_PID", channel.video && [channel.video]),
    ...streamSettings("AUDIO_PID", channel.audio),
    ...streamSettings("YAGI_SUBTITLE_PID", channel.subtitles),
    ["YAGI_TELETEXT_PID", channel.teletextPid],
    ["YAGI_PCR_PID", channel.pcrPid],
    ["YAGI_PIDS", channel.pids?.join(" ")],
    ["YAGI_TVG_SHIFT", channel.tvgShiftHours],
    ...keys.RECORD_KEYS.map(([key, field]): Setting => [
      key,
      quoted(channel[field] && Object.entries(channel[field]).map((pair) => pair.join("=")).join("\n")),
    ]),
    ["YAGI_M3U_DIRECTIVES", quoted(channel.directives?.join("\n"))],
    ...tuning ? tuningSettings(tuning) : [],
  ];
  // A line that is too long, as for an inline logo, would cost the whole channel when it is read.
  const stated = settings.filter(([key, value]) =>
    value !== undefined && value !== "" &&
    (key === "YAGI_URL" || `${key} = ${value}`.length <= MAX_LINE_CHARACTERS)
  );
  return `[${title}]\n${stated.map(([key, value]) => `\t${key} = ${value}\n`).join("")}\n`;
}
