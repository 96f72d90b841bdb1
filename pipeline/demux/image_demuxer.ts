import { rawPictureParameters } from "../../ffi/ffmpeg/codec_parameters.ts";
import { YagiError } from "../base/errors.ts";
import type { Container } from "../source/container/signatures.ts";
import { joinBytes } from "../transport/bytes.ts";
import { CONTENT_SERVICE_ID } from "../transport/service.ts";
import { decodeImage } from "./decode_image.ts";
import type {
  Demuxer,
  DemuxerInput,
  FileFrame,
  Program,
  ReadResult,
  SeekDirection,
  Track,
} from "./demuxer.ts";
import { exifOrientation } from "./exif.ts";

const MAX_IMAGE_BYTES = 128 * 2 ** 20;

export function imageProgram({ name, format }: Container, file: Uint8Array): Program {
  const orientation = exifOrientation(format, file);
  const track: Track = {
    id: 0,
    kind: "video",
    codec: format,
    language: null,
    ...orientation && { orientation },
  };
  return {
    id: CONTENT_SERVICE_ID,
    name: null,
    scrambled: false,
    container: name,
    isStill: true,
    tracks: [track],
  };
}

/**
 * An image, as one keyframe. It is decoded and scaled here: a photo may not fit the packet ring, and a bad one must
 * fail its source and not the video thread.
 */
export class ImageDemuxer implements Demuxer {
  tracks: readonly Track[] = [];
  readonly duration: number = 0;
  readonly damagedPackets: number = 0;
  #chunks: Uint8Array[];
  #sizeBytes = 0;
  #frame: FileFrame | null = null;
  #isDelivered = false;

  constructor(private readonly container: Container, private readonly input: DemuxerInput) {
    this.#chunks = [input.head];
  }

  readPacket(): ReadResult {
    if (this.#isDelivered) return "end";
    if (!this.#frame) {
      const chunk = this.input.source.read();
      if (typeof chunk !== "string") return this.#keep(chunk);
      this.#frame = this.#decode(joinBytes(this.#chunks.splice(0)));
    }
    this.#isDelivered = true;
    this.input.sink.onVideoFrame(this.#frame);
    return "read";
  }

  #keep(chunk: Uint8Array): ReadResult {
    this.#sizeBytes += chunk.length;
    if (Math.max(this.#sizeBytes, this.input.source.sizeBytes ?? 0) > MAX_IMAGE_BYTES) {
      const limit = `${MAX_IMAGE_BYTES / 2 ** 20} MiB`;
      throw new YagiError(
        "unsupported",
        `The ${this.container.name} image is over ${limit}: save a smaller one`,
      );
    }
    this.#chunks.push(chunk.slice());
    return chunk.length > 0 ? "read" : "starved";
  }

  #decode(file: Uint8Array): FileFrame {
    const { width, height, pixelAspect, bytes } = decodeImage(this.container, file);
    const program = imageProgram(this.container, file);
    this.tracks = program.tracks;
    this.input.sink.onProgram(program, program.tracks[0], null);
    const codec = "rawvideo";
    const setup = { codec, decoder: codec, parameters: rawPictureParameters(width, height), pixelAspect };
    return {
      codec,
      bytes,
      ptsTicks: 0,
      dtsTicks: 0,
      durationTicks: 0,
      keyframe: true,
      afterLoss: false,
      exactTime: true,
      setup,
    };
  }

  flush(): void {
    // Nothing is held back.
  }

  seek(_seconds: number, direction: SeekDirection): number | null {
    if (direction === "forward") return null;
    this.seekToStart();
    return 0;
  }

  seekToStart(): void {
    this.#isDelivered = false;
  }

  selectAudio(): void {
    // An image has no sound.
  }

  [Symbol.dispose](): void {
    // It holds only memory that the garbage collector frees.
  }
}
