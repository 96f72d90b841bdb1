import type { AudioCodec, CodedFrame, VideoCodec } from "./coded_frame.ts";
import { type KnownService, toService } from "./multiplex.ts";
import type { Packet } from "./packets/packet.ts";
import type { PacketBacklog } from "./packets/packet_backlog.ts";
import type { ElementaryStream, Service } from "./service.ts";
import type { DeclaredStream } from "./tables/pmt.ts";
import type { Tracks } from "./track_choice.ts";
import { type FrameSink, TrackReader } from "./track_reader.ts";
import type { TransportCounts } from "./transport_counts.ts";
import { STILL_PICTURE_WAIT_TICKS } from "./waits.ts";

/** Reads streams of the service besides its pictures and sound. */
export interface SideReader {
  /** Called whenever the streams may have changed. Returns the PIDs that it has just taken up. */
  follow(streams: readonly DeclaredStream[]): number[];
  /** False when the packet is of none of its streams. */
  push(packet: Packet): boolean;
  /** After a seek. */
  reset(): void;
}

/** Takes one service's frames. */
export interface ServiceSink extends FrameSink {
  readonly sideReader?: SideReader;
  /**
   * Before the first frame, and whenever the service, its name or the chosen tracks change; after the old
   * tracks' last frames were flushed. Every frame has the codec that the latest call gave for its track.
   */
  onService(service: Service, video: ElementaryStream | null, audio: ElementaryStream | null): void;
}

/** The state of the video or the audio track, which outlasts a change of PID. */
class Slot {
  reader: TrackReader | null = null;
  announcedCodec: string | undefined;
  lastPacketTicks: number = 0;
  /** Backlog packets before this one ran alongside what has been played, and would repeat its time. */
  replayFromIndex: number = 0;
}

/** Reads the chosen tracks, and notifies the sink when they change. */
export class ServiceReader implements FrameSink {
  /** A frame has been delivered. */
  hasBegun: boolean = false;
  #service: Service | null = null;
  #announcement: string = "";
  readonly #video: Slot = new Slot();
  readonly #audio: Slot = new Slot();
  readonly #slots: readonly Slot[] = [this.#video, this.#audio];

  constructor(
    private readonly counts: TransportCounts,
    private readonly backlog: PacketBacklog,
    private readonly sink: ServiceSink,
  ) {}

  /** Null while none is being read. */
  get service(): Service | null {
    return this.#service;
  }

  /** When either track last had a packet. */
  get lastPacketTicks(): number {
    return Math.max(this.#video.lastPacketTicks, this.#audio.lastPacketTicks);
  }

  /** Returns false when the packet is of no stream that is read. */
  push(packet: Packet, nowTicks: number): boolean {
    const slot: Slot = packet.pid === this.#video.reader?.pid ? this.#video : this.#audio;
    if (packet.pid !== slot.reader?.pid) return this.sink.sideReader?.push(packet) ?? false;
    if (!packet.hasPayload) return true;
    slot.lastPacketTicks = nowTicks;
    slot.replayFromIndex = this.backlog.endIndex;
    slot.reader.push(packet);
    return true;
  }

  /** Tracks that stay the same are not disturbed. New ones start with what the backlog has of them. */
  play(service: KnownService, tracks: Tracks, nowTicks: number): void {
    const changes: [Slot, ElementaryStream | null][] = [];
    for (const [slot, stream] of [[this.#video, tracks.video], [this.#audio, tracks.audio]] as const) {
      const stays: boolean = stream === null
        ? slot.reader === null
        : slot.reader?.continueAs(stream) === true;
      if (!stays) changes.push([slot, stream]);
    }
    for (const [slot] of changes) slot.reader?.flush();
    for (const [slot, stream] of changes) {
      slot.reader = stream === null ? null : new TrackReader(stream, this.counts, this);
      slot.lastPacketTicks = nowTicks;
    }
    this.#service = service;
    this.#announce();
    if (changes.length > 0) this.#replay(changes.map(([slot]) => slot));
    const { sideReader } = this.sink;
    const sidePids: number[] = sideReader?.follow(service.streams) ?? [];
    if (sidePids.length === 0) return;
    this.backlog.forEach((packet: Packet): void => {
      if (sidePids.includes(packet.pid)) sideReader!.push(packet);
    });
  }

  /** Emits the last frames and lets go of the service. */
  stop(): void {
    this.flush();
    this.#video.reader = this.#audio.reader = this.#service = null;
  }

  flush(): void {
    for (const { reader } of this.#slots) reader?.flush();
  }

  reset(): void {
    for (const { reader } of this.#slots) reader?.reset();
    this.sink.sideReader?.reset();
  }

  /** A still picture would otherwise wait for the next, which may be minutes away. */
  releaseStillPicture(nowTicks: number): void {
    if (nowTicks - this.#video.lastPacketTicks >= STILL_PICTURE_WAIT_TICKS) {
      this.#video.reader?.flushIfComplete();
    }
  }

  onVideoFrame(frame: CodedFrame<VideoCodec>): void {
    if (frame.codec !== this.#video.announcedCodec) this.#announce();
    this.hasBegun = true;
    this.sink.onVideoFrame(frame);
  }

  onAudioFrame(frame: CodedFrame<AudioCodec>): void {
    if (frame.codec !== this.#audio.announcedCodec) this.#announce();
    this.hasBegun = true;
    this.sink.onAudioFrame(frame);
  }

  #replay(slots: readonly Slot[]): void {
    this.backlog.forEach((packet: Packet, index: number): void => {
      for (const { reader, replayFromIndex } of slots) {
        if (packet.pid === reader?.pid && index >= replayFromIndex) reader.push(packet);
      }
    });
    for (const slot of slots) if (slot.reader !== null) slot.replayFromIndex = this.backlog.endIndex;
  }

  #announce(): void {
    if (this.#service === null) return;
    const service: Service = toService(this.#service);
    const [video, audio] = this.#slots.map((slot: Slot): ElementaryStream | null => {
      slot.announcedCodec = slot.reader?.codec;
      const stream: ElementaryStream | undefined = service.streams.find(({ pid }) =>
        pid === slot.reader?.pid
      );
      if (stream === undefined || slot.reader === null) return null;
      stream.codec = slot.reader.codec;
      return stream;
    });
    const announcement: string = JSON.stringify([service, video?.pid, audio?.pid]);
    // A service with nothing to play from the outset is reported by an error instead.
    if (announcement === this.#announcement || (this.#announcement === "" && !video && !audio)) return;
    this.#announcement = announcement;
    this.sink.onService(service, video, audio);
  }
}
