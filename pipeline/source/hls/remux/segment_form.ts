// Tells the forms of segment apart by their first bytes, since their names and content types may be anything.
import { hasFramesAt, id3Bytes } from "../../../transport/audio/bare_audio.ts";
import { findSync } from "../../network/stream_packets.ts";
import { PackedAudioSegments } from "./packed_audio_segments.ts";
import type { SegmentReader, SegmentSink } from "./segment_reader.ts";
import { TransportSegments } from "./transport_segments.ts";

export type SegmentForm = "transport" | "mp4" | "packed-audio";

/** Holds two of the longest audio frames. */
const SNIFF_BYTES = 12 * 1024;
const MAX_TAG_BYTES = 2 ** 20;

/** Null if it takes more bytes to tell. What is of no known form may be junk before transport packets. */
export function segmentFormOf(head: Uint8Array, isWhole: boolean): SegmentForm | null {
  if (/^(ftyp|styp|moov|moof|sidx|emsg|prft|free)$/.test(String.fromCharCode(...head.subarray(4, 8)))) {
    return "mp4";
  }
  let rest = head;
  while (id3Bytes(rest) > 0) rest = rest.subarray(id3Bytes(rest));
  if (hasFramesAt(rest, 0, 2)) return "packed-audio";
  if (findSync(rest) || rest.length >= SNIFF_BYTES) return "transport";
  if (!isWhole && head.length < MAX_TAG_BYTES) return null;
  return rest === head ? "transport" : "packed-audio";
}

export async function openSegmentReader(
  form: SegmentForm,
  sink: SegmentSink,
  init?: Uint8Array,
): Promise<SegmentReader> {
  if (form === "mp4") return new (await import("./mp4_segments.ts")).Mp4Segments(sink, init);
  return form === "transport" ? new TransportSegments(sink, init) : new PackedAudioSegments(sink);
}
