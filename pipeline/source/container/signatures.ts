// The containers that Yagi reads besides the transport stream, known by their first bytes. It loads no library.
import { id3Bytes } from "../../transport/audio/bare_audio.ts";

export interface Container {
  /** For people. */
  name: string;
  /** libavformat's demuxer or, for an image, libavcodec's decoder. */
  format: string;
  isImage: boolean;
}

/** Enough for every signature, and to tell MPEG audio from a transport stream that starts in mid-packet. */
export const SIGNATURE_BYTES = 4096;

export const MP4: Container = { name: "MP4", format: "mov", isImage: false };
const MP3: Container = { name: "MP3", format: "mp3", isImage: false };
const AAC: Container = { name: "AAC", format: "aac", isImage: false };

/** This is the whitelist: libavformat is never asked to guess a format. */
const SIGNATURES: [RegExp, Container][] = [
  [/^....(ftyp|styp|moov|moof|mdat|wide|free|skip)/s, MP4],
  [/^.E\xdf\xa3/s, { name: "Matroska", format: "matroska", isImage: false }],
  [/^OggS/, { name: "Ogg", format: "ogg", isImage: false }],
  [/^fLaC/, { name: "FLAC", format: "flac", isImage: false }],
  [/^(RIFF|RF64)....WAVE/s, { name: "WAV", format: "wav", isImage: false }],
  [/^RIFF....AVI /s, { name: "AVI", format: "avi", isImage: false }],
  [/^RIFF....WEBP/s, { name: "WebP", format: "webp", isImage: true }],
  [/^\xff\xd8\xff[\xc0-\xfe]/, { name: "JPEG", format: "mjpeg", isImage: true }],
  [/^\x89PNG\r\n/, { name: "PNG", format: "png", isImage: true }],
  [/^GIF8[79]a/, { name: "GIF", format: "gif", isImage: true }],
  [/^BM.{13}\0\0\0/s, { name: "BMP", format: "bmp", isImage: true }],
];

const TRANSPORT_SYNC_BYTE = 0x47;
const TRANSPORT_PACKET_SIZES = [188, 192, 204];

/** Whether sync bytes recur as in a transport stream, which may start anywhere, and so with any bytes. */
function hasTransportPackets(head: Uint8Array): boolean {
  return TRANSPORT_PACKET_SIZES.some((size) =>
    head.subarray(0, size).some((_, at) =>
      [0, 1, 2, 3].every((n) => head[at + n * size] === TRANSPORT_SYNC_BYTE)
    )
  );
}

function bySignature(head: Uint8Array): Container | null {
  const start = String.fromCharCode(...head.subarray(0, 20));
  return SIGNATURES.find(([pattern]) => pattern.test(start))?.[1] ?? null;
}

function bySyncWord(head: Uint8Array): Container | null {
  if (head[0] !== 0xff) return null;
  if ((head[1] & 0xf6) === 0xf0) return AAC;
  const hasValidRates = head[2] >> 4 !== 15 && (head[2] >> 2 & 3) !== 3;
  return (head[1] & 0xe0) === 0xe0 && (head[1] & 0x06) !== 0 && hasValidRates ? MP3 : null;
}

/** Whether the start of a stream looks like a container, but is too short for `containerOf` to be sure. */
export function needsLongerHead(head: Uint8Array): boolean {
  return head.length < SIGNATURE_BYTES &&
    (id3Bytes(head) > 0 || (bySignature(head) ?? bySyncWord(head)) !== null);
}

/** Null for a transport stream, and for what is unknown. */
export function containerOf(head: Uint8Array): Container | null {
  const tagBytes = id3Bytes(head);
  const rest = head.subarray(tagBytes);
  if (tagBytes) return hasTransportPackets(rest) ? null : bySignature(rest) ?? bySyncWord(rest) ?? MP3;
  return bySignature(head) ?? (hasTransportPackets(head) ? null : bySyncWord(head));
}
