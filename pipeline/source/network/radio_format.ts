// Recognises internet radio, without loading what plays it.
import { hasFramesAt, id3Bytes } from "../../transport/audio/bare_audio.ts";
import { PACKET_BYTES } from "../../transport/packets/packet.ts";
import { findSync } from "./stream_packets.ts";

/** A server may begin in the middle of a frame. */
const MAX_FIRST_FRAME_AT = 2048;
const MAX_MIRRORS = 16;

/** For an answer that is in no container with a signature. */
export function isBareAudio(head: Uint8Array, contentType: string): boolean {
  const sync = findSync(head);
  const isCalledAudio = /^audio\/(x-)?(mpeg|mp3|aacp?)\b/i.test(contentType);
  // MP3 at 64 kbit/s has frames of 192 bytes, which can pass for packets with timestamps.
  if (sync) return isCalledAudio && sync.packetBytes !== PACKET_BYTES;
  return (isCalledAudio && head.length > 0) || id3Bytes(head) > 0 ||
    head.subarray(0, MAX_FIRST_FRAME_AT).some((_, at) => hasFramesAt(head, at, 3));
}

/** The HTTP addresses in a station's PLS file, which are mirrors of one stream. Empty for any other list. */
export function mirrorsIn(playlist: string): string[] {
  if (!/^\s*\[playlist\]/i.test(playlist)) return [];
  const addresses = playlist.match(/(?<=^File\d{1,9}=)https?:\/\/\S+/gim) ?? [];
  return addresses.length <= MAX_MIRRORS ? addresses : [];
}
