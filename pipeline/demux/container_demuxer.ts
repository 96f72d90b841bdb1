// MP4, Matroska, audio files and the like, by way of libavformat.
import { YagiError } from "../base/errors.ts";
import type {
  ContainerPacket,
  ContainerReader,
  ContainerTrack,
} from "../source/container/container_reader.ts";
import { openContainer } from "../source/container/open_container.ts";
import type { Container } from "../source/container/signatures.ts";
import { TICKS_PER_SECOND } from "../transport/coded_frame.ts";
import { isTextCodec } from "../transport/subtitles/text_markup.ts";
import type { DecoderSetup } from "../types/decoder_setup.ts";
import { MAX_AUDIO_FRAME_BYTES, MAX_VIDEO_FRAME_BYTES } from "../threads/packet_ring.ts";
import { chooseContainerTracks, decoderSetups, programOf, toTrack } from "./container_tracks.ts";
import type { Demuxer, DemuxerInput, FileFrame, ReadResult, SeekDirection, Track } from "./demuxer.ts";
import { Interleaver } from "./interleaver.ts";
import { Interrupted, SourceInput } from "./source_input.ts";

/** The start is known only to the microsecond, and Matroska's times only to the millisecond. */
const ROUNDING_TICKS = TICKS_PER_SECOND / 1000;
/** So much of the sound before the start is decoded, for the overlap with what follows. */
const PRIMING_TICKS = TICKS_PER_SECOND / 10;
const MAX_STREAM_SKEW_TICKS = 5 * TICKS_PER_SECOND;
/** An index may name a keyframe that is shown after the time that was asked for. These go further back. */
const SEEK_MARGINS_TICKS = [0, 0.5, 2, 8].map((seconds) => seconds * TICKS_PER_SECOND);
/** A file that ends this long before its stated duration is cut short. */
const MISSING_END_SECONDS = 1;

/** An open container, and the tracks that are played. */
interface Opened {
  reader: ContainerReader;
  video: ContainerTrack | null;
  audio: ContainerTrack | null;
  queue: Interleaver;
  setups: Map<number, DecoderSetup>;
}

/** Its times count from the start of the content. */
export class ContainerDemuxer implements Demuxer {
  tracks: readonly Track[] = [];
  readonly #source: SourceInput;
  #opened: Opened | null = null;
  #chosenAudioId = -1;
  #isAnnounced = false;
  #isAtSourceStart = false;
  #hasMoved = false;
  #hasEnded = false;
  /** The keyframe that a seek found. It goes out first, without waiting for the sound. */
  #keyframe: ContainerPacket | null = null;
  #endTicks = NaN;
  #earlierDamage = 0;

  constructor(private readonly container: Container, private readonly input: DemuxerInput) {
    this.#source = new SourceInput(input);
  }

  get duration(): number | null {
    return this.input.source.index?.endSeconds ?? null;
  }

  get damagedPackets(): number {
    return this.#earlierDamage + (this.#opened?.reader.damagedPackets ?? 0);
  }

  #open(): Opened {
    if (this.#opened) return this.#opened;
    const { head, selection, source } = this.input;
    using owned = new DisposableStack();
    this.#source.rewind();
    const reader = owned.use(openContainer(this.container, this.#source, head));
    this.#source.endOpening();
    const setups = decoderSetups(reader);
    const { video, audio } = chooseContainerTracks(reader, setups, selection.languages);
    this.tracks = reader.tracks.map(toTrack);
    this.#opened = {
      reader,
      video,
      audio,
      queue: new Interleaver(Boolean(video && audio), source.seek ? Infinity : MAX_STREAM_SKEW_TICKS),
      setups,
    };
    owned.move();
    this.selectAudio(this.#chosenAudioId);
    return this.#opened;
  }

  readPacket(): ReadResult {
    try {
      if (!this.#isAtSourceStart) this.#goToSourceStart();
      const opened = this.#open();
      if (!this.#isAnnounced) this.#announce(opened);
      const packet = this.#keyframe ?? opened.queue.take(this.#hasEnded);
      this.#keyframe = null;
      if (packet) this.#deliver(opened, packet);
      else if (this.#hasEnded) return "end";
      else {
        const next = this.#read(opened);
        if (next) opened.queue.push(next);
      }
      return "read";
    } catch (error) {
      if (error instanceof Interrupted) return "starved";
      throw error;
    }
  }

  #goToSourceStart(): void {
    const { seconds = 0, afterSeconds = -Infinity } = this.input.source.start ?? {};
    const foundSeconds = seconds > 0 ? this.seek(seconds, "backward") : null;
    if (
      foundSeconds !== null && foundSeconds <= afterSeconds && this.seek(afterSeconds, "forward") === null
    ) {
      this.seek(seconds, "backward");
    }
    this.#isAtSourceStart = true;
  }

  #announce({ reader, video, audio }: Opened): void {
    const { sink } = this.input;
    this.#isAnnounced = true;
    sink.textSink?.declareText(
      reader.tracks.filter(({ kind, codec }) => kind === "subtitle" && isTextCodec(codec))
        .map(({ index, codec, language, isForHardOfHearing }) => (
          { id: index, codec, language, hardOfHearing: isForHardOfHearing }
        )),
    );
    if (reader.durationSeconds) sink.onDuration?.(reader.durationSeconds);
    sink.onProgram(programOf(reader), video && toTrack(video), audio && toTrack(audio));
  }

  /** Null at the end, and for a packet that is neither sound nor the played picture. */
  #read({ reader, video, setups }: Opened): ContainerPacket | null {
    this.#hasMoved = true;
    const packet = reader.read();
    this.#hasEnded = !packet;
    if (!packet) return null;
    // AVI has no PTS. Keyframes get one, and the decoder times the pictures between them.
    if (Number.isNaN(packet.ptsTicks) && packet.keyframe) packet.ptsTicks = packet.dtsTicks;
    packet.ptsTicks -= reader.startTicks;
    packet.dtsTicks -= reader.startTicks;
    const endTicks = (packet.ptsTicks || packet.dtsTicks || 0) + packet.durationTicks;
    if (!(endTicks <= this.#endTicks)) this.#endTicks = endTicks;
    if (packet.track.kind === "subtitle") this.input.sink.textSink?.pushText(packet.track.index, packet);
    const { track } = packet;
    return track === video || (track.kind === "audio" && setups.has(track.index)) ? packet : null;
  }

  #deliver({ video, audio, setups }: Opened, packet: ContainerPacket): void {
    const { track, bytes, ptsTicks, durationTicks } = packet;
    if (track !== video && (track !== audio || ptsTicks + durationTicks < -PRIMING_TICKS)) return;
    const maxBytes = track === video ? MAX_VIDEO_FRAME_BYTES : MAX_AUDIO_FRAME_BYTES;
    if (bytes.length > maxBytes) {
      const message = `A frame of ${track.codec} is larger than ${maxBytes / 2 ** 20} MiB`;
      throw new YagiError("unsupported", `${message}: convert the file to a lower bit rate`);
    }
    const hidden = track === video
      ? ptsTicks < -ROUNDING_TICKS
      : ptsTicks < 0 && ptsTicks + durationTicks <= 0;
    const hasPts = !Number.isNaN(ptsTicks);
    const frame: FileFrame = {
      codec: track.codec,
      bytes,
      ptsTicks: hidden ? 0 : ptsTicks,
      dtsTicks: hidden ? 0 : ptsTicks,
      durationTicks: hidden ? 1 : hasPts || track === audio ? durationTicks : 0,
      keyframe: packet.keyframe || track === audio,
      afterLoss: false,
      exactTime: true,
      hidden,
      setup: setups.get(track.index),
    };
    if (track === video) this.input.sink.onVideoFrame(frame);
    else this.input.sink.onAudioFrame(frame);
  }

  flush(): void {
    const { name, format } = this.container;
    if (Number.isNaN(this.#endTicks)) {
      throw new YagiError(
        "nothing-to-play",
        `The ${name} file is cut short before its first frame: get a new copy`,
      );
    }
    // The duration of bare MPEG audio may be a guess from its bit rate.
    const statedSeconds = format === "mp3" || format === "aac"
      ? 0
      : this.#opened?.reader.durationSeconds ?? 0;
    const endSeconds = this.#endTicks / TICKS_PER_SECOND;
    if (endSeconds > statedSeconds - MISSING_END_SECONDS) return;
    this.input.sink.onWarning?.(
      `The ${name} file is cut short: it ends after ${endSeconds.toFixed(0)} of its ${
        statedSeconds.toFixed(0)
      } s`,
    );
  }

  seek(seconds: number, direction: SeekDirection): number | null {
    if (!this.input.source.seek) return null;
    const opened = this.#open();
    if (!this.#isAnnounced) this.#announce(opened);
    const ticks = seconds * TICKS_PER_SECOND;
    let keyframe: ContainerPacket | null = null;
    if (direction === "forward") {
      keyframe = this.#moveTo(opened, ticks, "forward");
      while (keyframe && keyframe.ptsTicks <= ticks) keyframe = this.#readToKeyframe(opened);
    } else {
      for (const margin of SEEK_MARGINS_TICKS) {
        keyframe = this.#moveTo(opened, ticks - margin, "backward");
        if (keyframe && (keyframe.ptsTicks <= ticks || ticks <= margin)) break;
      }
      if (!keyframe) {
        this.seekToStart();
        keyframe = this.#readToKeyframe(this.#open());
      }
    }
    this.#keyframe = keyframe;
    return keyframe && Math.max(0, keyframe.ptsTicks / TICKS_PER_SECOND);
  }

  #moveTo(opened: Opened, ticks: number, direction: SeekDirection): ContainerPacket | null {
    const { reader, video, audio, queue } = opened;
    this.#hasMoved = true;
    if (!reader.seek((video ?? audio)!, Math.max(0, ticks) + reader.startTicks, direction)) return null;
    queue.clear();
    this.#hasEnded = false;
    return this.#readToKeyframe(opened);
  }

  /** Keeps the sound that it passes, which may be stored before its pictures. */
  #readToKeyframe(opened: Opened): ContainerPacket | null {
    const { video, audio, queue } = opened;
    while (!this.#hasEnded && !this.input.isInterrupted?.()) {
      const packet = this.#read(opened);
      if (!packet) continue;
      const canStart = (packet.keyframe || !video) && !Number.isNaN(packet.ptsTicks);
      if (packet.track === (video ?? audio) && canStart) return packet;
      if (queue.isFull) queue.clear();
      if (packet.track !== video) queue.push(packet);
    }
    return null;
  }

  /** No demuxer's seek is sure to reach the very first packet, so the container is opened again. */
  seekToStart(): void {
    if (!this.#hasMoved) return;
    this[Symbol.dispose]();
    this.#keyframe = null;
    this.#hasMoved = this.#hasEnded = false;
  }

  selectAudio(trackId: number): void {
    this.#chosenAudioId = trackId;
    const opened = this.#opened;
    const track = opened?.reader.tracks[trackId];
    if (!opened || track?.kind !== "audio" || !opened.setups.has(trackId) || track === opened.audio) return;
    opened.audio = track;
    this.#isAnnounced = false;
  }

  [Symbol.dispose](): void {
    this.#earlierDamage = this.damagedPackets;
    this.#opened?.reader[Symbol.dispose]();
    this.#opened = null;
  }
}
