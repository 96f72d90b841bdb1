// Sound in RTP: AAC (RFC 3640 and 6416), MPEG audio (RFC 2250), AC-3 (RFC 4184) and Opus (RFC 7587).
import { Buffer } from "node:buffer";
import { readAudioHeader } from "../../transport/audio/audio_header.ts";
import { BitReader } from "../../transport/bit_reader.ts";
import { joinBytes, uint16At } from "../../transport/bytes.ts";
import { adtsReframer } from "../container/broadcast_framing.ts";
import type { Frame, PayloadFormat } from "./payload_format.ts";
import type { MediaDescription } from "./session_description.ts";

/** What one PES packet has room for. */
const MAX_SOUND_BYTES = 60_000;
const MAX_LOAS_BYTES = 0x1fff;

function audioFormat(
  codec: string,
  endsAt: PayloadFormat["endsAt"],
  bytesOf: (payloads: Uint8Array[], mayLackStart: boolean) => Uint8Array | null,
): PayloadFormat {
  return {
    codec,
    kind: "audio",
    endsAt,
    frameOf(payloads, mayLackStart): Frame | null {
      const data = bytesOf(payloads, mayLackStart);
      return data?.length && data.length <= MAX_SOUND_BYTES ? { data, keyframe: true } : null;
    },
  };
}

/** What follows each payload's own header, if that makes whole frames. */
function wholeFrames(payloads: Uint8Array[], headerBytes: number): Uint8Array | null {
  const bytes = joinBytes(payloads.map((payload) => payload.subarray(headerBytes)));
  let at = 0;
  while (at < bytes.length) at += readAudioHeader(bytes, at)?.frameBytes ?? Infinity;
  return at === bytes.length ? bytes : null;
}

export const mpegAudioFormat = (): PayloadFormat =>
  audioFormat("mp2", undefined, (all) => wholeFrames(all, 4));
export const ac3Format = (): PayloadFormat => audioFormat("ac3", "marker", (all) => wholeFrames(all, 2));
export const opusFormat = (): PayloadFormat => audioFormat("opus", "packet", ([payload]) => payload);

/** MPEG4-GENERIC. Null for anything but AAC that ADTS can describe. */
export function aacFormat({ parameters }: MediaDescription): PayloadFormat | null {
  const toAdts = adtsReframer(Buffer.from(parameters.get("config") ?? "", "hex"));
  const [sizeBits, indexBits, indexDeltaBits] = ["sizelength", "indexlength", "indexdeltalength"]
    .map((name) => Math.min(Number(parameters.get(name)) >>> 0, 32));
  if (!toAdts || !sizeBits) return null;
  const dataStartOf = (payload: Uint8Array): number => 2 + Math.ceil(uint16At(payload, 0) / 8);
  return audioFormat("aac", "marker", (payloads) => {
    // Each fragment of a frame repeats its header.
    const [first] = payloads;
    const data = joinBytes(payloads.map((payload) => payload.subarray(dataStartOf(payload))));
    const headers = new BitReader(first, 2, first.length);
    const frames: Uint8Array[] = [];
    for (let at = 0, bitsLeft = uint16At(first, 0); bitsLeft >= sizeBits;) {
      const end = at + headers.bits(sizeBits);
      const skippedBits = frames.length ? indexDeltaBits : indexBits;
      headers.bits(skippedBits);
      bitsLeft -= sizeBits + skippedBits;
      if (headers.overrun || end > data.length || end === at) return null;
      const frame = data.subarray(at, end);
      // Some cameras send ADTS as it is.
      frames.push(wholeFrames([frame], 0) ?? toAdts(frame, true));
      at = end;
    }
    return joinBytes(frames);
  });
}

/** The AudioSpecificConfig in a StreamMuxConfig of version 0 with one stream (ISO/IEC 14496-3, 1.7.3). */
function audioConfigOf(muxConfig: Uint8Array): Uint8Array | null {
  const reader = new BitReader(muxConfig, 0, muxConfig.length);
  if (reader.flag()) return null; // audioMuxVersion
  reader.bits(7); // allStreamsSameTimeFraming, numSubFrames
  if (reader.bits(7) !== 0) return null; // numProgram, numLayer
  return Uint8Array.from({ length: 4 }, () => reader.bits(8));
}

/** MP4A-LATM. */
export function latmFormat({ parameters }: MediaDescription): PayloadFormat | null {
  if (parameters.get("cpresent") === "1" || !parameters.get("config")) {
    return audioFormat("aac_latm", "marker", (payloads, mayLackStart) => {
      const bytes = joinBytes(payloads);
      if (mayLackStart || bytes.length > MAX_LOAS_BYTES) return null;
      return joinBytes([Uint8Array.of(0x56, 0xe0 | bytes.length >> 8, bytes.length), bytes]);
    });
  }
  const config = audioConfigOf(Buffer.from(parameters.get("config")!, "hex"));
  const toAdts = config && adtsReframer(config);
  return toAdts && audioFormat("aac", "marker", (payloads) => {
    const bytes = joinBytes(payloads);
    const frames: Uint8Array[] = [];
    for (let at = 0; at < bytes.length;) {
      let sizeBytes = 0; // PayloadLengthInfo
      do sizeBytes += bytes[at] ?? Infinity; while (bytes[at++] === 0xff);
      if (at + sizeBytes > bytes.length) return null;
      if (sizeBytes) frames.push(toAdts(bytes.subarray(at, at += sizeBytes), true));
    }
    return joinBytes(frames);
  });
}
