import { copyBytes, viewOf } from "../transport/bytes.ts";
import type { VideoCodec } from "../transport/coded_frame.ts";
import { MAX_PAYLOAD_BYTES, type Packet } from "../transport/packets/packet.ts";
import { PES_FIXED_BYTES } from "../transport/pes/pes_header.ts";
import { PesReader, type PesSink } from "../transport/pes/pes_reader.ts";
import type { ElementaryStream } from "../transport/service.ts";
import { H264Syntax } from "../transport/video/h264_syntax.ts";
import { HevcSyntax } from "../transport/video/hevc_syntax.ts";
import { Mpeg2Syntax } from "../transport/video/mpeg2_syntax.ts";
import { Mpeg4Syntax } from "../transport/video/mpeg4_syntax.ts";
import { findStartCode, START_CODE_BYTES } from "../transport/video/start_code.ts";
import { recogniseVideo } from "../transport/video/video_signature.ts";
import { UNIT_LOOKAHEAD_BYTES, type UnitRole, type VideoSyntax } from "../transport/video/video_syntax.ts";

const SYNTAXES = { mpeg2video: Mpeg2Syntax, h264: H264Syntax, hevc: HevcSyntax, mpeg4: Mpeg4Syntax };
/** Longer headers are read as far as this. */
const WINDOW_BYTES = 4096;
/** Once this many PES packets in a row have begun with their only frame, the rest of each is passed over. */
const TRUSTED_AFTER_PACKETS = 32;
const NONE = -1;

export type IndexedTrack = Pick<ElementaryStream, "pid" | "kind" | "codec">;

/** A picture (both fields of it) or, for radio, a PES packet of sound. */
export interface FoundFrame {
  /** Of the transport packet in which it starts. */
  offset: number;
  /** Of the PES packet in which it starts: less than `offset` only where several frames share one. */
  pesOffset: number;
  keyframe: boolean;
  /** A random access point, and the parameter sets that a decoder needs have come. */
  decodable: boolean;
  /** NaN when it has none. */
  ptsTicks: number;
  dtsTicks: number;
}

/** Whether the PES packet that starts here opens with a start code, so that the unit before it is whole. */
function startsWithUnit({ bytes, view, payloadStart, end }: Packet): boolean {
  if (payloadStart + PES_FIXED_BYTES > end) return false;
  const start = payloadStart + PES_FIXED_BYTES + bytes[payloadStart + PES_FIXED_BYTES - 1];
  return findStartCode(view, start, Math.min(end, start + 1 + START_CODE_BYTES)) >= 0;
}

/** Finds where the frames of one track start, looking at as little of them as it can. */
export class FrameFinder implements PesSink {
  readonly #pes: PesReader;
  #codec: string;
  /** Null for sound. */
  #syntax: VideoSyntax | null;
  readonly #window = new Uint8Array(WINDOW_BYTES + MAX_PAYLOAD_BYTES);
  readonly #view = viewOf(this.#window);
  #length = 0;
  #scanned = 0;
  /** Where in the window a header starts whose end has not been seen. */
  #header = NONE;
  #packetOffset = 0;
  #previousOffset = 0;
  /** Where in the window the latest packet's payload starts. */
  #payloadAt = 0;
  #latestPesOffset = 0;
  /** Of the latest PES packet, until a picture has begun in it. */
  #pesOffset = NONE;
  /** Of the first header since the last slice. */
  #boundaryOffset = NONE;
  #ptsTicks = NaN;
  #dtsTicks = NaN;
  #atPayloadStart = false;
  #plainPackets = 0;
  #skipping = false;

  constructor(readonly track: IndexedTrack, private readonly onFrame: (frame: FoundFrame) => void) {
    const isVideo = track.kind === "video";
    this.#codec = track.codec;
    this.#syntax = isVideo ? new SYNTAXES[track.codec as VideoCodec]() : null;
    this.#pes = new PesReader(isVideo ? "video" : "audio", { pesErrors: 0 }, this);
  }

  /** A frame may yet be found that starts here. Infinity if the next can only start in a later packet. */
  get undecidedOffset(): number {
    const offset = this.#boundaryOffset === NONE ? this.#pesOffset : this.#boundaryOffset;
    return offset === NONE ? Infinity : offset;
  }

  /** Takes a packet of the track, with the offset by which it is to be known. */
  push(packet: Packet, offset: number): void {
    if (packet.unitStart && packet.hasPayload) {
      const isAligned = startsWithUnit(packet);
      if (isAligned) this.flush();
      this.#plainPackets = isAligned ? this.#plainPackets + 1 : 0;
      this.#pesOffset = this.#latestPesOffset = offset;
    } else if (this.#skipping) return;
    this.#previousOffset = this.#packetOffset;
    this.#packetOffset = offset;
    this.#pes.push(packet);
  }

  /** Looks at the last few bytes without waiting for more. */
  flush(): void {
    if (this.#syntax) this.#scan(this.#syntax, 1);
  }

  onPesStart(ptsTicks: number, dtsTicks: number): void {
    if (!Number.isNaN(ptsTicks) || this.#boundaryOffset === NONE) {
      this.#ptsTicks = ptsTicks;
      this.#dtsTicks = dtsTicks;
    }
    this.#atPayloadStart = true;
    this.#skipping = !this.#syntax;
    if (!this.#syntax) this.#emit(this.#pesOffset, true, true);
  }

  onPayload(packet: Packet, start: number, end: number): void {
    if (this.#skipping) return;
    if (this.#atPayloadStart) this.#inspectPayloadStart(packet, start, end);
    if (this.#length > WINDOW_BYTES) this.#slideWindow(this.#syntax!);
    copyBytes(packet.view, start, end, this.#view, this.#length);
    this.#payloadAt = this.#length;
    this.#length += end - start;
    this.#scan(this.#syntax!, UNIT_LOOKAHEAD_BYTES);
  }

  onLoss(): void {
    this.#emptyWindow();
  }

  #inspectPayloadStart(packet: Packet, start: number, end: number): void {
    this.#atPayloadStart = false;
    const codec = Number.isNaN(this.#ptsTicks) ? null : recogniseVideo(packet, start, end);
    if (codec === null || codec === this.#codec) return;
    this.#codec = codec;
    this.#syntax = new SYNTAXES[codec]();
    this.#plainPackets = 0;
    this.#emptyWindow();
  }

  #emptyWindow(): void {
    this.#length = this.#scanned = 0;
    this.#header = NONE;
  }

  #slideWindow(syntax: VideoSyntax): void {
    if (this.#header === 0) this.#finishHeader(syntax, this.#length);
    const keptFrom = this.#header === NONE ? this.#scanned : this.#header;
    this.#window.copyWithin(0, keptFrom, this.#length);
    this.#length -= keptFrom;
    this.#scanned -= keptFrom;
    if (this.#header !== NONE) this.#header = 0;
    if (this.#length > WINDOW_BYTES) this.#slideWindow(syntax);
  }

  #scan(syntax: VideoSyntax, lookaheadBytes: number): void {
    while (!this.#skipping) {
      const end = this.#length - lookaheadBytes;
      const at = findStartCode(this.#view, this.#scanned, end);
      if (at < 0) {
        this.#scanned = Math.max(this.#scanned, end - (START_CODE_BYTES - 1));
        return;
      }
      this.#scanned = at + START_CODE_BYTES;
      this.#finishHeader(syntax, at);
      this.#onUnit(syntax, syntax.classify(this.#window, this.#scanned, this.#length), at);
    }
  }

  #finishHeader(syntax: VideoSyntax, end: number): void {
    if (this.#header !== NONE) syntax.readHeader(this.#window, this.#header + START_CODE_BYTES, end);
    this.#header = NONE;
  }

  #onUnit(syntax: VideoSyntax, role: UnitRole, at: number): void {
    if (role === "other") return;
    const offset = Math.min(
      this.undecidedOffset,
      at < this.#payloadAt ? this.#previousOffset : this.#packetOffset,
    );
    if (role === "delimiter" || role === "header" || role === "picture-header") {
      if (role !== "delimiter") this.#header = at;
      this.#boundaryOffset = offset;
      return;
    }
    this.#boundaryOffset = NONE;
    if (role !== "frame" && role !== "second-field") return;
    if (role === "frame") {
      if (this.#pesOffset === NONE) this.#plainPackets = 0;
      this.#emit(
        offset,
        syntax.isRandomAccessPoint,
        syntax.isRandomAccessPoint && syntax.parameterSets.complete,
      );
    }
    this.#pesOffset = NONE;
    this.#skipping = this.#plainPackets > TRUSTED_AFTER_PACKETS;
    if (this.#skipping) this.#emptyWindow();
  }

  #emit(offset: number, keyframe: boolean, decodable: boolean): void {
    const pesOffset = Math.min(offset, this.#latestPesOffset);
    const frame = {
      offset,
      pesOffset,
      keyframe,
      decodable,
      ptsTicks: this.#ptsTicks,
      dtsTicks: this.#dtsTicks,
    };
    this.#ptsTicks = this.#dtsTicks = NaN;
    this.#pesOffset = NONE;
    this.onFrame(frame);
  }
}
