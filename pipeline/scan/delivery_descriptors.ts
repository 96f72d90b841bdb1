// How a NIT says to tune: EN 300 468 sections 6.2.13, 6.2.17 and 6.4.6, and ARIB STD-B10.
import { type DeliverySystem, isSatellite, type Tuning } from "../types/tuning.ts";
import { uint16At, viewOf } from "../transport/bytes.ts";
import { type Descriptor, findDescriptor } from "../transport/tables/descriptors.ts";
import type { NetworkEntry } from "../transport/tables/nit.ts";

const SATELLITE = 0x43;
const CABLE = 0x44;
const TERRESTRIAL = 0x5a;
const FREQUENCY_LIST = 0x62;
const S2 = 0x79;
const EXTENSION = 0x7f;
const ISDB_TERRESTRIAL = 0xfa;
const T2_EXTENSION = 0x04;
const S2X_EXTENSION = 0x17;

const INNER_FECS = [undefined, "1/2", "2/3", "3/4", "5/6", "7/8", "8/9", "3/5", "4/5", "9/10"] as const;
const POLARISATIONS = ["HORIZONTAL", "VERTICAL", "LEFT", "RIGHT"] as const;
const SATELLITE_MODULATIONS = [undefined, "QPSK", "PSK/8", undefined] as const;
const ROLLOFFS = ["35", "25", "20", undefined, "15", "10", "5"] as const;
const CABLE_MODULATIONS = [undefined, "QAM/16", "QAM/32", "QAM/64", "QAM/128", "QAM/256"] as const;
const BANDWIDTHS_HZ: readonly number[] = [8e6, 7e6, 6e6, 5e6, 10e6, 1.712e6];
/** Outside this a terrestrial frequency is a filler, such as the all-ones of French networks. */
const TERRESTRIAL_RANGE_HZ: readonly number[] = [40e6, 1002e6];

/**
 * The tunings for an entry's multiplex with the aerial, dish or cable that `carrier` came through: the main one, then
 * those of other transmitters.
 */
export function tuningsOf({ descriptors, transportStreamId }: NetworkEntry, carrier: Tuning): Tuning[] {
  const found: (Tuning | null)[] = isSatellite(carrier.system)
    ? [satellite(descriptors, carrier.system, transportStreamId) ?? satelliteS2x(descriptors)]
    : carrier.system.startsWith("DVBC")
    ? [cable(descriptors, carrier.system)]
    : terrestrial(descriptors, carrier).filter(({ frequencyHz }) =>
      frequencyHz >= TERRESTRIAL_RANGE_HZ[0] && frequencyHz <= TERRESTRIAL_RANGE_HZ[1]
    );
  return found.filter((tuning) => tuning !== null).filter(({ frequencyHz }) => frequencyHz > 0);
}

/** The DVB-T2 signal that an entry's multiplex is one PLP of. */
export function t2PipeOf({ descriptors }: NetworkEntry): { systemId: number; plpId: number } | null {
  const body = extension(descriptors, T2_EXTENSION);
  return body && body.length >= 4 ? { systemId: uint16At(body, 2), plpId: body[1] } : null;
}

function extension(descriptors: readonly Descriptor[], extensionTag: number): Uint8Array | undefined {
  return descriptors.find(({ tag, body }) => tag === EXTENSION && body[0] === extensionTag)?.body;
}

/** NaN if a digit is not decimal. */
function bcd(bytes: Uint8Array, offset: number, digits: number, skippedDigits: number = 0): number {
  let value = 0;
  for (let digit = skippedDigits; digit < skippedDigits + digits; digit++) {
    const nibble = bytes[offset + (digit >> 1)] >> (digit % 2 ? 0 : 4) & 0xf;
    value = nibble > 9 ? NaN : value * 10 + nibble;
  }
  return value;
}

/** The seven bytes that the satellite descriptors of all generations share. */
function transponder(body: Uint8Array): Omit<Tuning, "system"> {
  return {
    frequencyHz: bcd(body, 0, 8) * 10_000,
    orbitalDegrees: (body[6] & 0x80 ? 1 : -1) * bcd(body, 4, 4) / 10 || undefined,
    polarisation: POLARISATIONS[body[6] >> 5 & 3],
  };
}

const goldCodeAt = (body: Uint8Array, at: number): number => (body[at] & 3) << 16 | uint16At(body, at + 1);

function satellite(
  descriptors: readonly Descriptor[],
  system: DeliverySystem,
  streamId: number,
): Tuning | null {
  const body = findDescriptor(descriptors, SATELLITE);
  if (!body || body.length < 11) return null;
  const common = { ...transponder(body), symbolRate: bcd(body, 7, 7) * 100 || undefined };
  if (system === "ISDBS") return { system, ...common, streamId };
  const innerFec = INNER_FECS[body[10] & 0xf];
  if (!(body[6] & 0x04)) return { system: "DVBS", ...common, innerFec, modulation: "QPSK" };
  const s2 = findDescriptor(descriptors, S2) ?? new Uint8Array(1);
  const hasGoldCode = (s2[0] & 0x80) !== 0;
  return {
    system: "DVBS2",
    ...common,
    innerFec,
    modulation: SATELLITE_MODULATIONS[body[6] & 3],
    rolloff: ROLLOFFS[body[6] >> 3 & 3],
    scramblingIndex: hasGoldCode ? goldCodeAt(s2, 1) : undefined,
    streamId: s2[0] & 0x40 ? s2[hasGoldCode ? 4 : 1] : undefined,
  };
}

function satelliteS2x(descriptors: readonly Descriptor[]): Tuning | null {
  const body = extension(descriptors, S2X_EXTENSION);
  if (!body) return null;
  const hasGoldCode = (body[2] & 0x20) !== 0;
  const rest = body.subarray(hasGoldCode ? 6 : 3);
  if (rest.length < 11) return null;
  return {
    system: "DVBS2",
    ...transponder(rest),
    symbolRate: bcd(rest, 7, 7, 1) * 100 || undefined,
    rolloff: ROLLOFFS[rest[6] & 7],
    scramblingIndex: hasGoldCode ? goldCodeAt(body, 3) : undefined,
    streamId: rest[6] & 0x10 ? rest[11] : undefined,
  };
}

function cable(descriptors: readonly Descriptor[], system: DeliverySystem): Tuning | null {
  const body = findDescriptor(descriptors, CABLE);
  if (!body || body.length < 11) return null;
  return {
    system,
    frequencyHz: bcd(body, 0, 8) * 100,
    modulation: CABLE_MODULATIONS[body[6]],
    symbolRate: bcd(body, 7, 7) * 100 || undefined,
  };
}

/** Code rates and the like are left to the tuner: they differ between the transmitters that share a NIT. */
function terrestrial(descriptors: readonly Descriptor[], carrier: Tuning): Tuning[] {
  const on = (frequenciesHz: number[], rest: Omit<Tuning, "frequencyHz">): Tuning[] =>
    frequenciesHz.map((frequencyHz) => ({
      ...rest,
      frequencyHz,
      bandwidthHz: rest.bandwidthHz ?? carrier.bandwidthHz,
    }));
  if (carrier.system === "ISDBT") {
    const body = findDescriptor(descriptors, ISDB_TERRESTRIAL)?.subarray(2) ?? new Uint8Array();
    const sevenths = Array.from({ length: body.length >> 1 }, (_, index) => uint16At(body, 2 * index));
    return on(sevenths.map((count) => Math.round(count * 1e6 / 7)), { system: "ISDBT" });
  }
  const list = findDescriptor(descriptors, FREQUENCY_LIST);
  const alternativesHz = list && (list[0] & 3) === 3 ? frequenciesIn(list.subarray(1)) : [];
  const t2 = extension(descriptors, T2_EXTENSION);
  if (t2) {
    const bandwidthHz = t2.length > 4 ? BANDWIDTHS_HZ[t2[4] >> 2 & 0xf] : undefined;
    return on([...t2Frequencies(t2), ...alternativesHz], { system: "DVBT2", bandwidthHz, streamId: t2[1] });
  }
  const body = findDescriptor(descriptors, TERRESTRIAL);
  if (!body || body.length < 5) return [];
  return on([...frequenciesIn(body.subarray(0, 4)), ...alternativesHz], {
    system: carrier.system === "DTMB" ? "DTMB" : "DVBT",
    bandwidthHz: BANDWIDTHS_HZ[body[4] >> 5],
  });
}

function frequenciesIn(bytes: Uint8Array, strideBytes: number = 4): number[] {
  const view = viewOf(bytes);
  const length = Math.floor(bytes.length / strideBytes);
  return Array.from({ length }, (_, index) => view.getUint32((index + 1) * strideBytes - 4) * 10);
}

/** Each cell has one frequency, or several with time slicing, and then those of its transposers. */
function t2Frequencies(body: Uint8Array): number[] {
  const frequenciesHz: number[] = [];
  for (let at = 8; at < body.length; at += 2) {
    const cellBytes = body[5] & 1 ? body[at++] : 4;
    frequenciesHz.push(...frequenciesIn(body.subarray(at, at += cellBytes)));
    const transposerBytes = body[at++] ?? 0;
    frequenciesHz.push(...frequenciesIn(body.subarray(at, at += transposerBytes), 5));
  }
  return frequenciesHz;
}
