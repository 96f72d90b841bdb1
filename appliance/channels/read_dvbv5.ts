// Reads the lists of dvbv5-scan. libdvbv5's own reader fails on ordinary files, such as those with CRLF.
import { withoutUndefined } from "../../pipeline/base/without_undefined.ts";
import { BadEntry } from "../../pipeline/tuner/text/bad_entry.ts";
import { goldCodeOf, HIGHEST_GOLD_CODE, streamOf } from "../../pipeline/tuner/text/multistream.ts";
import {
  badValue,
  bandwidthOf,
  choiceOf,
  frequencyOf,
  HIGHEST_ID,
  HIGHEST_PID,
  orbitalDegreesOf,
  symbolRateOf,
  systemOf,
  wholeNumber,
} from "../../pipeline/tuner/text/tuning_values.ts";
import type { IsdbLayer, Tuning } from "../../pipeline/types/tuning.ts";
import type { ChannelStream } from "./channel.ts";
import * as keys from "./dvbv5_keys.ts";
import {
  attempt,
  checkLength,
  type Entry,
  HIGHEST_NUMBER,
  isComment,
  type Line,
  MAX_LINE_CHARACTERS,
  type Unnumbered,
} from "./entries.ts";
import { splitHeaders } from "./url_headers.ts";
import { shiftHoursOf } from "./values.ts";

const MAX_KEYS = 256;
/** What libdvbv5 writes for a property that has no value. */
const UNSET = String(2 ** 32 - 1);

class Section {
  readonly values = new Map<string, Line>();
  overlong?: Line;

  constructor(readonly heading: Line) {}

  /** A bad value is reported with the line of its key. */
  read<T>(key: string, parse: (text: string, key: string) => T): T | undefined {
    const value = this.values.get(key);
    if (!value?.text || value.text === UNSET) return undefined;
    try {
      return parse(value.text, key);
    } catch (error) {
      throw error instanceof BadEntry ? new BadEntry(error.cause, value.line) : error;
    }
  }

  number(key: string, highest?: number): number | undefined {
    return this.read(key, (text) => wholeNumber(key, text, highest));
  }

  numbers(key: string, highest: number): number[] | undefined {
    return this.read(key, (text) => text.split(/[\s,]+/).map((each) => wholeNumber(key, each, highest)));
  }
}

/** The kernel takes -1 for "automatic". */
function signedNumber(text: string, key: string): number {
  return text === "-1" ? -1 : wholeNumber(key, text);
}

function unquoted(text: string, key: string): string {
  if (!text.startsWith('"')) return text;
  try {
    return JSON.parse(text);
  } catch {
    throw badValue(key, text, "text in quotes");
  }
}

function layersOf(section: Section): IsdbLayer[] | undefined {
  const layers = keys.LAYER_PREFIXES.map((prefix) =>
    withoutUndefined({
      fec: section.read(`${prefix}FEC`, (text) => choiceOf("innerFec", text)),
      modulation: section.read(`${prefix}MODULATION`, (text) => choiceOf("modulation", text)),
      segmentCount: section.read(`${prefix}SEGMENT_COUNT`, signedNumber),
      timeInterleaving: section.read(`${prefix}TIME_INTERLEAVING`, signedNumber),
    })
  );
  layers.length = layers.findLastIndex((layer) => Object.keys(layer).length) + 1;
  return layers.length ? layers : undefined;
}

function tuningOf(section: Section, name: string): Tuning {
  const system = section.read("DELIVERY_SYSTEM", systemOf);
  const frequencyHz = system && section.read("FREQUENCY", (text) => frequencyOf(text, system));
  if (!system || !frequencyHz) {
    throw new BadEntry(`"${name.slice(0, 40)}" has no ${system ? "FREQUENCY" : "DELIVERY_SYSTEM"}`);
  }
  const stream = section.read("STREAM_ID", (text) => streamOf(text, system));
  const tuning: Tuning = {
    system,
    frequencyHz,
    bandwidthHz: section.read("BANDWIDTH_HZ", bandwidthOf),
    symbolRate: section.read("SYMBOL_RATE", symbolRateOf),
    streamId: stream?.streamId ?? section.number("DVBT2_PLP_ID_LEGACY", 255),
    scramblingIndex: section.number("SCRAMBLING_SEQUENCE_INDEX", HIGHEST_GOLD_CODE) ??
      section.read("PLS_CODE", (code) => goldCodeOf(code, section.values.get("PLS_MODE")?.text)) ??
      stream?.scramblingIndex,
    orbitalDegrees: section.read("YAGI_SATELLITE", orbitalDegreesOf),
    satelliteNumber: section.read(
      "SAT_NUMBER",
      (text, key) => text === "-1" ? undefined : wholeNumber(key, text, 255),
    ),
    lnb: section.read("LNB", (text) => text.toUpperCase()),
    isdbLayers: system.startsWith("ISDB") ? layersOf(section) : undefined,
  };
  for (const [key, field] of keys.CHOICE_KEYS) {
    const choice = section.read(key, (text) => choiceOf(field, text));
    if (choice) Object.assign(tuning, { [field]: choice });
  }
  for (const key of section.values.keys()) {
    if (!keys.PROPERTY_KEY.test(key) && !key.startsWith(keys.OTHER_PROPERTY_PREFIX)) continue;
    const value = section.read(key, signedNumber);
    if (value !== undefined) (tuning.properties ??= {})[key.replace(keys.OTHER_PROPERTY_PREFIX, "")] = value;
  }
  return withoutUndefined(tuning);
}

/** `YAGI_PID_101 = type=3 language=deu dolby` says more about a PID of the key. */
function streamsOf(section: Section, key: string): ChannelStream[] | undefined {
  const streams = section.numbers(key, HIGHEST_PID)?.filter(Boolean).map((pid) => ({
    pid,
    ...section.read(`YAGI_PID_${pid}`, (text) => {
      const type = /\btype=(\S+)/i.exec(text)?.[1];
      return withoutUndefined({
        streamType: type === undefined ? undefined : wholeNumber("the stream type", type, 0xff),
        language: /\blanguage=(\S+)/i.exec(text)?.[1],
        dolby: /(^|\s)dolby\b/i.test(text) || undefined,
      });
    }),
  }));
  return streams?.length ? streams : undefined;
}

function channelOf(section: Section, entry: Entry): Unnumbered {
  const { values, heading } = section;
  // First, so that a bad entry still holds its number.
  const ownNumber = section.number("YAGI_NUMBER", HIGHEST_NUMBER);
  const virtual = section.read("VCHANNEL", unquoted);
  const isLogical = ownNumber === undefined && /^\d{1,9}(\.\d+)?$/.test(virtual ?? "") &&
    !keys.hasVirtualChannels(section.read("DELIVERY_SYSTEM", systemOf));
  entry.number = isLogical ? parseInt(virtual!) : ownNumber;

  checkLength(section.overlong ?? heading);
  const title = /^\[(.*?)\]\s*([#;].*)?$/s.exec(heading.text)?.[1].trim();
  if (title === undefined) throw new BadEntry("the name has no closing ]");
  const name = section.read("YAGI_NAME", unquoted) ?? title;
  const isNetworkOnly = values.has("YAGI_URL") && !values.has("FREQUENCY");
  const channel: Unnumbered = {
    name,
    tuning: isNetworkOnly ? undefined : tuningOf(section, name),
    virtualChannel: isLogical ? undefined : virtual,
    video: streamsOf(section, "VIDEO_PID")?.[0],
    audio: streamsOf(section, "AUDIO_PID"),
    subtitles: streamsOf(section, "YAGI_SUBTITLE_PID"),
    teletextPid: section.number("YAGI_TELETEXT_PID", HIGHEST_PID),
    pcrPid: section.number("YAGI_PCR_PID", HIGHEST_PID),
    caSystemIds: section.numbers("YAGI_CA_SYSTEMS", HIGHEST_ID),
    pids: section.numbers("YAGI_PIDS", HIGHEST_PID),
  };
  for (const [key, field] of keys.ID_KEYS) channel[field] = section.number(key, HIGHEST_ID);
  channel.serviceId ||= undefined;
  for (const [key, field] of keys.TEXT_KEYS) channel[field] = section.read(key, unquoted);
  for (const [key, field] of keys.FLAG_KEYS) {
    channel[field] = section.read(key, (text) => /^(1|yes|true)$/i.test(text));
  }
  const lines = (key: string): string[] | undefined => section.read(key, unquoted)?.split("\n");
  for (const [key, field] of keys.RECORD_KEYS) {
    const pairs = lines(key)?.map((line) => line.split(/=(.*)/s, 2)).filter((pair) => pair.length === 2);
    channel[field] = pairs && Object.fromEntries(pairs);
  }
  channel.directives = lines("YAGI_M3U_DIRECTIVES");
  channel.tvgShiftHours = section.read("YAGI_TVG_SHIFT", shiftHoursOf);
  // Yagi 0.1 wrote an address's headers as a part of it.
  return { ...channel, ...channel.url && splitHeaders(channel.url, channel.headers) };
}

function entryOf(section: Section): Entry {
  const { values } = section;
  for (const key of values.get("YAGI_UNSTATED")?.text.toUpperCase().split(/\s+/) ?? []) {
    if (/AUTO$/i.test(values.get(key)?.text ?? "")) values.delete(key);
  }
  for (const [key, value] of values) {
    if (key.startsWith("YAGI_") && values.has(key.slice(5))) values.set(key.slice(5), value);
  }
  const entry: Entry = { line: section.heading.line };
  return attempt(entry, () => channelOf(section, entry));
}

export function* readDvbv5(lines: Iterable<Line>): Generator<Entry> {
  let section: Section | undefined;
  for (const each of lines) {
    const { line, text } = each;
    if (isComment(text)) continue;
    if (text.startsWith("[")) {
      if (section) yield entryOf(section);
      section = new Section(each);
      continue;
    }
    const setting = /^(\w+)\s*=\s*("(?:[^"\\]|\\.)*"|[^#;]*)/.exec(text);
    if (setting && section && section.values.size < MAX_KEYS) {
      if (text.length > MAX_LINE_CHARACTERS) section.overlong = each;
      section.values.set(setting[1].toUpperCase(), { line, text: setting[2].trimEnd() });
    } else {
      const misplaced = section
        ? `a channel has at most ${MAX_KEYS} keys`
        : "this key comes before any [name]";
      yield { line, stray: true, problem: setting ? misplaced : "expected [name] or KEY = value" };
    }
  }
  if (section) yield entryOf(section);
}
