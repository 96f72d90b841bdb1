// Cuts a stream down to the tracks that this browser can decode. mpegts.js trusts the PMT, takes its first sound track
// whatever that is, and passes over what it does not know without a word, so Yagi's own demuxer goes before it.
import { joinBytes } from "../../../../../pipeline/transport/bytes.ts";
import type { CodedFrame } from "../../../../../pipeline/transport/coded_frame.ts";
import { type MuxTrack, TransportMuxer } from "../../../../../pipeline/transport/mux/transport_muxer.ts";
import type { ElementaryStream, Service } from "../../../../../pipeline/transport/service.ts";
import { ServiceDemuxer } from "../../../../../pipeline/transport/service_demuxer.ts";
import { TimestampJoiner } from "./timestamp_joiner.ts";

/** What MediaSource is asked about each codec that mpegts.js can pass on. Firefox takes MPEG sound only in MP4. */
const MEDIA_TYPES: Record<string, string[] | undefined> = {
  h264: ['video/mp4; codecs="avc1.640028"'],
  hevc: ['video/mp4; codecs="hvc1.1.6.L123.B0"'],
  aac: ['audio/mp4; codecs="mp4a.40.2"'],
  aac_latm: ['audio/mp4; codecs="mp4a.40.2"'],
  ac3: ['audio/mp4; codecs="ac-3"'],
  mp2: ["audio/mpeg", 'audio/mp4; codecs="mp3"'],
  mp3: ["audio/mpeg", 'audio/mp4; codecs="mp3"'],
  opus: ['audio/mp4; codecs="opus"'],
};
/** mpegts.js knows AC-3 only by ATSC's stream type. */
const ATSC_AC3 = { streamType: 0x81, descriptors: [] };
const VIDEO_TRACK = 0;
const AUDIO_TRACK = 1;

/** By FFmpeg's names. */
export interface TrackChoice {
  video: string | null;
  audio: string | null;
  /** What the stream has and the browser cannot decode. */
  refusedVideo: string | null;
  refusedAudio: string | null;
}

export function canDecode(codec: string): boolean {
  // An iPhone has only ManagedMediaSource.
  const sources = globalThis as { MediaSource?: typeof MediaSource; ManagedMediaSource?: typeof MediaSource };
  const source = sources.MediaSource ?? sources.ManagedMediaSource;
  return MEDIA_TYPES[codec]?.some((type) => source?.isTypeSupported(type)) ?? false;
}

export class BrowserRemuxer {
  /** Null until the stream has shown what it holds. It is a new object whenever the codecs change. */
  choice: TrackChoice | null = null;
  readonly #demuxer: ServiceDemuxer;
  readonly #muxer = new TransportMuxer((packets) => this.#output.push(packets));
  readonly #joiner = new TimestampJoiner();
  readonly #triedPids = new Set<number>();
  #output: Uint8Array[] = [];
  #nextAudioPid: number | null = null;
  #hasKeyframe = false;

  constructor(private readonly isDecodable: (codec: string) => boolean, languages: readonly string[]) {
    this.#demuxer = new ServiceDemuxer({ languages }, {
      onService: (service, video, audio) => this.#choose(service, video, audio),
      onVideoFrame: (frame) => {
        this.#hasKeyframe ||= frame.keyframe;
        if (this.#hasKeyframe) this.#write(VIDEO_TRACK, frame);
      },
      onAudioFrame: (frame) => this.#write(AUDIO_TRACK, frame),
    });
  }

  /** Takes the next bytes, or null at the end, and returns whole packets. @throws {YagiError} */
  push(bytes: Uint8Array | null): Uint8Array {
    if (bytes) this.#demuxer.push(bytes);
    else this.#demuxer.end();
    if (this.#nextAudioPid !== null) this.#demuxer.chooseAudio(this.#nextAudioPid);
    this.#nextAudioPid = null;
    return joinBytes(this.#output.splice(0));
  }

  #choose({ streams }: Service, video: ElementaryStream | null, audio: ElementaryStream | null): void {
    if (audio && !this.isDecodable(audio.codec)) {
      const other = streams.find(({ kind, codec, pid }) =>
        kind === "audio" && this.isDecodable(codec) && !this.#triedPids.has(pid)
      );
      if (other) {
        this.#triedPids.add(this.#nextAudioPid = other.pid);
        audio = other;
      }
    }
    const sort = (kind: string, stream: ElementaryStream | null): [string | null, string | null] => {
      const codec = (stream ?? streams.find((each) => each.kind === kind))?.codec ?? null;
      return stream && this.isDecodable(stream.codec) ? [codec, null] : [null, codec];
    };
    const [[videoCodec, refusedVideo], [audioCodec, refusedAudio]] = [
      sort("video", video),
      sort("audio", audio),
    ];
    const choice = { video: videoCodec, audio: audioCodec, refusedVideo, refusedAudio };
    if (JSON.stringify(choice) === JSON.stringify(this.choice)) return;
    this.choice = choice;
    const tracks: MuxTrack[] = [];
    if (videoCodec) tracks.push({ id: VIDEO_TRACK, codec: videoCodec });
    if (audioCodec) {
      tracks.push({
        id: AUDIO_TRACK,
        codec: audioCodec,
        declaration: audioCodec === "ac3" ? ATSC_AC3 : undefined,
      });
    }
    this.#muxer.setProgram({ tracks });
  }

  #write(track: number, { codec, bytes, ptsTicks, dtsTicks, keyframe }: CodedFrame): void {
    if (codec !== this.choice?.[track === VIDEO_TRACK ? "video" : "audio"]) return;
    const offset = this.#joiner.offsetFor(track, dtsTicks);
    this.#muxer.writeFrame(track, { data: bytes, pts: ptsTicks + offset, dts: dtsTicks + offset, keyframe });
  }
}
