import { catchUpStartUs } from "../playback/catch_up.ts";
import { StartGate } from "../playback/start_gate.ts";
import { Timeline, type TrackKind } from "../playback/timeline.ts";
import { SubtitleFeed } from "../subtitles/subtitle_feed.ts";
import type { Board } from "../threads/board.ts";
import type { Reporter } from "../threads/messages.ts";
import { blankPacket, type PacketRing } from "../threads/packet_ring.ts";
import type { CodedFrame } from "../transport/coded_frame.ts";
import type { ElementaryStream, Service } from "../transport/service.ts";
import type { ServiceSink } from "../transport/service_demuxer.ts";

const NO_BYTES = new Uint8Array(0);

/** Puts a service's frames on the timeline and into the packet rings. */
export class RingFeeder implements ServiceSink {
  readonly sideReader: SubtitleFeed;
  readonly #packet = blankPacket();
  readonly #startGate = new StartGate();
  #timeline = this.#newTimeline();
  #hasVideo = false;
  #hasAudio = false;
  /** Collected while catching up. */
  #independentUs: number[] | null = null;
  /** Where the next frame that can start a decoder lies in the source. */
  #place: { seconds: number; showFromSeconds: number } | null = null;

  /** When a ring is full, a `live` source loses frames and any other waits. */
  constructor(
    private readonly board: Board,
    private readonly live: boolean,
    private readonly report: Reporter,
  ) {
    this.sideReader = new SubtitleFeed(board.cells, report);
  }

  /** Starts with empty buffers. */
  begin(generation: number, isBroadcast: boolean = false): void {
    this.#packet.generation = generation;
    this.#timeline = this.#newTimeline();
    this.sideReader.begin(generation, this.#timeline);
    this.placeAt(0, NaN);
    Object.assign(this.board.cells, {
      videoEndUs: NaN,
      audioEndUs: NaN,
      positionOffsetUs: NaN,
      showFromUs: NaN,
      startFromUs: -Infinity,
      isBroadcast: Number(isBroadcast),
      ringFull: 0,
      sourceEnded: 0,
    });
    this.#publishTracks();
    this.board.fence();
    this.board.cells.ingestGeneration = generation;
  }

  /** `replay` gives the frames of the last seconds. The decoders wait for it, and then pass over what is not needed. */
  catchUp(replay: () => void): void {
    const { cells, bells } = this.board;
    const independentUs: number[] = this.#independentUs = [];
    cells.startFromUs = Infinity;
    replay();
    this.#independentUs = null;
    const startUs = catchUpStartUs(independentUs, [cells.videoEndUs, cells.audioEndUs]);
    if (Number.isFinite(startUs) && !this.#place) cells.positionOffsetUs = -startUs;
    cells.startFromUs = startUs;
    bells.video.ring();
    bells.audio.ring();
  }

  /** Says where in the source the next independent frame lies, and from where on to show, unless that is NaN. */
  placeAt(seconds: number, showFromSeconds: number): void {
    this.#place = { seconds, showFromSeconds };
    this.#startGate.close();
  }

  /** For winding: an independent picture by itself, timed by its place in the source. */
  queueStill(frame: CodedFrame, timeUs: number): void {
    this.board.cells.positionOffsetUs = 0;
    this.#place = null;
    this.#queue("video", frame, timeUs, timeUs, false);
    this.#endVideo();
  }

  end(): void {
    this.#timeline.end();
    this.#endVideo();
    this.board.cells.sourceEnded = 1;
    this.board.bells.audio.ring();
    this.board.reportProgress();
  }

  onService(service: Service, video: ElementaryStream | null, audio: ElementaryStream | null): void {
    const losesVideo = this.#hasVideo && !video;
    this.#hasVideo = video !== null;
    this.#hasAudio = audio !== null;
    this.#publishTracks();
    if (losesVideo) this.#endVideo();
    this.report({ type: "service", service, audioPid: audio?.pid ?? null });
  }

  onVideoFrame(frame: CodedFrame): void {
    this.#timeline.push("video", frame);
    this.sideReader.release();
  }

  onAudioFrame(frame: CodedFrame): void {
    this.#timeline.push("audio", frame);
    this.sideReader.release();
  }

  #newTimeline(): Timeline {
    return new Timeline((kind, frame, timeUs, endUs, jumped) => {
      if (kind === "video") this.sideReader.onPicture(frame, timeUs);
      this.#queue(kind, frame, timeUs, endUs, jumped);
    });
  }

  #publishTracks(): void {
    this.#timeline.setTracks(this.#hasVideo, this.#hasAudio);
    this.board.cells.hasVideo = Number(this.#hasVideo);
    this.board.cells.hasAudio = Number(this.#hasAudio);
  }

  /** Makes the decoder give up its last pictures. */
  #endVideo(): void {
    this.#startGate.close();
    this.#push(this.board.videoPackets, NO_BYTES);
  }

  #queue(kind: TrackKind, frame: CodedFrame, timeUs: number, endUs: number, jumped: boolean): void {
    const verdict = kind === "video" ? this.#startGate.admit(frame, jumped) : "decode";
    if (verdict === "drop") return;
    if (this.#place && !Number.isNaN(timeUs) && (kind === "video" || !this.#hasVideo)) {
      this.#publishPlace(timeUs);
    }
    if (kind === "audio" && endUs <= this.board.cells.showFromUs) return;
    const packet = this.#packet;
    packet.codec = frame.codec;
    packet.timeUs = timeUs;
    packet.endUs = endUs;
    packet.independent = frame.independent;
    packet.restart = verdict === "restart";
    const { cells, videoPackets, audioPackets } = this.board;
    if (kind === "audio") {
      if (this.#push(audioPackets, frame.bytes)) cells.audioEndUs = endUs;
    } else if (this.#push(videoPackets, frame.bytes)) {
      cells.videoEndUs = endUs;
      if (frame.independent && !Number.isNaN(timeUs)) this.#independentUs?.push(timeUs);
    } else this.#startGate.close();
  }

  #publishPlace(timeUs: number): void {
    const { cells } = this.board;
    const { seconds, showFromSeconds } = this.#place!;
    cells.positionOffsetUs = seconds * 1e6 - timeUs;
    cells.showFromUs = showFromSeconds * 1e6 - cells.positionOffsetUs;
    this.#place = null;
  }

  #push(ring: PacketRing, bytes: Uint8Array): boolean {
    const { cells, bells } = this.board;
    while (true) {
      const count = bells.ingest.count;
      if (cells.generation !== this.#packet.generation) return false;
      const pushed = ring.tryPush(this.#packet, bytes);
      cells.ringFull = Number(!pushed);
      if (pushed) return true;
      if (this.live || bytes.length > ring.bytes.length) break;
      this.board.reportProgress();
      bells.ingest.wait(count);
    }
    cells.overflowedFrames++;
    return false;
  }
}
