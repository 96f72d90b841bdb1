// Bytes that are appended and then read at any place: in memory while they are few, and in a file after that.
import { dirname } from "node:path";
import { PRIVATE_FILE, reasonOf, replaceAtomically } from "../../base/files.ts";
import { YagiError } from "../../../pipeline/base/errors.ts";

const MAX_MEMORY_BYTES = 4 * 2 ** 20;
const WRITE_BYTES = 2 ** 18;

/** Lists and their addresses often hold passwords. */
export async function makePrivateFolder(folder: string): Promise<void> {
  await Deno.mkdir(dirname(folder), { recursive: true });
  await Deno.mkdir(folder, { recursive: true, mode: 0o700 });
}

export class ByteStore implements Disposable {
  /** Whoever still shows an old line-up may read its file, so that stays open for as long as it can be reached. */
  static readonly #openFiles = new FinalizationRegistry<Deno.FsFile>((file) => file[Symbol.dispose]());
  #file: Deno.FsFile | null = null;
  #temporaryPath: string | null = null;
  /** What follows the bytes that are in the file. */
  #buffer = new Uint8Array(0);
  #buffered = 0;
  size = 0;

  /** @param folder Where a file is made if one is needed. If that fails, it is made among the temporary files. */
  constructor(private readonly folder?: string) {}

  /** A regular file. With `whole`, a small one is read now and closed. */
  static async open(path: string, { whole = false }: { whole?: boolean } = {}): Promise<ByteStore> {
    const store = new ByteStore();
    const file = store.#adopt(await Deno.open(path));
    store.size = (await file.stat()).size;
    if (whole && store.size <= MAX_MEMORY_BYTES) {
      store.#buffer = store.read(0, store.size);
      store.#buffered = store.size;
      store[Symbol.dispose]();
    }
    return store;
  }

  #adopt(file: Deno.FsFile): Deno.FsFile {
    ByteStore.#openFiles.register(this, file, this);
    return this.#file = file;
  }

  #makeFile(): Deno.FsFile {
    try {
      if (this.folder) Deno.mkdirSync(this.folder, { recursive: true, mode: 0o700 });
      this.#temporaryPath = Deno.makeTempFileSync({ dir: this.folder, suffix: ".tmp" });
    } catch {
      this.#temporaryPath = Deno.makeTempFileSync();
    }
    const file = this.#adopt(Deno.openSync(this.#temporaryPath, { read: true, append: true }));
    if (dirname(this.#temporaryPath) !== this.folder) this.forgetPath();
    return file;
  }

  #flush(): void {
    try {
      const file = this.#file ?? this.#makeFile();
      for (let at = 0; at < this.#buffered;) at += file.writeSync(this.#buffer.subarray(at, this.#buffered));
    } catch (cause) {
      const message = `Cannot write in ${this.folder ?? "the temporary folder"} (${
        reasonOf(cause)
      }): make room`;
      throw new YagiError("unwritable", message, { cause });
    }
    this.#buffered = 0;
  }

  /** @throws {YagiError} "unwritable". */
  append(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; at += WRITE_BYTES) {
      const part = bytes.subarray(at, at + WRITE_BYTES);
      if (this.#buffered + part.length > (this.#file ? WRITE_BYTES : MAX_MEMORY_BYTES)) this.#flush();
      if (this.#buffered + part.length > this.#buffer.length) {
        this.#buffer = new Uint8Array(this.#buffer.buffer.transfer(2 * (this.#buffered + part.length)));
      }
      this.#buffer.set(part, this.#buffered);
      this.#buffered += part.length;
      this.size += part.length;
    }
  }

  /** Returns the part of `target` that has been filled, which is all of it except at the end. */
  readInto<Bytes extends Uint8Array>(offset: number, target: Bytes): Bytes {
    const wanted = target.subarray(0, Math.max(0, this.size - offset)) as Bytes;
    if (!this.#file) {
      wanted.set(this.#buffer.subarray(offset, offset + wanted.length));
      return wanted;
    }
    if (this.#buffered) this.#flush();
    this.#file.seekSync(offset, Deno.SeekMode.Start);
    for (let at = 0; at < wanted.length;) {
      const count = this.#file.readSync(wanted.subarray(at));
      if (count === null) throw new Error("it has become shorter while it was read");
      at += count;
    }
    return wanted;
  }

  read(offset: number, length: number): Uint8Array<ArrayBuffer> {
    return this.readInto(offset, new Uint8Array(length));
  }

  /** Each chunk is good until the next is asked for. */
  *chunks(chunkBytes: number): Generator<Uint8Array> {
    const buffer = new Uint8Array(chunkBytes);
    for (let at = 0; at < this.size; at += chunkBytes) yield this.readInto(at, buffer);
  }

  /** Replaces `path`, in the constructor's folder, as a whole. It can still be read afterwards. */
  async saveAs(path: string): Promise<void> {
    await makePrivateFolder(dirname(path));
    if (!this.#file) return replaceAtomically(path, this.#buffer.subarray(0, this.size), PRIVATE_FILE);
    if (!this.#temporaryPath) throw new Error("its folder cannot be written");
    this.#flush();
    // On a handle of its own, as the first cannot be read while it is busy.
    using written = await Deno.open(this.#temporaryPath);
    await written.sync();
    await Deno.rename(this.#temporaryPath, path);
    this.#temporaryPath = null;
  }

  /** For one that will not be saved: its file goes when it is closed, however the process ends. */
  forgetPath(): void {
    try {
      if (this.#temporaryPath) Deno.removeSync(this.#temporaryPath);
    } catch {
      // Its folder has gone.
    }
    this.#temporaryPath = null;
  }

  /** Disposes of one that was appended to. Closing a large file that has no name would hold the thread. */
  async discard(): Promise<void> {
    await this.#file?.truncate().catch(() => {});
    this[Symbol.dispose]();
  }

  [Symbol.dispose](): void {
    ByteStore.#openFiles.unregister(this);
    this.#file?.close();
    this.#file = null;
    this.forgetPath();
  }
}
