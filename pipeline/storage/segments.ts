import { LAST_FILE_NUMBER, nextFileNumber, segmentName, segmentNumber } from "./vdr_index.ts";
import { firstWhere } from "./first_where.ts";
import { OVERWRITTEN } from "./seekable_source.ts";
import { openIfPresent, readAt, statIfPresent, type StoredBytes } from "./stored_bytes.ts";

export interface Segment {
  number: number;
  /** The position of its first byte. */
  start: number;
  size: number;
}

/** The numbers of a folder's data files, oldest first. */
export function listSegments(folder: string): number[] {
  const numbers: number[] = [...Deno.readDirSync(folder)].flatMap(({ name }) => segmentNumber(name) || [])
    .filter((number) => number <= LAST_FILE_NUMBER).sort((a, b) => a - b);
  // A ring's numbers come round to 1 again.
  const oldest: number = numbers.findIndex((number, at) => number - numbers[at - 1] > LAST_FILE_NUMBER / 2);
  return oldest < 0 ? numbers : [...numbers.slice(oldest), ...numbers.slice(0, oldest)];
}

/** The data files of a recording, end to end. A part that was deleted before it was seen counts as one byte. */
export class Segments implements StoredBytes, Disposable {
  /** When the last file was last written. */
  modifiedMs: number = 0;
  readonly #list: Segment[] = [];
  readonly #byNumber: Map<number, Segment> = new Map();
  #open: { segment: Segment; file: Deno.FsFile } | null = null;

  constructor(private readonly folder: string) {
    this.refresh();
  }

  /** The position of the first byte that is left. */
  get start(): number {
    return this.#list[0]?.start ?? 0;
  }

  /** As of the last `refresh`. */
  get size(): number {
    const last: Segment | undefined = this.#list.at(-1);
    return last ? last.start + last.size : 0;
  }

  /** Takes in new data, and lets go of the files that a ring has deleted. */
  refresh(): void {
    for (let last: Segment | undefined = this.#list.at(-1);; last = this.#list.at(-1)) {
      // In this order: once the next file is there, the size of this one is final.
      const hasNext: boolean = last !== undefined && this.#stat(nextFileNumber(last.number)) !== null;
      if (!last || !this.#measure(last)) return this.#listAgain();
      if (!hasNext) break;
      this.#add(nextFileNumber(last.number), this.size);
    }
    while (this.#list.length > 1 && !this.#stat(this.#list[0].number)) this.#dropFirst();
  }

  numbered(number: number): Segment | undefined {
    return this.#byNumber.get(number);
  }

  holding(position: number): Segment | undefined {
    return this.#list[firstWhere(0, this.#list.length, (at) => this.#list[at].start > position) - 1];
  }

  read(position: number, into: Uint8Array<ArrayBuffer>): number {
    if (position + into.length > this.size) this.refresh();
    let filled: number = 0;
    while (filled < into.length && position + filled < this.size) {
      const segment: Segment | undefined = this.holding(position + filled);
      const file: Deno.FsFile | null = segment ? this.#fileOf(segment) : null;
      if (!segment || !file) return filled || OVERWRITTEN;
      const offset: number = position + filled - segment.start;
      const count: number = readAt(file, offset, into.subarray(filled, filled + segment.size - offset));
      if (count === 0) break;
      filled += count;
    }
    return filled;
  }

  /** The next read opens one again. */
  closeFile(): void {
    this.#open?.file.close();
    this.#open = null;
  }

  [Symbol.dispose](): void {
    this.closeFile();
  }

  #listAgain(): void {
    const numbers: number[] = statIfPresent(this.folder) ? listSegments(this.folder) : [];
    if (numbers.length === 0 || this.#byNumber.has(numbers[0])) return;
    const start: number = this.#list.length === 0 && numbers[0] === 1 ? 0 : this.size + 1;
    while (this.#list.length > 0) this.#dropFirst();
    this.#measure(this.#add(numbers[0], start));
    // A file that is missing in the middle counts as empty.
    while (this.#list.at(-1)!.number !== numbers.at(-1)) {
      this.#measure(this.#add(nextFileNumber(this.#list.at(-1)!.number), this.size));
    }
  }

  #add(number: number, start: number): Segment {
    const segment: Segment = { number, start, size: 0 };
    this.#list.push(segment);
    this.#byNumber.set(number, segment);
    return segment;
  }

  #dropFirst(): void {
    const segment: Segment = this.#list.shift()!;
    this.#byNumber.delete(segment.number);
    // An open file would keep its space on the disk.
    if (this.#open?.segment === segment) this.closeFile();
  }

  /** False if the file is gone. */
  #measure(segment: Segment): boolean {
    const stat: Deno.FileInfo | null = this.#stat(segment.number);
    segment.size = stat?.size ?? segment.size;
    this.modifiedMs = stat?.mtime?.getTime() ?? this.modifiedMs;
    return stat !== null;
  }

  #stat(number: number): Deno.FileInfo | null {
    return statIfPresent(`${this.folder}/${segmentName(number)}`);
  }

  #fileOf(segment: Segment): Deno.FsFile | null {
    if (this.#open?.segment === segment) return this.#open.file;
    this.closeFile();
    const file: Deno.FsFile | null = openIfPresent(`${this.folder}/${segmentName(segment.number)}`);
    this.#open = file && { segment, file };
    return file;
  }
}
