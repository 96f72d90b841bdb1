import { monotonicUs } from "../../../ffi/libc.ts";
import { latestUs } from "../../playback/buffering.ts";
import { ItemSplicer, type PlacedFrame } from "../../playback/item_splicer.ts";
import { catchUpStartUs } from "../../playback/catch_up.ts";
import { KeyframeWait } from "../../playback/keyframe_wait.ts";
import { Timeline, type TrackKind } from "../../playback/timeline.ts";
import { SubtitleFeed } from "../../decode/subtitles/subtitle_feed.ts";
import type { SharedStateFor } from "../../threads/shared_state.ts";
import type { Reporter } from "../../threads/messages.ts";
import { emptyPacket, type PacketRing } from "../../threads/packet_ring.ts";
import { type CodedFrame, isPlayable, TICKS_PER_SECOND } from "../../transport/coded_frame.ts";
import { joinBytes } from "../../transport/bytes.ts";
import type { DemuxerSink, FileFrame, Program, Track } from "../../demux/demuxer.ts";
import { orientationIndexOf } from "../../types/orientation.ts";
import type { PreRollHold } from "./pre_roll_hold.ts";

const NO_BYTES = new Uint8Array(0);
/** This much sound after a seek, with no picture, shows that the pictures have stopped there. */
const SOUND_ONLY_US = 1_500_000;
/** An item that comes late starts this far ahead of the clock, so that its first picture is not dropped. */
const LATE_ITEM_LEAD_US = 100_000;

/** Puts a program's frames on the timeline and into the packet rings. */
export class RingFeeder implements DemuxerSink {
  readonly sideReader: SubtitleFeed;
  readonly #packet = emptyPacket();
  readonly #keyframeWait = new KeyframeWait();
  #timeline = this.#newTimeline();
  /** Null unless it reads an item of a playlist. */
  #splicer: ItemSplicer | null = null;
  #unplayableCodecs = "";
  #hasVideo = false;
  #hasAudio = false;
  #videoExtradata: Uint8Array | undefined;
  /** The times of the keyframes in the pre-roll. Null unless catching up. */
  #keyframesUs: number[] | null = null;
  /** Where the next frame that can start a decoder lies in the source. */
  #place: { seconds: number; showFromSeconds: number } | null = null;
  /** The time of the first sound since `placeAt`. */
  #firstSoundUs = NaN;

  /** When a ring is full, a `live` source loses frames and any other waits. */
  constructor(
    private readonly shared: SharedStateFor<"ingest">,
    private readonly live: boolean,
    private readonly report: Reporter,
    private readonly hold: PreRollHold | null = null,
  ) {
    this.sideReader = new SubtitleFeed(shared, report);
  }

  /** Starts with empty buffers. */
  begin(generation: number, isBroadcast: boolean = false): void {
    this.#packet.generation = generation;
    this.#timeline = this.#newTimeline();
    this.sideReader.begin(generation, this.#timeline);
    this.hold?.reset();
    this.#splicer = null;
    this.placeAt(0, NaN);
    Object.assign(this.shared.ingest, {
      videoEndUs: NaN,
      audioEndUs: NaN,
      positionOffsetUs: NaN,
      showFromUs: NaN,
      startFromUs: -Infinity,
      isBroadcast: Number(isBroadcast),
      ringFull: 0,
      sourceEnded: 0,
      awaitsItem: 0,
      itemsEndUs: NaN,
    });
    this.#publishTracks();
    this.shared.fence();
    this.shared.ingest.ingestGeneration = generation;
  }

  /** Call after `begin`, if other items of a playlist may follow. */
  beginFirstItem(): void {
    this.#splicer = new ItemSplicer(
      { onStart: () => 0, onFrame: (placed) => this.#pushSpliced(placed) },
      false,
    );
    this.#splicer.hasVideo = this.#hasVideo;
  }

  /** In place of `begin`: keeps the buffers, and goes on where they end. */
  beginNextItem(generation: number): void {
    const { ingest, clock } = this.shared;
    this.#packet.generation = generation;
    this.#timeline = this.#newTimeline(ingest.itemsEndUs);
    this.sideReader.begin(generation, this.#timeline);
    const onStart = (timeUs: number): number => {
      const clockUs = clock.timeAtUs(monotonicUs());
      const startUs = clockUs > ingest.itemsEndUs ? clockUs + LATE_ITEM_LEAD_US : ingest.itemsEndUs;
      this.#timeline.shift(startUs - timeUs);
      this.report({ type: "itemStarted", generation, startUs, hasVideo: this.#hasVideo });
      return startUs - timeUs;
    };
    this.#splicer = new ItemSplicer({ onStart, onFrame: (placed) => this.#pushSpliced(placed) }, true);
  }

  /** In place of `end`. False if the item had no frames. */
  endItem(imageSeconds: number): boolean {
    const { ingest } = this.shared;
    this.#timeline.end();
    const endUs = this.#splicer!.end(imageSeconds * 1e6);
    this.#endFrames();
    ingest.itemsEndUs = latestUs(ingest.itemsEndUs, endUs);
    if (this.#hasVideo) ingest.videoEndUs = latestUs(ingest.videoEndUs, endUs);
    ingest.awaitsItem = 1;
    this.shared.reportProgress();
    return !Number.isNaN(endUs);
  }

  #pushSpliced({ kind, frame, timeUs, endUs, restart, isLast }: PlacedFrame): void {
    if (kind === "video") this.sideReader.onPicture(frame, timeUs);
    this.#packet.isLast = isLast === true;
    this.#pushFrame(kind, frame, timeUs, endUs, restart);
    this.#packet.isLast = false;
    this.shared.ingest.awaitsItem = 0;
  }

  /** `replay` gives the frames of the last seconds. The decoders wait for it, and then pass over what is not needed. */
  catchUp(replay: () => void): void {
    const { ingest, events } = this.shared;
    const keyframesUs: number[] = this.#keyframesUs = [];
    ingest.startFromUs = Infinity;
    replay();
    this.#keyframesUs = null;
    const startUs = catchUpStartUs(keyframesUs, [ingest.videoEndUs, ingest.audioEndUs]);
    if (Number.isFinite(startUs) && !this.#place) ingest.positionOffsetUs = -startUs;
    ingest.startFromUs = startUs;
    events.video.notify();
    events.audio.notify();
  }

  /** Says where in the source the next keyframe lies, and from where on to show, unless that is NaN. */
  placeAt(seconds: number, showFromSeconds: number): void {
    this.#place = { seconds, showFromSeconds };
    this.#firstSoundUs = NaN;
    this.#keyframeWait.close();
  }

  /** For trick play: a keyframe by itself, timed by its place in the source. */
  queueStill(frame: CodedFrame, timeUs: number): void {
    this.shared.ingest.positionOffsetUs = 0;
    this.#place = null;
    this.#queue("video", frame, timeUs, timeUs, false);
    this.#endVideo();
  }

  end(): void {
    this.#timeline.end();
    this.#endFrames();
    this.shared.ingest.sourceEnded = 1;
    this.shared.events.audio.notify();
    this.shared.reportProgress();
  }

  #endFrames(): void {
    if (this.#place?.seconds && !Number.isNaN(this.#firstSoundUs)) this.#publishPlace(this.#firstSoundUs);
    this.#endVideo();
  }

  onProgram({ tracks, ...program }: Program, video: Track | null, audio: Track | null): void {
    const losesVideo = this.#hasVideo && !video;
    this.#hasVideo = video !== null;
    this.#hasAudio = audio !== null;
    this.#packet.orientationIndex = orientationIndexOf(video?.orientation);
    if (this.#splicer) this.#splicer.hasVideo = this.#hasVideo;
    this.#videoExtradata = video?.extradata;
    this.#publishTracks();
    if (losesVideo) this.#endVideo();
    // The public API calls a track's id its PID, whatever the container.
    const streams = tracks.map(({ id, kind, codec, language }) => ({ pid: id, kind, codec, language }));
    this.report({ type: "service", service: { ...program, streams }, audioPid: audio?.id ?? null });
    this.#warnOfUnplayable(
      tracks.filter(({ kind }) => (kind === "video" && !video) || (kind === "audio" && !audio)),
    );
  }

  /** `tracks` are those of a kind of which none is played. */
  #warnOfUnplayable(tracks: readonly Track[]): void {
    const unplayable = tracks.filter((track) => !isPlayable(track));
    const codecs = [...new Set(unplayable.map(({ codec }) => codec))].join(", ");
    if (codecs && codecs !== this.#unplayableCodecs) {
      const missing = unplayable[0].kind === "video" ? "picture" : "sound";
      this.report({ type: "warning", message: `There is no ${missing}: Yagi cannot play ${codecs}` });
    }
    this.#unplayableCodecs = codecs;
  }

  onWarning(message: string): void {
    this.report({ type: "warning", message });
  }

  onVideoFrame(frame: CodedFrame): void {
    this.#timeline.push("video", frame);
    this.sideReader.release();
  }

  onAudioFrame(frame: CodedFrame): void {
    this.#timeline.push("audio", frame);
    this.sideReader.release();
  }

  #newTimeline(originUs: number = 0): Timeline {
    return new Timeline((kind, frame, timeUs, endUs, jumped) => {
      if (kind === "video" && !this.#splicer) this.sideReader.onPicture(frame, timeUs);
      this.#queue(kind, frame, timeUs, endUs, jumped);
    }, originUs);
  }

  #publishTracks(): void {
    this.#timeline.setTracks(this.#hasVideo, this.#hasAudio);
    this.shared.ingest.hasVideo = Number(this.#hasVideo);
    this.shared.ingest.hasAudio = Number(this.#hasAudio);
  }

  /** An empty packet makes the decoder drain its last pictures. */
  #endVideo(): void {
    this.#keyframeWait.close();
    this.#push(this.shared.videoPackets, NO_BYTES);
  }

  #queue(kind: TrackKind, frame: CodedFrame, timeUs: number, endUs: number, jumped: boolean): void {
    const verdict = kind === "video" ? this.#keyframeWait.admit(frame, jumped) : "decode";
    this.hold?.onFrame(kind, frame.keyframe, timeUs, endUs);
    if (verdict === "drop") return;
    const restart = verdict === "restart";
    if (this.#splicer) this.#splicer.push({ kind, frame, timeUs, endUs, restart });
    else this.#pushFrame(kind, frame, timeUs, endUs, restart);
  }

  #pushFrame(kind: TrackKind, frame: FileFrame, timeUs: number, endUs: number, restart: boolean): void {
    if (this.#place && !Number.isNaN(timeUs) && (kind === "video" || !this.#hasVideo)) {
      if (frame.exactTime) this.#place.seconds = frame.ptsTicks / TICKS_PER_SECOND;
      this.#publishPlace(timeUs);
    } else if (this.#place?.seconds && kind === "audio") {
      if (Number.isNaN(this.#firstSoundUs)) this.#firstSoundUs = timeUs;
      if (timeUs - this.#firstSoundUs > SOUND_ONLY_US) this.#publishPlace(this.#firstSoundUs);
    }
    if (kind === "audio" && endUs <= this.shared.ingest.showFromUs) return;
    const packet = this.#packet;
    packet.codec = frame.codec;
    packet.setup = frame.setup;
    packet.hidden = frame.hidden;
    packet.timeUs = timeUs;
    packet.endUs = endUs;
    packet.keyframe = frame.keyframe;
    packet.restart = restart;
    const { ingest, videoPackets, audioPackets } = this.shared;
    if (kind === "audio") {
      if (this.#push(audioPackets, frame.bytes)) ingest.audioEndUs = endUs;
    } else if (this.#push(videoPackets, this.#withExtradata(frame))) {
      ingest.videoEndUs = endUs;
      if (frame.keyframe && !Number.isNaN(timeUs)) this.#keyframesUs?.push(timeUs);
    } else this.#keyframeWait.close();
  }

  /** A decoder may be started at any keyframe, so each needs the parameter sets. */
  #withExtradata({ keyframe, bytes }: CodedFrame): Uint8Array {
    return keyframe && this.#videoExtradata ? joinBytes([this.#videoExtradata, bytes]) : bytes;
  }

  #publishPlace(timeUs: number): void {
    const { ingest } = this.shared;
    const { seconds, showFromSeconds } = this.#place!;
    ingest.positionOffsetUs = seconds * 1e6 - timeUs;
    ingest.showFromUs = showFromSeconds * 1e6 - ingest.positionOffsetUs;
    this.#place = null;
  }

  #push(ring: PacketRing, bytes: Uint8Array): boolean {
    const { main, ingest, events } = this.shared;
    while (true) {
      const count = events.ingest.count;
      if (main.generation !== this.#packet.generation) return false;
      const pushed = ring.tryPush(this.#packet, bytes);
      ingest.ringFull = Number(!pushed);
      if (pushed) return true;
      if (this.live || bytes.length > ring.bytes.length) break;
      this.shared.reportProgress();
      events.ingest.wait(count);
    }
    ingest.overflowedFrames++;
    return false;
  }
}
