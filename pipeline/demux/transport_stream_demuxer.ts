import type { ByteSource } from "../source/byte_source.ts";
import type { ElementaryStream } from "../transport/service.ts";
import { ServiceDemuxer } from "../transport/service_demuxer.ts";
import type { Demuxer, DemuxerInput, DemuxerSink, ReadResult, SeekDirection, Track } from "./demuxer.ts";

function toTrack({ pid, kind, codec, language }: ElementaryStream): Track {
  return { id: pid, kind, codec, language };
}

/** One service of an MPEG transport stream. Its keyframes carry their parameter sets, so there is no extradata. */
export class TransportStreamDemuxer implements Demuxer {
  tracks: readonly Track[] = [];
  readonly #source: ByteSource;
  readonly #sink: DemuxerSink;
  readonly #parser: ServiceDemuxer;
  #head: Uint8Array | null;

  constructor({ source, head, selection, sink }: DemuxerInput) {
    this.#source = source;
    this.#sink = sink;
    this.#head = head.length > 0 ? head : null;
    this.#parser = new ServiceDemuxer(selection, {
      sideReader: sink.sideReader,
      onService: ({ streams, ...service }, video, audio) => {
        this.tracks = streams.map(toTrack);
        sink.onProgram({ ...service, tracks: this.tracks }, video && toTrack(video), audio && toTrack(audio));
      },
      onVideoFrame: (frame) => sink.onVideoFrame(frame),
      onAudioFrame: (frame) => sink.onAudioFrame(frame),
    });
  }

  get duration(): number | null {
    return this.#source.index?.endSeconds ?? null;
  }

  get damagedPackets(): number {
    const { syncLosses, transportErrors, continuityErrors, crcErrors } = this.#parser.counts;
    return syncLosses + transportErrors + continuityErrors + crcErrors;
  }

  readPacket(): ReadResult {
    const bytes = this.#head ?? this.#source.read();
    this.#head = null;
    if (typeof bytes === "string") return bytes;
    this.#parser.push(bytes);
    this.#sink.onMultiplexBytes?.(bytes);
    return bytes.length > 0 ? "read" : "starved";
  }

  flush(): void {
    this.#parser.end();
  }

  seek(seconds: number, direction: SeekDirection): number | null {
    const { index } = this.#source;
    const entry = direction === "forward" ? index?.entryAfter(seconds) : index?.entryAt(seconds);
    if (!entry) return null;
    this.#moveTo(entry.position);
    return entry.seconds;
  }

  seekToStart(): void {
    this.#moveTo(0);
  }

  selectAudio(trackId: number): void {
    this.#parser.chooseAudio(trackId);
  }

  #moveTo(position: number): void {
    this.#source.seek?.(position);
    this.#parser.reset();
  }

  [Symbol.dispose](): void {
    // It holds only memory that the garbage collector frees.
  }
}
