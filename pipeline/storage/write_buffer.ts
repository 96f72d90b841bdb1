import { PACKET_BYTES } from "../transport/packets/packet.ts";
import type { FrameFlags } from "./vdr_index.ts";
import type { FrameMark } from "./output.ts";

export const BLOCK_BYTES = 5120 * PACKET_BYTES;
/** Half a minute of a high-definition service. It is taken only as it is needed. */
export const MAX_BUFFERED_BYTES = 64 * 2 ** 20;
/** After a loss, recording goes on when the buffer has emptied this far, so that one stall makes one gap. */
const RESUME_SHARE = 0.75;
const SPARE_BLOCKS = 3;

export class Block {
  readonly bytes = new Uint8Array(BLOCK_BYTES);
  length = 0;
  frames: FrameMark[] = [];
}

/** Holds a recording's bytes until the disk takes them. When it is full, whole frames are dropped. */
export class WriteBuffer {
  droppedBytes = 0;
  isDropping = false;
  readonly #blocks: Block[] = [];
  readonly #spare: Block[] = [];

  /** With `resumesAnywhere`, the end of a gap does not wait for a keyframe. */
  constructor(private readonly limitBytes: number, private readonly resumesAnywhere: boolean) {}

  /** The last may be partly filled. */
  get blockCount(): number {
    return this.#blocks.length;
  }

  add(bytes: Uint8Array, frame: FrameFlags | null): void {
    const heldBytes = this.#blocks.length * BLOCK_BYTES;
    const afterGap = this.isDropping;
    if (afterGap) {
      this.isDropping = heldBytes > RESUME_SHARE * this.limitBytes ||
        !(frame?.keyframe || this.resumesAnywhere);
    } else this.isDropping = heldBytes >= this.limitBytes + (frame ? 0 : SPARE_BLOCKS * BLOCK_BYTES);
    if (this.isDropping) {
      this.droppedBytes += bytes.length;
      return;
    }
    if (frame) {
      const block = this.#blockWithRoom();
      block.frames.push({ ...frame, afterGap, at: block.length });
    }
    for (let at = 0; at < bytes.length;) {
      const block = this.#blockWithRoom();
      const part = bytes.subarray(at, at + BLOCK_BYTES - block.length);
      block.bytes.set(part, block.length);
      block.length += part.length;
      at += part.length;
    }
  }

  /** The oldest block, to be given back with `recycle`. */
  take(): Block | undefined {
    return this.#blocks.shift();
  }

  recycle(block: Block): void {
    block.length = 0;
    block.frames = [];
    if (this.#spare.length < SPARE_BLOCKS) this.#spare.push(block);
  }

  #blockWithRoom(): Block {
    if ((this.#blocks.at(-1)?.length ?? BLOCK_BYTES) === BLOCK_BYTES) {
      this.#blocks.push(this.#spare.pop() ?? new Block());
    }
    return this.#blocks.at(-1)!;
  }
}
