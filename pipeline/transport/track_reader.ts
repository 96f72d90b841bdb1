import { AudioFramer } from "./audio/audio_framer.ts";
import { DTS_SYNTAX } from "./audio/dts_header.ts";
import { OpusFramer } from "./audio/opus_framer.ts";
import type { AudioCodec, CodedFrame, VideoCodec } from "./coded_frame.ts";
import type { Packet } from "./packets/packet.ts";
import { PesReader } from "./pes/pes_reader.ts";
import type { ElementaryStream } from "./service.ts";
import type { TransportCounts } from "./transport_counts.ts";
import { VideoFramer } from "./video/video_framer.ts";

export interface FrameSink {
  onVideoFrame(frame: CodedFrame<VideoCodec>): void;
  onAudioFrame(frame: CodedFrame<AudioCodec>): void;
}

function newAudioFramer(codec: string, onFrame: FrameSink["onAudioFrame"]): AudioFramer | OpusFramer {
  if (codec === "opus") return new OpusFramer(onFrame);
  return new AudioFramer(onFrame, codec === "dts" ? DTS_SYNTAX : undefined);
}

/** Turns the packets of one playable stream into frames. */
export class TrackReader {
  readonly pid: number;
  /** The codec that the tables or the census gave last. */
  #expectedCodec: string;
  #audioCodec: string;
  readonly #framer: VideoFramer | AudioFramer | OpusFramer;
  readonly #pes: PesReader;

  constructor(stream: ElementaryStream, counts: TransportCounts, sink: FrameSink) {
    this.pid = stream.pid;
    this.#expectedCodec = this.#audioCodec = stream.codec;
    this.#framer = stream.kind === "video"
      ? new VideoFramer(stream.codec as VideoCodec, counts, (frame) => sink.onVideoFrame(frame))
      : newAudioFramer(stream.codec, (frame) => {
        this.#audioCodec = frame.codec;
        sink.onAudioFrame(frame);
      });
    this.#pes = new PesReader(stream.kind === "video" ? "video" : "audio", counts, this.#framer);
  }

  /** What the frames really are. */
  get codec(): string {
    return this.#framer instanceof VideoFramer ? this.#framer.codec : this.#audioCodec;
  }

  /** Takes note of a new description. False when it is of another stream, which needs a new reader. */
  continueAs(stream: ElementaryStream): boolean {
    if (stream.pid !== this.pid) return false;
    if (stream.codec !== this.#expectedCodec && stream.codec !== this.codec) return false;
    this.#expectedCodec = stream.codec;
    return true;
  }

  push(packet: Packet): void {
    this.#pes.push(packet);
    if (this.#pes.complete && this.#framer instanceof VideoFramer && this.#framer.endsSequence) this.flush();
  }

  /** For a track that has gone quiet: emits the frame in hand if its PES packet is known to be whole. */
  flushIfComplete(): void {
    if (this.#pes.complete) this.flush();
  }

  flush(): void {
    this.#framer.flush();
    this.#pes.reset();
  }

  reset(): void {
    this.#framer.reset();
    this.#pes.reset();
  }
}
