// The upper of the two source levels: the one interface between containers and the player.
import type { ByteSource, ReadStop } from "../source/byte_source.ts";
import type { CodedFrame } from "../transport/coded_frame.ts";
import type { ElementaryStream, Service, ServiceSelection } from "../transport/service.ts";
import type { Orientation } from "../types/orientation.ts";
import type { SideReader } from "../transport/service_reader.ts";
import type { TextSink } from "../types/subtitle_unit.ts";
import type { DecoderSetup } from "../types/decoder_setup.ts";

/** Video, sound or another stream in a container. */
export interface Track extends Omit<ElementaryStream, "pid"> {
  /** Any whole number from 0 that is unique in the source. In a transport stream it is the PID. */
  id: number;
  /** Of video or an image that is not stored upright. */
  orientation?: Orientation;
  /**
   * Of video whose keyframes come without their parameter sets: those sets, each behind a start code.
   * Ingest puts them before every keyframe.
   */
  extradata?: Uint8Array;
}

/** A frame from a container other than a transport stream. */
export interface FileFrame extends CodedFrame {
  /** The same object for all the frames of a track. */
  setup?: DecoderSetup;
  /** It is decoded for the sake of later frames, but is not shown or heard. It has the time at which they begin. */
  hidden?: boolean;
}

/** What is being played: one service of a multiplex, or the whole of a file that has no services. */
export interface Program extends Omit<Service, "streams"> {
  tracks: readonly Track[];
}

/**
 * Takes what a Demuxer reads, and must not call back into it. Frames are valid only during the call, and are
 * framed as in a broadcast: video with start codes, and sound with its sync headers, unless they have a `setup`.
 */
export interface DemuxerSink {
  /** Before the first frame, and whenever the program or the two tracks that are delivered change. */
  onProgram(program: Program, video: Track | null, audio: Track | null): void;
  onVideoFrame(frame: FileFrame): void;
  onAudioFrame(frame: FileFrame): void;
  /** What the container states, for a source with no index of its own. */
  onDuration?(seconds: number): void;
  /** A fault that does not stop playback. */
  onWarning?(message: string): void;
  /** Only for a transport stream: takes the packets of subtitles and teletext. */
  readonly sideReader?: SideReader;
  /** For other containers: takes their text subtitles. */
  readonly textSink?: TextSink;
  /** Only for a transport stream: takes each chunk of the whole multiplex, for the guide. */
  onMultiplexBytes?(bytes: Uint8Array): void;
}

/** "starved": the source had nothing yet. */
export type ReadResult = "read" | "starved" | ReadStop;

/** Which keyframe a seek goes to: the last at or before a time (or else the first), or the first after it. */
export type SeekDirection = "backward" | "forward";

/** Makes coded frames of the bytes of one container format. It does not own its source. */
export interface Demuxer extends Disposable {
  /** Empty until the container has listed them. */
  readonly tracks: readonly Track[];
  /** In seconds, so far. Null for a source that is not seekable. */
  readonly duration: number | null;
  /** How many damaged packets have been met. */
  readonly damagedPackets: number;
  /**
   * Reads the container's next packet, or as many as came in one chunk, and gives the sink the frames that this
   * completes. They are passed and not returned, so that none has to be copied and queued.
   *
   * @throws {YagiError} if the source cannot be read, or has nothing to play.
   */
  readPacket(): ReadResult;
  /**
   * After "end": gives the sink the frames that were held back.
   *
   * @throws {YagiError} if there has been no frame at all.
   */
  flush(): void;
  /** Goes to a keyframe, and returns its time in seconds. Null if there is none: seek again before reading. */
  seek(seconds: number, direction: SeekDirection): number | null;
  /** Goes to the very beginning of a seekable source, which may be before its first keyframe. */
  seekToStart(): void;
  /** Delivers this sound track from now on, while the program has it. */
  selectAudio(trackId: number): void;
}

export interface DemuxerInput {
  source: ByteSource;
  /** Bytes that probing took from a source that cannot seek back. They come before its next `read`. */
  head: Uint8Array;
  selection: ServiceSelection;
  sink: DemuxerSink;
  /** A command is waiting, so a read that waits for the source must give up. */
  isInterrupted?(): boolean;
}

/** A row in the table of demuxers. */
export interface DemuxerFormat {
  /** `head` is the start of the source: at least `PROBE_BYTES`, unless there is no more. */
  probe(head: Uint8Array): boolean;
  open(input: DemuxerInput, head: Uint8Array): Demuxer;
}
