// Reads VDR's channels.conf.
import { withoutUndefined } from "../../pipeline/base/without_undefined.ts";
import { BadEntry } from "../../pipeline/tuner/text/bad_entry.ts";
import { streamOf } from "../../pipeline/tuner/text/multistream.ts";
import {
  americanSystem,
  badValue,
  bandwidthOf,
  frequencyOf,
  HIGHEST_ID,
  optionalNumber,
  optionalPid,
  orbitalDegreesOf,
  symbolRateOf,
} from "../../pipeline/tuner/text/tuning_values.ts";
import type { DeliverySystem, Tuning } from "../../pipeline/types/tuning.ts";
import { attempt, checkLength, type Entry, isComment, type Line, type Unnumbered } from "./entries.ts";
import { streamsOf } from "./stream_fields.ts";
import { readChoices, splitParameters } from "./vdr_parameters.ts";

/** VDR refuses a list in which a service id is 0, so this stands for an unknown one. */
export const UNKNOWN_SERVICE_ID = 0xffff;
/** Lower values choose a device. */
const LOWEST_CA_SYSTEM = 0x100;

/** The name may hold a "#"; after it, one starts a comment. */
export function colonFields(text: string): string[] {
  const comment = text.indexOf("#", text.indexOf(":") + 1);
  return (comment < 0 ? text : text.slice(0, comment)).split(":").map((field) => field.trim());
}

/** The IPTV plug-in's parameters: "S=1|P=0|F=UDP|U=239.0.0.1|A=1234". */
function iptvUrlOf(parameters: string): string {
  const value = (key: string): string =>
    new RegExp(`(?:^|\\|)${key}=([^|]*)`, "i").exec(parameters)?.[1] ?? "";
  const [protocol, address, port] = [value("F").toLowerCase(), value("U"), value("A")];
  if (protocol === "curl") return address.replace(/%3A/gi, ":").replace(/%7C/gi, "|");
  if (protocol === "udp" || protocol === "http") {
    return `${protocol}://${address.replace(/\/|$/, `:${port}$&`)}`;
  }
  throw badValue("the IPTV protocol", protocol, "UDP, HTTP or CURL");
}

function tuningOf(frequency: string, parameters: string, sourceText: string, symbolRate: string): Tuning {
  // The oldest lists have a switch position in place of the satellite.
  const isSwitchPosition = /^\d{1,2}$/.test(sourceText);
  const source = isSwitchPosition ? "S" : sourceText[0]?.toUpperCase();
  if (!isSwitchPosition && !/^([ACTI]$|S)/i.test(sourceText)) {
    throw badValue("the source", sourceText, "A, C, T or a satellite such as S19.2E");
  }
  const letters = splitParameters(parameters);
  const choices = readChoices(source, letters);
  const generation = letters.get("S") === "1" ? "2" : "";
  const system = { A: americanSystem(choices.modulation), C: "DVBC/ANNEX_A", I: "ISDBT" }[source] as
    | DeliverySystem
    | undefined ?? `DVB${source}${generation}` as DeliverySystem;
  if (source === "S" && !choices.polarisation) throw new BadEntry("there is no polarisation (H, V, L or R)");
  // VDR writes P0 for every DVB-S2 channel, and S360E for wherever the dish points.
  const hasStream = system === "DVBT2" || (system === "DVBS2" && letters.get("P") !== "0");
  const position = /^S(?!360)(.+)/i.exec(sourceText)?.[1].trim();
  return withoutUndefined({
    system,
    frequencyHz: frequencyOf(frequency, system),
    bandwidthHz: source === "T" || source === "I" ? bandwidthOf(letters.get("B")) : undefined,
    symbolRate: source === "S" || source === "C" ? symbolRateOf(symbolRate) : undefined,
    orbitalDegrees: position ? orbitalDegreesOf(position) : undefined,
    satelliteNumber: isSwitchPosition ? Number(sourceText) : undefined,
    ...hasStream && streamOf(letters.get("P"), system),
    ...choices,
  });
}

function namesOf(field: string): Pick<Unnumbered, "name" | "shortName" | "provider"> {
  const [names, ...provider] = field.replaceAll("|", ":").split(";");
  const comma = names.lastIndexOf(",");
  return {
    name: (comma < 0 ? names : names.slice(0, comma)).trim(),
    shortName: comma < 0 ? undefined : names.slice(comma + 1).trim() || undefined,
    provider: provider.join(";").trim() || undefined,
  };
}

/** Reads `vpid+pcr=type`. */
export function videoOf(field: string): Pick<Unnumbered, "video" | "pcrPid"> {
  const [pids, type] = field.split("=");
  const [pid, pcrPid] = pids.split("+").map((text) => optionalPid("the video PID", text));
  const streamType = optionalNumber("the video type", type, 0xff);
  // PID 1 marks scrambled radio.
  return { video: pid && pid > 1 ? withoutUndefined({ pid, streamType }) : undefined, pcrPid };
}

function channelOf(fields: string[], group: string | undefined): Unnumbered {
  if (fields.length < 10 || fields.length > 13) {
    throw new BadEntry(`a VDR channel has 13 fields between colons, and this has ${fields.length}`);
  }
  const [
    names,
    frequency,
    parameters,
    source,
    symbolRate,
    videoText,
    audioText,
    texts,
    access,
    sid,
    nid,
    tid,
  ] = fields;
  const [teletext, subtitles] = texts.split(";");
  const caSystemIds = access.split(",").map((id) => {
    if (!/^(0x)?[\da-f]{1,4}$/i.test(id.trim())) throw badValue("the CA system", id, "a hexadecimal number");
    return parseInt(id, 16);
  }).filter((id) => id >= LOWEST_CA_SYSTEM);
  const { video, pcrPid } = videoOf(videoText);
  const audio = streamsOf("the audio PID", audioText);
  const serviceId = optionalNumber("the service id", sid, HIGHEST_ID);
  const { name, shortName, provider } = namesOf(names);
  const isIptv = parameters.includes("=");
  return {
    name,
    shortName,
    provider,
    group,
    tuning: isIptv ? undefined : tuningOf(frequency, parameters, source, symbolRate),
    url: isIptv ? iptvUrlOf(parameters) : undefined,
    serviceId: serviceId === UNKNOWN_SERVICE_ID ? undefined : serviceId,
    networkId: optionalNumber("the network id", nid, HIGHEST_ID),
    transportStreamId: optionalNumber("the transport stream id", tid, HIGHEST_ID),
    video,
    pcrPid,
    audio,
    subtitles: streamsOf("the subtitle PID", subtitles),
    teletextPid: optionalPid("the teletext PID", teletext.trim()),
    radio: audio && !video ? true : undefined,
    scrambled: caSystemIds.length ? true : undefined,
    caSystemIds: caSystemIds.length ? caSystemIds : undefined,
  };
}

export function* readVdr(lines: Iterable<Line>): Generator<Entry> {
  let number = 1;
  let group: string | undefined;
  for (const each of lines) {
    const { line, text } = each;
    // A channel with no name starts with ";" or ":" too.
    const isNameless = /^[:;]/.test(text) && colonFields(text).length === 13;
    if (!isNameless && isComment(text)) continue;
    if (!isNameless && text.startsWith(":")) {
      const [, next, title] = /^:\s*(?:@(\d{1,9})\s*)?(.*)/s.exec(text)!;
      number = Math.max(number, Number(next ?? 0));
      if (title || !next) group = title.replaceAll("|", ":") || undefined;
    } else if (!text.includes(":")) yield { line, stray: true, problem: "expected a channel or a :group" };
    else {
      yield attempt({ line, number: number++ }, () => {
        checkLength(each);
        return channelOf(colonFields(text), group);
      });
    }
  }
}
