import { BareAudioReader } from "../../transport/audio/bare_audio.ts";
import { joinBytes } from "../../transport/bytes.ts";
import { type CodedFrame, TICKS_PER_SECOND } from "../../transport/coded_frame.ts";
import { TransportMuxer } from "../../transport/mux/transport_muxer.ts";
import { crc32 } from "../../transport/tables/crc32.ts";

const TRACK_ID = 0;
/** About 45 s, which is more than a server's burst. */
const REMEMBERED_FRAMES = 2048;

/** Makes one continuous transport stream of the bare sound of one connection after another. */
export class RadioMuxer {
  readonly #reader = new BareAudioReader((frame) => this.#onFrame(frame));
  readonly #muxer = new TransportMuxer((packets) => this.#output.push(packets));
  #output: Uint8Array[] = [];
  #codec = "";
  #title = "";
  #nextTicks = 0;
  /** Of the latest frames. */
  readonly #checksums: number[] = [];
  /** While a new connection may be repeating frames: where among those the next one would be. */
  #repeatsAt: number[] = [];

  constructor(private readonly name: string) {}

  /** Returns the packets of the frames that the bytes complete. A null title leaves it as it is. */
  push(bytes: Uint8Array, title: string | null): Uint8Array<ArrayBuffer> {
    if (title !== null && title !== this.#title) this.#muxer.setTitle(this.#title = title);
    this.#reader.push(bytes);
    return this.#take();
  }

  /** A server begins the next connection with a burst of its last seconds, which are not to be heard twice. */
  endConnection(): Uint8Array<ArrayBuffer> {
    this.#reader.flush();
    this.#repeatsAt = [...this.#checksums.keys()];
    return this.#take();
  }

  #take(): Uint8Array<ArrayBuffer> {
    return joinBytes(this.#output.splice(0)) as Uint8Array<ArrayBuffer>;
  }

  #isRepeat(checksum: number): boolean {
    this.#repeatsAt = this.#repeatsAt.filter((at) => this.#checksums[at] === checksum).map((at) => at + 1);
    const isRepeat = this.#repeatsAt.length > 0;
    // Silence matches anywhere, so the shortest repeat counts.
    if (this.#repeatsAt.at(-1) === this.#checksums.length) this.#repeatsAt = [];
    return isRepeat;
  }

  #onFrame({ codec, bytes, durationTicks }: CodedFrame): void {
    const checksum = crc32(bytes);
    if (this.#isRepeat(checksum)) return;
    if (this.#checksums.push(checksum) > REMEMBERED_FRAMES) this.#checksums.shift();
    if (codec !== this.#codec) this.#muxer.setProgram({ name: this.name, tracks: [{ id: TRACK_ID, codec }] });
    this.#codec = codec;
    // The first PCR comes before the first PTS, and should not be negative.
    this.#muxer.writeFrame(TRACK_ID, {
      data: bytes,
      pts: TICKS_PER_SECOND + this.#nextTicks,
      keyframe: true,
    });
    this.#nextTicks += durationTicks;
  }
}
