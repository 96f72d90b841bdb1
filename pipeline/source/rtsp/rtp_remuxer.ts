// Makes one transport stream of the RTP packets of an RTSP session.
import { YagiError } from "../../base/errors.ts";
import { TICKS_PER_SECOND } from "../../transport/coded_frame.ts";
import type { TransportMuxer } from "../../transport/mux/transport_muxer.ts";
import type { RtpPacket } from "../../transport/rtp/rtp_packet.ts";
import { aacFormat, ac3Format, latmFormat, mpegAudioFormat, opusFormat } from "./audio_payloads.ts";
import { DecodingTimes } from "./decoding_times.ts";
import { type Frame, FrameAssembler, type PayloadFormat } from "./payload_format.ts";
import type { MediaDescription } from "./session_description.ts";
import { TrackClock } from "./track_clock.ts";
import { h264Format, hevcFormat, mpegVideoFormat } from "./video_payloads.ts";

const TICKS_PER_MS = TICKS_PER_SECOND / 1000;

const FORMATS = new Map<string, (media: MediaDescription) => PayloadFormat | null>([
  ["H264", h264Format],
  ["H265", hevcFormat],
  ["MPV", mpegVideoFormat],
  ["MPEG4-GENERIC", aacFormat],
  ["MP4A-LATM", latmFormat],
  ["MPA", mpegAudioFormat],
  ["AC3", ac3Format],
  ["OPUS", opusFormat],
]);

/** One track that is to be set up. */
export interface RtpTrack {
  readonly media: MediaDescription;
  readonly clock: TrackClock;
  frameCount: number;
  push(packet: RtpPacket, nowMs: number): void;
  /** Writes what it still holds. */
  end(): void;
}

function elementaryTrack(
  media: MediaDescription,
  format: PayloadFormat,
  id: number,
  muxer: TransportMuxer,
): RtpTrack {
  const clock = new TrackClock(media.clockRateHz);
  const write = (frame: Frame, ptsTicks: number, dtsTicks: number): void =>
    muxer.writeFrame(id, {
      ...frame,
      pts: clock.sharedTicksOf(ptsTicks),
      dts: clock.sharedTicksOf(dtsTicks),
    });
  let times = new DecodingTimes(write);
  const assembler = new FrameAssembler(format, (frame, { timestamp }) => {
    track.frameCount++;
    const ticks = clock.ownTicksOf(timestamp);
    if (format.kind === "video") times.push(frame, ticks);
    else write(frame, ticks, ticks);
  });
  const track: RtpTrack = {
    media,
    clock,
    frameCount: 0,
    push(packet, nowMs): void {
      if (clock.isRestart(packet.timestamp, packet.ssrc, nowMs * TICKS_PER_MS)) {
        assembler.end(true);
        times = new DecodingTimes(write);
      }
      clock.advance(packet.timestamp, packet.ssrc, nowMs * TICKS_PER_MS);
      assembler.push(packet);
    },
    end: () => assembler.end(true),
  };
  return track;
}

function transportTrack(media: MediaDescription, write: (packets: Uint8Array) => void): RtpTrack {
  return {
    media,
    clock: new TrackClock(media.clockRateHz),
    frameCount: 0,
    push({ payload }): void {
      if (!payload.length) return;
      this.frameCount++;
      write(payload);
    },
    end(): void {},
  };
}

/** Takes a transport stream if there is one, or else the first picture and the first sound that can be played. */
export class RtpRemuxer {
  /** The picture first. */
  readonly tracks: RtpTrack[] = [];
  /** For the user: what is left out. */
  readonly notices: string[] = [];

  /**
   * `write` takes what needs no muxer. `name` is for messages.
   *
   * @throws {YagiError} if nothing can be played.
   */
  constructor(
    media: MediaDescription[],
    muxer: TransportMuxer,
    write: (packets: Uint8Array) => void,
    name: string,
  ) {
    const stream = media.find(({ encoding }) => encoding === "MP2T");
    if (stream) {
      this.tracks.push(transportTrack(stream, write));
      return;
    }
    const declared: { id: number; codec: string }[] = [];
    for (
      const [id, [kind, word, remedy]] of [["video", "picture", "H.264"], ["audio", "sound", "AAC"]].entries()
    ) {
      const offers = media.filter((each) => each.kind === kind);
      const formats = offers.map((each) => FORMATS.get(each.encoding)?.(each));
      const index = formats.findIndex((format) => format?.kind === kind);
      if (index >= 0) {
        this.tracks.push(elementaryTrack(offers[index], formats[index]!, id, muxer));
        declared.push({ id, codec: formats[index]!.codec });
      } else if (offers.length) {
        const what = `The ${word} of ${name} is ${offers[0].encoding}`;
        this.notices.push(`${what}, which is not played: set the sender to ${remedy}`);
      }
    }
    if (!declared.length) {
      throw new YagiError("unsupported", this.notices[0] ?? `${name} has no picture or sound: check the URL`);
    }
    muxer.setProgram({ tracks: declared });
  }

  /** RTP-Info's timestamps, one for each track, are of one instant. They are of no use unless all have one. */
  setStart(timestamps: (number | undefined)[]): void {
    if (timestamps.includes(undefined)) return;
    const origin = {};
    this.tracks.forEach(({ clock }, index) => clock.setStart(timestamps[index]!, origin));
  }

  /** Returns whether they have completed a frame. */
  push(track: RtpTrack, packets: RtpPacket[], nowMs: number): boolean {
    const { frameCount } = track;
    for (const packet of packets) {
      if (packet.payloadType === track.media.payloadType) track.push(packet, nowMs);
    }
    // The picture is moved, as a change in the sound's timing would be heard.
    const [picture, sound] = this.tracks;
    if (sound) picture.clock.follow(sound.clock);
    return track.frameCount > frameCount;
  }
}
