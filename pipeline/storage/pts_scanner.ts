import { viewOf } from "../transport/bytes.ts";
import { type CodedFrame, TICKS_PER_SECOND } from "../transport/coded_frame.ts";
import { Packet, PACKET_BYTES, SYNC_BYTE } from "../transport/packets/packet.ts";
import { CONFIRMING_PACKETS, findAlignment, SEARCH_WINDOW_BYTES } from "../transport/packets/sync_search.ts";
import {
  dtsTicksAt,
  isVideoStreamId,
  pesHeaderBytesAt,
  ptsTicksAt,
  startsMediaPes,
  streamIdAt,
} from "../transport/pes/pes_header.ts";
import type { ElementaryStream } from "../transport/service.ts";
import { StreamClock } from "../transport/stream_clock.ts";
import { TrackReader } from "../transport/track_reader.ts";
import { newTransportCounts } from "../transport/transport_counts.ts";
import type { StoredBytes } from "./stored_bytes.ts";
import { findTimingTrack } from "./timing_track.ts";

const CHUNK_BYTES = 64 * 1024;
/** A scan gives up after this much without a timestamp. */
export const MAX_GAP_BYTES = 16 * 2 ** 20;
/** A track that is silent for this long may have ended at a join. */
const SILENCE_TICKS = 1.5 * TICKS_PER_SECOND;
/** At the end of the file a shorter silence must do. */
const FINAL_SILENCE_TICKS = 0.7 * TICKS_PER_SECOND;
/** A frame is known once the next has begun, which for field pictures is this many timestamps on. */
const TIMESTAMPS_TO_FINISH_FRAME = 3;

/** A PES packet of the timing track that has a timestamp. */
export interface PesTimestamp {
  position: number;
  dtsTicks: number;
  ptsTicks: number;
  keyframe: boolean;
  track: ElementaryStream;
}

/** Reads timestamps from any place in a stream, and follows it to another track at a join. */
export class PtsScanner {
  readonly #chunk: Uint8Array<ArrayBuffer> = new Uint8Array(CHUNK_BYTES);
  readonly #packet: Packet = new Packet();
  /** Kept between scans, for the parameter sets that it has seen. */
  #reader: TrackReader | null = null;
  #timestamps: PesTimestamp[] = [];

  constructor(private readonly bytes: StoredBytes, private readonly serviceId: number | undefined) {}

  /** The first timestamp at or after `position`. `track` is the one in use before it, if that is known. */
  first(position: number, track?: ElementaryStream): PesTimestamp | undefined {
    track ??= findTimingTrack(this.bytes, position, this.serviceId) ?? undefined;
    return track && this.#scan(position, position, track, false)[0];
  }

  /** The timestamps from `start` up to the first at or after `end`. */
  between(start: number, end: number, track: ElementaryStream): PesTimestamp[] {
    return this.#scan(start, end, track, false);
  }

  /** As `between`, and finds out which are keyframes. */
  framesBetween(start: number, end: number, track: ElementaryStream): PesTimestamp[] {
    return this.#scan(start, end, track, true);
  }

  #scan(start: number, end: number, firstTrack: ElementaryStream, framing: boolean): PesTimestamp[] {
    const timestamps: PesTimestamp[] = this.#timestamps = [];
    let track: ElementaryStream | null = firstTrack;
    for (let from: number = start; track;) {
      const silentFrom: number | null = this.#follow(from, end, track, framing, from === start);
      if (silentFrom === null) break;
      track = findTimingTrack(this.bytes, silentFrom, this.serviceId);
      from = Math.max(silentFrom, from + 1);
    }
    const last: number = timestamps.findIndex(({ position }) => position >= end);
    return last < 0 ? timestamps : timestamps.slice(0, last + 1);
  }

  /** Returns where the track fell silent, or null when the scan is over. */
  #follow(
    from: number,
    end: number,
    track: ElementaryStream,
    framing: boolean,
    guessed: boolean,
  ): number | null {
    const isVideo: boolean = track.kind === "video";
    const reader: TrackReader | null = framing && isVideo ? this.#readerFor(track) : null;
    const clock = new StreamClock();
    let lastSeenPosition: number = from;
    let lastSeenTicks: number = 0;
    // A track that was only just looked up is waited for, as looking again would give the same.
    let mayLeave: boolean = guessed;
    let timestampsWanted: number = reader ? TIMESTAMPS_TO_FINISH_FRAME : 1;
    const isSilentFor = (ticks: number): boolean => mayLeave && clock.nowTicks - lastSeenTicks > ticks;
    const reachedEnd: boolean = this.#eachPacket(from, () => lastSeenPosition, (packet, position) => {
      clock.push(packet);
      if (packet.pid !== track.pid) return !isSilentFor(SILENCE_TICKS);
      const { bytes, payloadStart } = packet;
      if (startsMediaPes(packet) && isVideoStreamId(streamIdAt(bytes, payloadStart)) === isVideo) {
        const dtsTicks: number = dtsTicksAt(bytes, payloadStart);
        if (!Number.isNaN(dtsTicks) && payloadStart + pesHeaderBytesAt(bytes, payloadStart) <= packet.end) {
          const ptsTicks: number = ptsTicksAt(bytes, payloadStart);
          this.#timestamps.push({ position, dtsTicks, ptsTicks, keyframe: !isVideo, track });
          lastSeenPosition = position + PACKET_BYTES;
          lastSeenTicks = clock.nowTicks;
          mayLeave = true;
          if (position >= end) timestampsWanted--;
        }
      }
      if (packet.hasPayload) reader?.push(packet);
      return timestampsWanted > 0 && !isSilentFor(SILENCE_TICKS);
    });
    if (timestampsWanted === 0) return null;
    reader?.flush();
    const isDone: boolean = (this.#timestamps.at(-1)?.position ?? -1) >= end;
    return !isDone && isSilentFor(reachedEnd ? FINAL_SILENCE_TICKS : SILENCE_TICKS) ? lastSeenPosition : null;
  }

  #readerFor(track: ElementaryStream): TrackReader {
    if (this.#reader?.continueAs(track)) {
      this.#reader.reset();
      return this.#reader;
    }
    const onVideoFrame = ({ keyframe, ptsTicks }: CodedFrame): void => {
      const timestamp = keyframe && this.#timestamps.findLast((each) => each.ptsTicks === ptsTicks);
      if (timestamp) timestamp.keyframe = true;
    };
    return this.#reader = new TrackReader(track, newTransportCounts(), { onVideoFrame, onAudioFrame() {} });
  }

  /** Visits packets until `visit` returns false. True if the data ran out first, or the track was absent for too long. */
  #eachPacket(
    start: number,
    lastSeenPosition: () => number,
    visit: (packet: Packet, position: number) => boolean,
  ): boolean {
    const chunk: Uint8Array<ArrayBuffer> = this.#chunk;
    const view: DataView = viewOf(chunk);
    let packetBytes: number = 0;
    for (let base: number = start; base - lastSeenPosition() < MAX_GAP_BYTES;) {
      const count: number = this.bytes.read(base, chunk);
      const atEnd: boolean = count < CHUNK_BYTES;
      let at: number = 0;
      while (at + (atEnd ? PACKET_BYTES : SEARCH_WINDOW_BYTES) <= count) {
        if (chunk[at] !== SYNC_BYTE) {
          packetBytes = 0;
          at++;
        } else if (packetBytes === 0) {
          const found = findAlignment(chunk, at, count, atEnd ? 1 : CONFIRMING_PACKETS);
          packetBytes = found?.packetBytes ?? 0;
          at = found?.offset ?? at + 1;
        } else {
          if (this.#packet.parse(chunk, view, at) && !visit(this.#packet, base + at)) return false;
          at += packetBytes;
        }
      }
      if (atEnd) break;
      base += at;
    }
    return true;
  }
}
