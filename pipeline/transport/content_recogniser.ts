import { AudioFramer } from "./audio/audio_framer.ts";
import type { VideoCodec } from "./coded_frame.ts";
import type { Packet } from "./packets/packet.ts";
import { isVideoStreamId, PES_FIXED_BYTES, PRIVATE_STREAM_1, startsMediaPes } from "./pes/pes_header.ts";
import { PesReader } from "./pes/pes_reader.ts";
import { DVB_SUBTITLES, DVB_TELETEXT, type StreamFormat } from "./tables/stream_types.ts";
import { recogniseVideo } from "./video/video_signature.ts";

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
    const streamId: number = bytes[payloadStart + 3];
    const hasFixedHeader: boolean = payloadStart + PES_FIXED_BYTES <= end;
    const start: number = hasFixedHeader ? payloadStart + PES_FIXED_BYTES + bytes[payloadStart + 8] : end;
    if (isVideoStreamId(streamId)) {
      const codec: VideoCodec | null = recogniseVideo(packet, start, end);
      if (codec !== null) this.#format = { kind: "video", codec };
      return;
    }
    if (streamId === PRIVATE_STREAM_1 && start + 3 <= end) this.#format = recogniseDvbData(bytes, start);
    this.#audio ??= new PesReader(
      "audio",
      { pesErrors: 0 },
      new AudioFramer(({ codec }) => this.#format = { kind: "audio", codec }),
    );
  }
}

/** By the data_identifier and first unit of EN 300 743 and EN 300 472. */
function recogniseDvbData(bytes: Uint8Array, at: number): StreamFormat | null {
  if (bytes[at] === 0x20 && bytes[at + 1] === 0x00 && bytes[at + 2] === 0x0f) return DVB_SUBTITLES;
  const isTeletextUnit: boolean = [0x02, 0x03, 0xff].includes(bytes[at + 1]) && bytes[at + 2] === 0x2c;
  return bytes[at] >> 4 === 1 && isTeletextUnit ? DVB_TELETEXT : null;
}
