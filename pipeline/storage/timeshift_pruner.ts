import { punchHole } from "../../ffi/disk_file.ts";
import { YagiError } from "../base/errors.ts";
import { INDEX_FILE, segmentName } from "./vdr_index.ts";

export const MIN_RING_BYTES = 2 ** 20;
/** The ring leaves this much of the disk free, or a tenth of a small one. */
const MARGIN_BYTES = 512 * 2 ** 20;
const LARGEST_SEGMENT_BYTES = 32 * 2 ** 20;
const SEGMENTS_PER_RING = 16;
/** For `info`, and its next version. */
const RESERVED_BYTES = 8192;
/** The index is given back in steps of this size, which is a whole number of any disk's blocks. */
const HOLE_STEP_BYTES = 64 * 1024;

/** Deletes the oldest files of a recording folder, to keep it within its size and off the last of the disk. */
export class TimeshiftPruner {
  /** Those that are full, oldest first, with the size of the index when each ended. */
  readonly #segments: { fileNumber: number; sizeBytes: number; indexBytes: number }[] = [];
  #segmentsBytes = 0;
  #holeBytes = 0;
  #allowedBytes = 0;

  private constructor(private readonly folder: string, private readonly sizeBytes: number) {}

  /** @throws {YagiError} if the disk has no room for a ring. */
  static async open(folder: string, sizeBytes: number): Promise<TimeshiftPruner> {
    const pruner = new TimeshiftPruner(folder, Math.max(sizeBytes, MIN_RING_BYTES));
    await pruner.#measureDisk();
    if (pruner.#allowedBytes < MIN_RING_BYTES) throw pruner.#noRoom();
    return pruner;
  }

  get segmentBytes(): number {
    return Math.min(LARGEST_SEGMENT_BYTES, this.#allowedBytes / SEGMENTS_PER_RING);
  }

  async add(fileNumber: number, sizeBytes: number, indexBytes: number): Promise<void> {
    this.#segments.push({ fileNumber, sizeBytes, indexBytes });
    this.#segmentsBytes += sizeBytes;
    await this.#measureDisk();
  }

  /** Called with the sizes that the open file and the index are about to have. */
  async makeRoom(openBytes: number, indexBytes: number): Promise<void> {
    while (
      RESERVED_BYTES + this.#segmentsBytes + openBytes + indexBytes - this.#holeBytes > this.#allowedBytes
    ) {
      const oldest = this.#segments.shift();
      if (!oldest) throw this.#noRoom();
      await Deno.remove(`${this.folder}/${segmentName(oldest.fileNumber)}`);
      this.#segmentsBytes -= oldest.sizeBytes;
      const holeBytes = oldest.indexBytes - oldest.indexBytes % HOLE_STEP_BYTES;
      // Where there are no holes, as on FAT, the index takes its share of the ring.
      if (holeBytes > this.#holeBytes && await punchHole(`${this.folder}/${INDEX_FILE}`, holeBytes)) {
        this.#holeBytes = holeBytes;
      }
    }
  }

  async #measureDisk(): Promise<void> {
    // It brings 130 of Node's modules, which a recorder without timeshift can do without.
    const { statfs } = await import("node:fs/promises");
    const { bsize, bavail, blocks } = await statfs(this.folder);
    const spareBytes = bavail * bsize - Math.min(MARGIN_BYTES, blocks * bsize / 10);
    this.#allowedBytes = Math.min(this.sizeBytes, this.#segmentsBytes + spareBytes);
  }

  #noRoom(): YagiError {
    return new YagiError(
      "unwritable",
      `There is no room for timeshift in ${this.folder}: free some space on that disk`,
    );
  }
}
