import { BareAudioReader } from "../../../transport/audio/bare_audio.ts";
import type { SegmentReader, SegmentSink, SegmentTrack } from "./segment_reader.ts";

/** ADTS, MP3, AC-3 or E-AC-3 behind an ID3 tag: RFC 8216, 3.4. */
export class PackedAudioSegments implements SegmentReader {
  readonly #reader: BareAudioReader;

  constructor(sink: SegmentSink) {
    let track: SegmentTrack | undefined;
    this.#reader = new BareAudioReader(({ codec, bytes, ptsTicks, durationTicks }) => {
      if (track?.codec !== codec) {
        track = { kind: "audio", codec };
        sink.onTracks([track], 0);
      }
      sink.onFrame(track, {
        data: bytes.slice(),
        pts: ptsTicks,
        dts: ptsTicks,
        keyframe: true,
        durationTicks,
      });
    });
  }

  push(bytes: Uint8Array): void {
    this.#reader.push(bytes);
  }

  endSegment(): void {
    this.flush();
  }

  flush(): void {
    this.#reader.flush();
  }
}
