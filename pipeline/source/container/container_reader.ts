// The one user of libavformat: a container's tracks, and its packets in 90 kHz ticks with video in broadcast framing.
import { FormatContext, type FormatInput, type FormatStream } from "../../../ffi/ffmpeg/avformat.ts";
import { FfmpegError } from "../../../ffi/ffmpeg/avutil.ts";
import { YagiError } from "../../base/errors.ts";
import { TICKS_PER_SECOND } from "../../transport/coded_frame.ts";
import { type Reframer, videoReframer } from "./broadcast_framing.ts";
import type { Container } from "./signatures.ts";

export { loadFormats } from "../../../ffi/ffmpeg/avformat.ts";

export type ContainerInput = FormatInput;
export type ContainerTrack = FormatStream;

const MAX_TRACKS = 256;
const MAX_TITLE_LENGTH = 256;
const MAX_EXTRADATA_BYTES = 256 * 1024;
/** So many failed reads in a row are the end of what can be read. */
const MAX_FAILED_READS = 100;
const MAX_MEASURED_BYTES = 16 * 2 ** 20;

export interface ContainerPacket {
  track: ContainerTrack;
  /** The caller's to keep. */
  bytes: Uint8Array;
  /** NaN where the container gives none. */
  ptsTicks: number;
  dtsTicks: number;
  durationTicks: number;
  keyframe: boolean;
}

export function bytesInput(bytes: Uint8Array): ContainerInput {
  let position = 0;
  return {
    sizeBytes: bytes.length,
    seek: (to) => void (position = to),
    read(into: Uint8Array): number {
      const part = bytes.subarray(position, position + into.length);
      into.set(part);
      position += part.length;
      return part.length;
    },
  };
}

function cleanTrack(track: ContainerTrack): ContainerTrack {
  const { language, codec, parameters: { extradata } } = track;
  return {
    ...track,
    codec: codec === "none" ? "unknown" : codec,
    decoder: extradata && extradata.length > MAX_EXTRADATA_BYTES ? null : track.decoder,
    language: /^(?!und)[a-z]{2,3}(?![a-z])/i.exec(language ?? "")?.[0].toLowerCase() ?? null,
    kind: track.isCoverArt ? "data" : track.kind,
  };
}

export class ContainerReader implements Disposable {
  readonly tracks: readonly ContainerTrack[];
  damagedPackets = 0;
  readonly #context: FormatContext;
  readonly #reframers: (Reframer | null)[];

  /**
   * `readsAhead` finds the start and the duration, and completes tracks that the header only sketches.
   *
   * @throws {YagiError} if the header is damaged, or the content is encrypted.
   */
  constructor(readonly container: Container, input: ContainerInput, { readsAhead = true } = {}) {
    using owned = new DisposableStack();
    try {
      const options = { max_streams: String(MAX_TRACKS), fpsprobesize: "0" };
      this.#context = owned.use(new FormatContext(container.format, input, options));
      if (readsAhead) this.#context.findStreamInfo();
    } catch (cause) {
      if (!(cause instanceof FfmpegError)) throw cause;
      const message =
        `The ${container.name} header is damaged or cut short (${cause.message}): get a new copy`;
      throw new YagiError("unreadable-source", message, { cause });
    }
    this.tracks = this.#context.describeStreams().map(cleanTrack);
    if (this.tracks.some(({ isEncrypted }) => isEncrypted)) throw this.#encrypted();
    this.#reframers = this.tracks.map(({ codec, parameters }) => videoReframer(codec, parameters.extradata));
    for (const { kind, index } of this.tracks) if (kind === "data") this.#context.discard(index);
    owned.move();
  }

  #encrypted(): YagiError {
    return new YagiError(
      "scrambled",
      `The ${this.container.name} is encrypted (DRM), which Yagi cannot play`,
    );
  }

  get title(): string | null {
    return this.#context.title?.slice(0, MAX_TITLE_LENGTH).replace(/\p{Cc}/gu, " ") ?? null;
  }

  /** Where the content begins. What comes before is a decoder's priming, or is cut off by an edit list. */
  get startTicks(): number {
    return Math.max(0, Math.round(this.#context.startSeconds * TICKS_PER_SECOND) || 0);
  }

  /** Null if the container does not say. */
  get durationSeconds(): number | null {
    const seconds = this.#context.durationSeconds;
    return seconds > 0 ? seconds : null;
  }

  /** Whether the track's packets have start codes and their own parameter sets, and so need no extradata. */
  hasBroadcastFraming(track: ContainerTrack): boolean {
    return this.#reframers[track.index] !== null;
  }

  /**
   * Null at the end.
   *
   * @throws {YagiError} if the packet is encrypted.
   */
  read(): ContainerPacket | null {
    for (let failures = 0; failures < MAX_FAILED_READS;) {
      const packet = this.#context.readPacket();
      if (packet === "end") break;
      if (packet === "damaged" || packet.isCorrupt) {
        if (failures++ === 0) this.damagedPackets++;
        continue;
      }
      if (packet.isEncrypted) throw this.#encrypted();
      const { streamIndex, newExtradata, keyframe } = packet;
      const track = this.tracks[streamIndex];
      if (!track || track.kind === "data") continue;
      if (newExtradata) this.#reframers[streamIndex] = videoReframer(track.codec, newExtradata);
      const bytes = this.#reframers[streamIndex]?.(packet.bytes, keyframe) ?? packet.bytes.slice();
      if (bytes.length === 0) continue;
      const scale = track.secondsPerTick * TICKS_PER_SECOND;
      return {
        track,
        bytes,
        ptsTicks: Math.round(packet.pts * scale),
        dtsTicks: Math.round(packet.dts * scale),
        durationTicks: Math.max(0, Math.round(packet.duration * scale)),
        keyframe,
      };
    }
    return null;
  }

  /** For a file that states no duration, as one that was written to a pipe. A long one is judged by its start. */
  estimateSeconds(sizeBytes: number): number {
    let [endTicks, readBytes] = [0, 0];
    for (let packet; readBytes < MAX_MEASURED_BYTES && (packet = this.read());) {
      endTicks = Math.max(endTicks, packet.ptsTicks + packet.durationTicks - this.startTicks || 0);
      readBytes += packet.bytes.length;
    }
    return endTicks / TICKS_PER_SECOND * (readBytes < MAX_MEASURED_BYTES ? 1 : sizeBytes / readBytes);
  }

  /** Goes to a keyframe of `track` near `ticks`. False if there is none on that side. */
  seek(track: ContainerTrack, ticks: number, direction: "backward" | "forward"): boolean {
    const ownTicks = ticks / TICKS_PER_SECOND / track.secondsPerTick;
    return Math.abs(ownTicks) < Number.MAX_SAFE_INTEGER &&
      this.#context.seek(track.index, ownTicks, direction);
  }

  [Symbol.dispose](): void {
    this.#context[Symbol.dispose]();
  }
}
