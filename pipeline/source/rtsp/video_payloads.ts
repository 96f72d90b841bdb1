// Video in RTP: H.264 (RFC 6184), HEVC (RFC 7798) and MPEG-1 and -2 (RFC 2250).
import { Buffer } from "node:buffer";
import { BitReader } from "../../transport/bit_reader.ts";
import { joinBytes, uint16At } from "../../transport/bytes.ts";
import { hasRecoveryPoint } from "../../transport/video/h264_headers.ts";
import { MAX_KIND_BYTES } from "../../transport/video/parameter_sets.ts";
import type { Frame, PayloadFormat } from "./payload_format.ts";
import type { MediaDescription } from "./session_description.ts";

const START_CODE = Uint8Array.of(0, 0, 0, 1);
const FRAGMENT_START = 0x80, FRAGMENT_END = 0x40;

/** What differs between H.264 and HEVC. The numbers are NAL unit types. */
interface NalSyntax {
  codec: string;
  headerBytes: number;
  aggregate: number;
  fragment: number;
  delimiter: number;
  /** In the order that a decoder needs them. */
  parameterSets: number[];
  typeOf(unit: Uint8Array): number;
  isSlice(type: number): boolean;
  isEntryPoint(unit: Uint8Array): boolean;
  /** The header of the unit that a fragment is part of. */
  headerOf(fragment: Uint8Array): Uint8Array;
}

const H264: NalSyntax = {
  codec: "h264",
  headerBytes: 1,
  aggregate: 24,
  fragment: 28,
  delimiter: 9,
  parameterSets: [7, 8],
  typeOf: (unit) => unit[0] & 0x1f,
  isSlice: (type) => type >= 1 && type <= 5,
  isEntryPoint(unit): boolean {
    const type = this.typeOf(unit);
    const reader = new BitReader(unit, 1, unit.length, true);
    if (type !== 1) return type === 5 || (type === 6 && hasRecoveryPoint(reader));
    const firstMbInSlice = reader.unsignedGolomb(), isIntra = reader.unsignedGolomb() % 5 === 2;
    return firstMbInSlice === 0 && isIntra;
  },
  headerOf: (fragment) => Uint8Array.of(fragment[0] & 0xe0 | fragment[1] & 0x1f),
};

const HEVC: NalSyntax = {
  codec: "hevc",
  headerBytes: 2,
  aggregate: 48,
  fragment: 49,
  delimiter: 35,
  parameterSets: [32, 33, 34],
  typeOf: (unit) => unit[0] >> 1 & 0x3f,
  isSlice: (type) => type < 32,
  isEntryPoint(unit): boolean {
    return this.typeOf(unit) >= 16 && this.typeOf(unit) <= 23;
  },
  headerOf: (fragment) => Uint8Array.of(fragment[0] & 0x81 | (fragment[2] & 0x3f) << 1, fragment[1]),
};

/** Null if a unit is incomplete. */
function nalUnitsOf(syntax: NalSyntax, payloads: Uint8Array[]): Uint8Array[] | null {
  const units: Uint8Array[] = [];
  let fragments: Uint8Array[] | null = null;
  for (const payload of payloads) {
    const type = syntax.typeOf(payload);
    if (type === syntax.fragment) {
      const flags = payload[syntax.headerBytes];
      if (Boolean(flags & FRAGMENT_START) === Boolean(fragments)) return null;
      fragments ??= [syntax.headerOf(payload)];
      fragments.push(payload.subarray(syntax.headerBytes + 1));
      if (!(flags & FRAGMENT_END)) continue;
      units.push(joinBytes(fragments));
      fragments = null;
    } else if (type === syntax.aggregate) {
      for (let at = syntax.headerBytes; at + 2 < payload.length;) {
        const end = at + 2 + uint16At(payload, at);
        if (end > payload.length) return null;
        if (end > at + 2) units.push(payload.subarray(at + 2, end));
        at = end;
      }
    } else if (type < syntax.aggregate) units.push(payload);
  }
  return fragments ? null : units;
}

/** Every keyframe gets the latest parameter sets, so that a later subscriber can start at it. */
function nalFormat(syntax: NalSyntax, spropSets: (string | undefined)[]): PayloadFormat {
  const setsByType = new Map<number, Uint8Array[]>(syntax.parameterSets.map((type) => [type, []]));
  const keepSets = (units: Uint8Array[]): void => {
    for (const type of syntax.parameterSets) {
      const sets = units.filter((unit) => syntax.typeOf(unit) === type);
      const sizeBytes = sets.reduce((sum, { length }) => sum + length, 0);
      if (sizeBytes && sizeBytes <= MAX_KIND_BYTES) {
        setsByType.set(
          type,
          sets.map((set) => new Uint8Array(set)),
        );
      }
    }
  };
  keepSets(spropSets.join().split(",").map((text) => Buffer.from(text, "base64")));
  return {
    codec: syntax.codec,
    kind: "video",
    frameOf(payloads, mayLackStart): Frame | null {
      const units =
        nalUnitsOf(syntax, payloads)?.filter((unit) => syntax.typeOf(unit) !== syntax.delimiter) ?? [];
      keepSets(units);
      const slice = units.find((unit) => syntax.isSlice(syntax.typeOf(unit)));
      // In both codecs, the first bit of a picture's first slice is set.
      if (!slice || (mayLackStart && slice[syntax.headerBytes] < 0x80)) return null;
      const keyframe = units.some((unit) => syntax.isEntryPoint(unit));
      const all = keyframe
        ? [...setsByType.values(), units.filter((unit) => !setsByType.has(syntax.typeOf(unit)))].flat()
        : units;
      return { data: joinBytes(all.flatMap((unit) => [START_CODE, unit])), keyframe };
    },
  };
}

/** Null for the interleaved mode. */
export function h264Format({ parameters }: MediaDescription): PayloadFormat | null {
  if (parameters.get("packetization-mode") === "2") return null;
  return nalFormat(H264, [parameters.get("sprop-parameter-sets")]);
}

/** Null if units are sent out of decoding order. */
export function hevcFormat({ parameters }: MediaDescription): PayloadFormat | null {
  if (Number(parameters.get("sprop-max-don-diff")) > 0) return null;
  return nalFormat(HEVC, ["vps", "sps", "pps"].map((set) => parameters.get(`sprop-${set}`)));
}

const PICTURE_START = 0x00, SEQUENCE_START = 0xb3, GROUP_START = 0xb8;

export function mpegVideoFormat(): PayloadFormat {
  return {
    codec: "mpeg2video",
    kind: "video",
    frameOf(payloads): Frame | null {
      // The T bit says that an MPEG-2 header follows the first.
      const data = joinBytes(payloads.map((payload) => payload.subarray(payload[0] & 0x04 ? 8 : 4)));
      const start = data.findIndex((byte) => byte !== 0);
      const code = start >= 2 && data[start] === 1 ? data[start + 1] : -1;
      if (![PICTURE_START, SEQUENCE_START, GROUP_START].includes(code)) return null;
      return { data, keyframe: code === SEQUENCE_START };
    },
  };
}
