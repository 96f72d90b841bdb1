// Sound with no container, perhaps behind ID3 tags: HLS's packed audio, and internet radio.
import { joinBytes, viewOf } from "../bytes.ts";
import type { AudioCodec, CodedFrame } from "../coded_frame.ts";
import { AudioFramer } from "./audio_framer.ts";
import { AUDIO_HEADER_BYTES, type AudioHeader, continuesStream, readAudioHeader } from "./audio_header.ts";

const ID3_HEADER_BYTES = 10;
/** Of a tag, only this much is kept to look for the timestamp in. The rest may be a picture. */
const MAX_KEPT_TAG_BYTES = 16 * 1024;
/** RFC 8216, 3.4: the owner of the PRIV frame whose eight bytes are the first frame's PTS. */
const TIMESTAMP_OWNER = "com.apple.streaming.transportStreamTimestamp\0";
/** What the framer takes at once. */
const SLICE_BYTES = 4096;

/** The size of the ID3v2 tag that the bytes begin with, or 0. */
export function id3Bytes(bytes: Uint8Array): number {
  if (bytes.length < ID3_HEADER_BYTES || String.fromCharCode(...bytes.subarray(0, 3)) !== "ID3") return 0;
  const hasFooter: boolean = (bytes[5] & 0x10) !== 0;
  return bytes.subarray(6, 10).reduce((size, byte) => size << 7 | byte & 0x7f, 0) +
    ID3_HEADER_BYTES * (hasFooter ? 2 : 1);
}

/** Whether `count` frames follow one another from `start`. */
export function hasFramesAt(bytes: Uint8Array, start: number, count: number): boolean {
  let previous: AudioHeader | null = null;
  for (let at: number = start, found: number = 0; found < count; found++) {
    const header: AudioHeader | null = at + AUDIO_HEADER_BYTES <= bytes.length
      ? readAudioHeader(bytes, at)
      : null;
    if (header === null || (previous !== null && !continuesStream(previous, header))) return false;
    if (!header.extendsPrevious) previous = header;
    at += header.frameBytes;
  }
  return true;
}

function timestampIn(tag: Uint8Array): number | null {
  const ownerAt: number = new TextDecoder("latin1").decode(tag).indexOf(TIMESTAMP_OWNER);
  const at: number = ownerAt + TIMESTAMP_OWNER.length;
  if (ownerAt < 0 || at + 8 > tag.length) return null;
  return (tag[at + 3] & 1) * 2 ** 32 + viewOf(tag).getUint32(at + 4);
}

/** Times frames by counting their samples, from 0 or from the latest timestamp in a tag. */
export class BareAudioReader {
  readonly #framer: AudioFramer;
  #nextTicks: number = 0;
  /** The tag being read, or what may be the start of one. Null once the frames have begun. */
  #tag: Uint8Array | null = new Uint8Array(0);
  #tagReadBytes: number = 0;

  /** The frames are valid only during the call. */
  constructor(onFrame: (frame: CodedFrame<AudioCodec>) => void) {
    this.#framer = new AudioFramer((frame) => {
      frame.ptsTicks = frame.dtsTicks = Math.round(this.#nextTicks);
      this.#nextTicks += frame.durationTicks;
      onFrame(frame);
    });
  }

  push(bytes: Uint8Array): void {
    while (this.#tag !== null && bytes.length > 0) bytes = this.#readTag(this.#tag, bytes);
    const source = { view: viewOf(bytes) };
    for (let at: number = 0; at < bytes.length; at += SLICE_BYTES) {
      this.#framer.onPayload(source, at, Math.min(bytes.length, at + SLICE_BYTES));
    }
  }

  /** Ends a segment or a connection. The next may begin with tags again. */
  flush(): void {
    this.#framer.flush();
    this.#tag = new Uint8Array(0);
    this.#tagReadBytes = 0;
  }

  /** Returns the bytes that it has not used. */
  #readTag(before: Uint8Array, bytes: Uint8Array): Uint8Array {
    const taken: Uint8Array = bytes.subarray(0, (id3Bytes(before) || ID3_HEADER_BYTES) - this.#tagReadBytes);
    const tag: Uint8Array = this.#tag = joinBytes([
      before,
      taken.subarray(0, MAX_KEPT_TAG_BYTES - before.length),
    ]);
    this.#tagReadBytes += taken.length;
    if (this.#tagReadBytes === id3Bytes(tag)) {
      this.#nextTicks = timestampIn(tag) ?? this.#nextTicks;
      this.flush();
    } else if (tag.length === ID3_HEADER_BYTES && id3Bytes(tag) === 0) {
      this.#tag = null;
      // The framer needs a PTS to begin, whatever its value.
      this.#framer.onPesStart(0);
      this.push(tag);
    }
    return bytes.subarray(taken.length);
  }
}
