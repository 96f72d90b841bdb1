// Ingest's side: lists a service's subtitle tracks, and sends their units to the main thread.
import type { Timeline } from "../../playback/timeline.ts";
import type { SharedStateFor } from "../../threads/shared_state.ts";
import type { CodedFrame } from "../../transport/coded_frame.ts";
import type { Packet } from "../../transport/packets/packet.ts";
import type { SideReader } from "../../transport/service_reader.ts";
import type { DeclaredStream } from "../../transport/tables/pmt.ts";
import { encodeTextCue } from "../../transport/subtitles/text_cue.ts";
import { plainTextOf } from "../../transport/subtitles/text_markup.ts";
import type { SubtitleTrack } from "../../types/subtitle_cue.ts";
import type { TeletextReport } from "../../types/teletext_report.ts";
import { TeletextFeed } from "../teletext/teletext_feed.ts";
import { CAPTION_TRACKS, captionedChannel } from "./caption_channels.ts";
import { CaptionFinder } from "./caption_data.ts";
import { pagesOf, SubtitleStream } from "./subtitle_stream.ts";
import {
  ALL_CAPTIONS,
  MAX_WAITING_BYTES,
  type SubtitleReport,
  type SubtitleUnit,
  type TextPacket,
  type TextSink,
  type TextTrack,
  weightBytes,
} from "../../types/subtitle_unit.ts";
import { UnitTimer } from "./unit_timer.ts";

const MAX_DECLARED_TRACKS = 64;

/** It never waits: what the main thread has no room for is dropped. */
export class SubtitleFeed implements SideReader, TextSink {
  readonly #captions = new CaptionFinder();
  readonly #seenChannels: Set<number> = new Set();
  #streams: Map<number, { declaration: string; reader: SubtitleStream }> = new Map();
  #textTracks: Map<number, { codec: string; track: SubtitleTrack }> = new Map();
  /** Teletext pages share their PID with its subtitles. */
  readonly #teletext: TeletextFeed;
  #listing = "";
  #timer: UnitTimer | null = null;
  #generation = -1;
  #lastPictureUs = NaN;

  constructor(
    private readonly shared: SharedStateFor<"ingest">,
    private readonly report: (report: SubtitleReport | TeletextReport) => void,
  ) {
    this.#teletext = new TeletextFeed(shared, report);
  }

  begin(generation: number, timeline: Timeline): void {
    this.#generation = generation;
    this.#teletext.begin(generation, timeline);
    this.#timer = new UnitTimer(timeline, (unit) => this.#send(unit));
    this.#lastPictureUs = NaN;
  }

  follow(streams: readonly DeclaredStream[]): number[] {
    const before = this.#streams;
    this.#streams = new Map();
    let room = MAX_DECLARED_TRACKS;
    for (const stream of streams) {
      const pages = pagesOf(stream).slice(0, room);
      if (pages.length === 0) continue;
      room -= pages.length;
      const declaration = JSON.stringify([stream.kind, pages]);
      const known = before.get(stream.pid);
      const reader = known?.declaration === declaration
        ? known.reader
        : new SubtitleStream(stream, pages, (...unit) => this.#timer?.push(...unit));
      this.#streams.set(stream.pid, { declaration, reader });
    }
    this.#list([...this.#streams.values()].flatMap(({ reader }) => reader.tracks));
    return [...this.#streams.keys().filter((pid) => !before.has(pid)), ...this.#teletext.follow(streams)];
  }

  declareText(tracks: readonly TextTrack[]): void {
    this.#textTracks = new Map(
      tracks.slice(0, MAX_DECLARED_TRACKS).map(({ id, codec, language, hardOfHearing = false }) => [
        id,
        { codec, track: { id: `text-${id}`, kind: "text", language, hardOfHearing } },
      ]),
    );
    this.#list([...this.#textTracks.values()].map(({ track }) => track));
  }

  pushText(trackId: number, { bytes, ptsTicks, durationTicks }: TextPacket): void {
    const known = this.#textTracks.get(trackId);
    if (!known || !this.shared.main.subtitlesWanted) return;
    const text = plainTextOf(known.codec, bytes);
    if (text) this.#timer?.push(known.track, encodeTextCue({ text, durationTicks }), ptsTicks);
  }

  #list(declared: SubtitleTrack[]): void {
    const listing = JSON.stringify(declared);
    if (listing !== this.#listing) this.report({ type: "subtitles", generation: this.#generation, declared });
    this.#listing = listing;
  }

  push(packet: Packet): boolean {
    const reader = this.#streams.get(packet.pid)?.reader;
    const hasPages = this.#teletext.push(packet);
    if (!reader) return hasPages;
    if (this.shared.main.subtitlesWanted) reader.push(packet);
    else reader.reset();
    return true;
  }

  reset(): void {
    this.#teletext.reset();
    for (const { reader } of this.#streams.values()) reader.reset();
  }

  /** Call when the timeline has taken a frame. */
  release(): void {
    this.#timer?.release();
    this.#teletext.release();
  }

  /** `timeUs` is NaN for a picture without a timestamp. */
  onPicture(frame: CodedFrame, timeUs: number): void {
    if (!Number.isNaN(timeUs)) this.#lastPictureUs = timeUs;
    const bytes = this.#captions.tripletsOf(frame);
    if (!bytes) return;
    for (let at = 0; at < bytes.length; at += 3) {
      const channel = captionedChannel(bytes, at);
      if (channel < 0 || this.#seenChannels.has(channel)) continue;
      this.#seenChannels.add(channel);
      this.report({ type: "subtitles", generation: this.#generation, seen: CAPTION_TRACKS[channel] });
    }
    this.#send({ trackId: ALL_CAPTIONS, timeUs: this.#lastPictureUs, bytes });
  }

  #send(unit: SubtitleUnit): void {
    const { main, ingest } = this.shared;
    const sentBytes = ingest.subtitleBytesSent + weightBytes(unit);
    if (!main.subtitlesWanted || Number.isNaN(unit.timeUs)) return;
    if (sentBytes - main.subtitleBytesFreed > MAX_WAITING_BYTES) return;
    ingest.subtitleBytesSent = sentBytes;
    this.report({ type: "subtitles", generation: this.#generation, unit });
  }
}
