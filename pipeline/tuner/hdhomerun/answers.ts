// What an HDHomeRun's documents and errors mean. Pure. Nothing in them is trusted to have its type.
import { TunerBusyError, YagiError } from "../../base/errors.ts";
import type { DeliverySystem, Tuning } from "../../types/tuning.ts";

export const MAX_TUNERS = 16;
const MAX_LINEUP_ENTRIES = 10_000;
const MAX_TEXT_CHARACTERS = 100;
const MAX_URL_CHARACTERS = 2000;

type Fields = Record<string, unknown>;

const fieldsOf = (value: unknown): Fields => value && typeof value === "object" ? value as Fields : {};
const isSet = (flag: unknown): boolean => flag === true || flag === 1 || flag === "1";

function textOf(value: unknown): string | undefined {
  if (typeof value !== "string" && typeof value !== "number") return undefined;
  return String(value).slice(0, MAX_TEXT_CHARACTERS).toWellFormed().replace(/\p{Cc}+/gu, " ").trim() ||
    undefined;
}

function integerOf(value: unknown, min: number, max: number): number | undefined {
  const number = Number(textOf(value));
  return Number.isInteger(number) && number >= min && number <= max ? number : undefined;
}

/** A device may name only HTTP, so that it cannot lead to a local file. */
export function httpUrlOf(value: unknown, base?: string): string | undefined {
  if (typeof value !== "string" || !value || value.length > MAX_URL_CHARACTERS) return undefined;
  const url = URL.parse(value, base);
  return url && /^https?:$/.test(url.protocol) ? url.href : undefined;
}

export interface DeviceDescription {
  deviceId?: string;
  name?: string;
  /** Such as "HDHR5-4DT" and "hdhomerun5_dvbtc", which say what it receives. */
  model: string;
  tunerCount?: number;
  lineupUrl?: string;
  /** A model from before 2014, which sends no stream over HTTP. */
  isLegacy: boolean;
}

/** /discover.json. */
export function parseDescription(json: unknown, url: string): DeviceDescription {
  const fields = fieldsOf(json);
  const baseUrl = httpUrlOf(fields.BaseURL)?.replace(/\/?$/, "/");
  const tunerCount = integerOf(fields.TunerCount, 1, Infinity);
  return {
    deviceId: textOf(fields.DeviceID)?.toUpperCase().match(/^[\dA-Z-]+$/)?.[0],
    name: textOf(fields.FriendlyName),
    model: [fields.ModelNumber, fields.FirmwareName].flatMap((each) => textOf(each) ?? []).join(" "),
    tunerCount: tunerCount && Math.min(tunerCount, MAX_TUNERS),
    lineupUrl: httpUrlOf(fields.LineupURL, url) ?? httpUrlOf("lineup.json", baseUrl),
    isLegacy: isSet(fields.Legacy),
  };
}

/** What can be tuned by frequency. Nothing for a CableCARD model, whose channels only its line-up reaches. */
export function systemsOf(model: string): DeliverySystem[] {
  if (/cablecard|-\d?CC\b/i.test(model)) return [];
  if (/dvbtc|-\d?(DT|EU)\b/i.test(model)) return ["DVBT", "DVBT2", "DVBC/ANNEX_A"];
  if (/dvbc|-\d?DC\b/i.test(model)) return ["DVBC/ANNEX_A"];
  if (/dvbt/i.test(model)) return ["DVBT", "DVBT2"];
  if (/isdb/i.test(model)) return ["ISDBT"];
  return /atsc|-\d?US\b|-4K\b/i.test(model) ? ["ATSC", "DVBC/ANNEX_B"] : [];
}

/**
 * From the device's name for a modulation: "8vsb", "qam256", "t8qam64", "tt8qam256", "t7dvbt2" or "a8qam256-6900".
 * Undefined for any other, such as ATSC 3.0's.
 */
export function tuningOf(modulation: string, frequencyHz: number): Tuning | undefined {
  if (modulation === "8vsb") return { system: "ATSC", frequencyHz, modulation: "VSB/8" };
  const [, annexA, order, kilobaud] = /^(a[678])?qam(64|128|256)(?:-(\d{4}))?$/.exec(modulation) ?? [];
  if (order) {
    return {
      system: annexA ? "DVBC/ANNEX_A" : "DVBC/ANNEX_B",
      frequencyHz,
      modulation: `QAM/${order as "64" | "128" | "256"}`,
      ...kilobaud && { symbolRate: Number(kilobaud) * 1000 },
    };
  }
  const [, kind, megahertz, rest] = /^(tt?)([678])(qam\d+|qpsk|dvbt2?)$/.exec(modulation) ?? [];
  if (!kind) return undefined;
  const system = kind === "tt" || rest === "dvbt2" ? "DVBT2" : "DVBT";
  return { system, frequencyHz, bandwidthHz: Number(megahertz) * 1e6 };
}

export interface LineupEntry {
  /** "5.1" in ATSC, and elsewhere "5". */
  number: string;
  name: string;
  url: string;
  isProtected: boolean;
  isRadio: boolean;
  /** Where it is on the air, from firmware that answers `?tuning`. */
  tuning?: Tuning;
  serviceId?: number;
  transportStreamId?: number;
  networkId?: number;
}

function entryOf(fields: Fields, base: string): LineupEntry | [] {
  const number = textOf(fields.GuideNumber)?.match(/^\d{1,6}([.-]\d{1,6})?$/)?.[0];
  const url = httpUrlOf(fields.URL, base);
  if (!number || !url) return [];
  const frequencyHz = integerOf(fields.Frequency, 40e6, 1.1e9);
  return {
    number,
    name: textOf(fields.GuideName) ?? number,
    url,
    // Old firmware has tags in place of flags.
    isProtected: isSet(fields.DRM) || /\bdrm\b/i.test(textOf(fields.Tags) ?? ""),
    isRadio: Boolean(fields.AudioCodec) && !fields.VideoCodec,
    tuning: frequencyHz ? tuningOf(textOf(fields.Modulation) ?? "", frequencyHz) : undefined,
    serviceId: integerOf(fields.ProgramNumber, 1, 0xffff),
    transportStreamId: integerOf(fields.TransportStreamID, 0, 0xffff),
    networkId: integerOf(fields.OriginalNetworkID, 0, 0xffff),
  };
}

/**
 * /lineup.json. An entry without a number, or whose URL is not HTTP, is left out.
 *
 * @throws {YagiError} "bad-channel-list" if it is no list, or is too long.
 */
export function parseLineup(json: unknown, url: string, deviceName: string): LineupEntry[] {
  if (!Array.isArray(json) || json.length > MAX_LINEUP_ENTRIES) {
    const why = Array.isArray(json) ? `has over ${MAX_LINEUP_ENTRIES} channels` : "is not a list";
    throw new YagiError("bad-channel-list", `The line-up of ${deviceName} ${why}: check its web page`);
  }
  return json.flatMap((entry) => entryOf(fieldsOf(entry), url));
}

export interface LineupStatus {
  isScanning: boolean;
  canScan: boolean;
  /** "Antenna" or "Cable". */
  source?: string;
  percent: number;
  found: number;
}

/** /lineup_status.json. */
export function parseLineupStatus(json: unknown): LineupStatus {
  const fields = fieldsOf(json);
  return {
    isScanning: isSet(fields.ScanInProgress),
    canScan: isSet(fields.ScanPossible),
    source: textOf(fields.Source),
    percent: integerOf(fields.Progress, 0, 100) ?? 0,
    found: integerOf(fields.Found, 0, MAX_LINEUP_ENTRIES) ?? 0,
  };
}

export interface TunerStatus {
  frequencyHz?: number;
  /** Of a line-up channel. */
  number?: string;
  /** Only the control protocol gives it. */
  modulation?: string;
  strengthPercent?: number;
  qualityPercent?: number;
}

/** /status.json. */
export function parseStatus(json: unknown): TunerStatus[] {
  return (Array.isArray(json) ? json.slice(0, MAX_TUNERS) : []).map(fieldsOf).map((fields) => ({
    frequencyHz: integerOf(fields.Frequency, 1, Infinity),
    number: textOf(fields.VctNumber),
    strengthPercent: integerOf(fields.SignalStrengthPercent, 0, 100),
    qualityPercent: integerOf(fields.SignalQualityPercent, 0, 100),
  }));
}

/** The variables /tunerN/status, "ch=auto:473000000 lock=8vsb ss=83 snq=90 …", and /tunerN/vchannel. */
export function parseStatusLine(line: string, vchannel: string | null): TunerStatus {
  const value = (name: string): string | undefined => new RegExp(`(?:^| )${name}=(\\S+)`).exec(line)?.[1];
  return {
    frequencyHz: integerOf(value("ch")?.split(":").at(-1), 1, Infinity),
    number: textOf(vchannel),
    modulation: value("lock"),
    strengthPercent: integerOf(value("ss"), 0, 100),
    qualityPercent: integerOf(value("snq"), 0, 100),
  };
}

/** Why a device gave no stream of `what`. `header` is X-HDHomeRun-Error, which old firmware does not send. */
export function streamError(
  status: number,
  header: string | undefined,
  name: string,
  what: string,
): YagiError {
  const code = Number(/^\d{3}\b/.exec(header ?? "")?.[0]) ||
    (status === 404 ? 801 : status === 503 ? 805 : 0);
  switch (code) {
    case 801:
      return new YagiError("unknown-service", `${name} does not know ${what}: find its channels again`);
    case 803:
      return new TunerBusyError(`${name} is busy, perhaps with a scan of its own: wait for it`);
    case 804:
    case 805:
      return new TunerBusyError(`All tuners of ${name} are in use: stop another program that uses it`);
    case 806:
      return new YagiError("no-signal", `${name} cannot tune to ${what}: find its channels again`);
    case 807:
      return new YagiError("no-signal", `${name} receives nothing on ${what}: check its aerial or cable`);
    case 811:
      return new YagiError("scrambled", `${name} gives ${what} only with DRM: choose a free channel`);
    default:
      return new YagiError(
        "network",
        `${name} refuses ${what} (${textOf(header) ?? `HTTP ${status}`}): check its web page`,
      );
  }
}
