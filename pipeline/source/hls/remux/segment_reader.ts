// What the readers of each form of segment have in common.
import type { TrackFormat } from "../../../transport/mux/declarations.ts";
import type { MuxFrame } from "../../../transport/mux/transport_muxer.ts";

/** The first track of a kind in one variant continues as the first of that kind in the next, and so on. */
export interface SegmentTrack extends TrackFormat {
  /** "side" is teletext and subtitles. */
  kind: "video" | "audio" | "side";
}

/** With the segment's own timestamps. Its data is the payload of a PES packet, and is not reused. */
export interface SegmentFrame extends Required<MuxFrame> {
  /** 0 if it is not known. */
  durationTicks: number;
}

export interface SegmentSink {
  /** Before their frames. One track's frames may come up to `maxSkewTicks` later than another's. */
  onTracks(tracks: readonly SegmentTrack[], maxSkewTicks: number): void;
  onFrame(track: SegmentTrack, frame: SegmentFrame): void;
}

/** Reads segments that follow on from one another. Its methods throw a YagiError for one that it cannot read. */
export interface SegmentReader {
  /** What takes long is returned as steps, all of which the caller must take. */
  push(bytes: Uint8Array): Iterable<void> | void;
  endSegment(): Iterable<void> | void;
  /** No segment will follow on, so it hands over what it has held back. */
  flush(): void;
}
