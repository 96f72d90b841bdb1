import { YagiError } from "../base/errors.ts";
import type { ContainerReader } from "../source/container/container_reader.ts";
import { openContainer } from "../source/container/open_container.ts";
import { type Container, containerOf, SIGNATURE_BYTES } from "../source/container/signatures.ts";
import type { SeekableSource } from "./seekable_source.ts";
import { readAt } from "./stored_bytes.ts";

/** Null for a transport stream, and for what is unknown. `path` must be a regular file. */
export function containerOfFile(path: string): Container | null {
  using file = Deno.openSync(path);
  const head = new Uint8Array(SIGNATURE_BYTES);
  return containerOf(head.subarray(0, readAt(file, 0, head)));
}

/** An MP4, an image or the like. It has no entries, as its demuxer seeks by the container's own index. */
export class ContainerFile implements SeekableSource {
  readonly startSeconds: number = 0;
  readonly growing: boolean = false;
  readonly sizeBytes: number;
  readonly #file: Deno.FsFile;
  #endSeconds: number | undefined;

  constructor(path: string, readonly container: Container) {
    this.#file = Deno.openSync(path);
    this.sizeBytes = this.#file.statSync().size;
  }

  /** 0 for an image. */
  get endSeconds(): number {
    return this.#endSeconds ??= this.container.isImage ? 0 : this.#measureSeconds();
  }

  #measureSeconds(): number {
    try {
      using reader = this.openReader();
      return reader.durationSeconds ?? reader.estimateSeconds(this.sizeBytes);
    } catch (error) {
      // Whoever plays the file meets the same fault, and reports it.
      if (error instanceof YagiError) return 0;
      throw error;
    }
  }

  /** Dispose of it before the file. @throws {YagiError} */
  openReader(): ContainerReader {
    let position = 0;
    return openContainer(this.container, {
      sizeBytes: this.sizeBytes,
      seek: (to) => void (position = to),
      read: (into) => {
        const count = this.read(position, into as Uint8Array<ArrayBuffer>);
        position += count;
        return count;
      },
    }, new Uint8Array(0));
  }

  entryAt(): null {
    return null;
  }

  entryAfter(): null {
    return null;
  }

  read(position: number, into: Uint8Array<ArrayBuffer>): number {
    return position < this.sizeBytes ? readAt(this.#file, position, into) : 0;
  }

  [Symbol.dispose](): void {
    this.#file.close();
  }
}
