import { FrameIndexer, type IndexedTrack } from "./frame_indexer.ts";
import type { FrameMark, Output } from "./output.ts";
import { joinBytes } from "../transport/bytes.ts";

/** More than this without a frame is written without waiting for one. */
const MAX_HELD_BYTES = 16 * 2 ** 20;

/** Writes and indexes a cut recording. The last frame's bytes wait until the next frame is found. */
export class CutOutput {
  frames: number = 0;
  readonly #indexer: FrameIndexer;
  #held: Uint8Array = new Uint8Array(0);
  #marks: FrameMark[] = [];
  #writtenBytes: number = 0;

  constructor(private readonly output: Output, track: IndexedTrack | undefined) {
    this.#indexer = new FrameIndexer(({ offset, keyframe }) => {
      this.#marks.push({ at: Math.max(0, offset - this.#writtenBytes), keyframe });
      this.frames++;
    }, track);
  }

  async write(packets: Uint8Array): Promise<void> {
    this.#indexer.push(packets);
    this.#held = joinBytes([this.#held, packets]);
    await this.#release(this.#held.length > MAX_HELD_BYTES ? this.#held.length : this.#marks.at(-1)?.at ?? 0);
  }

  async finish(): Promise<void> {
    this.#indexer.end();
    await this.#release(this.#held.length);
    await this.output.sync();
  }

  async #release(byteCount: number): Promise<void> {
    await this.output.write(
      this.#held.subarray(0, byteCount),
      this.#marks.filter(({ at }) => at < byteCount),
    );
    this.#marks = this.#marks.filter(({ at }) => at >= byteCount).map((mark) => ({
      ...mark,
      at: mark.at - byteCount,
    }));
    this.#held = this.#held.subarray(byteCount);
    this.#writtenBytes += byteCount;
  }
}
