import { AudioFramer } from "./audio/audio_framer.ts";
import { startsDts } from "./audio/dts_header.ts";
import type { VideoCodec } from "./coded_frame.ts";
import type { Packet } from "./packets/packet.ts";
import {
  isVideoStreamId,
  PES_FIXED_BYTES,
  pesHeaderBytesAt,
  PRIVATE_STREAM_1,
  startsMediaPes,
  streamIdAt,
} from "./pes/pes_header.ts";
import { PesReader } from "./pes/pes_reader.ts";
import { DVB_SUBTITLES, DVB_TELETEXT, type StreamFormat } from "./tables/stream_types.ts";
import { recogniseVideo } from "./video/video_signature.ts";

// EN 300 743: how the PES data of subtitles begins.
const SUBTITLE_DATA_IDENTIFIER = 0x20;
const SUBTITLE_STREAM_ID = 0x00;
const SEGMENT_SYNC_BYTE = 0x0f;
// EN 300 472: teletext has a data_identifier from 0x10 to 0x1f, then data units.
/** The data_unit_id of teletext, of teletext subtitles and of stuffing. */
const TELETEXT_DATA_UNIT_IDS: readonly number[] = [0x02, 0x03, 0xff];
const TELETEXT_DATA_UNIT_LENGTH = 0x2c;

/** Finds out what one PID carries from its packets alone. */
export class ContentRecogniser {
  #format: StreamFormat | null = null;
  /** Sound is believed when the real framer finds a frame, second sync word and all. */
  #audio: PesReader | null = null;

  /** Returns the format once it is known. */
  push(packet: Packet): StreamFormat | null {
    if (startsMediaPes(packet)) this.#inspectPesStart(packet);
    if (this.#format === null) this.#audio?.push(packet);
    return this.#format;
  }

  #inspectPesStart(packet: Packet): void {
    const { bytes, payloadStart, end } = packet;
    const streamId: number = streamIdAt(bytes, payloadStart);
    const hasFixedHeader: boolean = payloadStart + PES_FIXED_BYTES <= end;
    const start: number = hasFixedHeader ? payloadStart + pesHeaderBytesAt(bytes, payloadStart) : end;
    if (isVideoStreamId(streamId)) {
      const codec: VideoCodec | null = recogniseVideo(packet, start, end);
      if (codec !== null) this.#format = { kind: "video", codec };
      return;
    }
    if (streamId === PRIVATE_STREAM_1 && start + 3 <= end) this.#format = recogniseDvbData(bytes, start);
    if (startsDts(bytes, start, end)) this.#format = { kind: "audio", codec: "dts" };
    this.#audio ??= new PesReader(
      "audio",
      { pesErrors: 0 },
      new AudioFramer(({ codec }) => this.#format = { kind: "audio", codec }),
    );
  }
}

/** Recognises subtitles and teletext by the first three bytes of a PES payload. */
function recogniseDvbData(bytes: Uint8Array, at: number): StreamFormat | null {
  if (
    bytes[at] === SUBTITLE_DATA_IDENTIFIER && bytes[at + 1] === SUBTITLE_STREAM_ID &&
    bytes[at + 2] === SEGMENT_SYNC_BYTE
  ) return DVB_SUBTITLES;
  const isTeletextUnit: boolean = TELETEXT_DATA_UNIT_IDS.includes(bytes[at + 1]) &&
    bytes[at + 2] === TELETEXT_DATA_UNIT_LENGTH;
  return bytes[at] >> 4 === 1 && isTeletextUnit ? DVB_TELETEXT : null;
}
