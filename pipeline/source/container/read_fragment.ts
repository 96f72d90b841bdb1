// A segment of fragmented MP4, as the frames that a transport stream would carry.
import { YagiError } from "../../base/errors.ts";
import { joinBytes } from "../../transport/bytes.ts";
import { adtsReframer, type Reframer } from "./broadcast_framing.ts";
import { bytesInput, ContainerReader, type ContainerTrack } from "./container_reader.ts";
import { MP4 } from "./signatures.ts";

/** Parameter sets and headers make the frames larger than their samples, but not by this factor. */
const MAX_GROWTH = 16;

export interface FragmentTrack {
  id: number;
  kind: ContainerTrack["kind"];
  codec: string;
  language: string | null;
  channels: number;
}

/** Times are in ticks of 90 kHz, as the fragment states them. */
export interface FragmentFrame {
  trackId: number;
  /** Annex B with the parameter sets on keyframes, ADTS for AAC, and otherwise as stored. */
  data: Uint8Array;
  pts: number;
  dts: number;
  duration: number;
  keyframe: boolean;
}

function audioReframer({ codec, parameters: { extradata } }: ContainerTrack): Reframer | null {
  if (codec !== "aac") return null;
  const reframer = extradata && adtsReframer(extradata);
  if (reframer) return reframer;
  throw new YagiError("unsupported", "The AAC sound has a profile or channel layout that ADTS cannot carry");
}

/**
 * `init` is the initialization section. `onTracks` is called first. The frames are in the order of the file, and are
 * read one at a time, so that the caller can pause in a large fragment.
 *
 * @throws {YagiError} if either part is damaged, or the content is encrypted.
 */
export function* readFragment(
  init: Uint8Array,
  fragment: Uint8Array,
  onTracks: (tracks: FragmentTrack[]) => void,
): Generator<FragmentFrame> {
  using reader = new ContainerReader(MP4, bytesInput(joinBytes([init, fragment])), { readsAhead: false });
  const reframers = reader.tracks.map(audioReframer);
  onTracks(reader.tracks.map(({ index, kind, codec, language, parameters }) => (
    { id: index, kind, codec, language, channels: parameters.channels ?? 0 }
  )));
  let totalBytes = 0;
  for (let packet; (packet = reader.read());) {
    const { track: { index }, bytes, ptsTicks: pts, dtsTicks: dts, durationTicks: duration, keyframe } =
      packet;
    const data = reframers[index]?.(bytes, keyframe) ?? bytes;
    yield { trackId: index, data, pts, dts, duration, keyframe };
    // Samples may overlap, so that a small fragment could stand for any amount.
    totalBytes += data.length;
    if (totalBytes > MAX_GROWTH * (init.length + fragment.length)) {
      throw new YagiError(
        "unreadable-source",
        "The MP4 fragment is damaged: its samples are larger than it is",
      );
    }
  }
  if (totalBytes === 0 && reader.damagedPackets > 0) {
    throw new YagiError("unreadable-source", "The MP4 fragment is damaged or cut short");
  }
}
