// What the places that a recording can go to have in common.
import { writeInPlace } from "../../ffi/disk_file.ts";
import { Descriptor } from "../../ffi/libc.ts";
import { DiskFullError, YagiError } from "../base/errors.ts";
import { PACKET_BYTES } from "../transport/packets/packet.ts";
import type { FrameFlags } from "./vdr_index.ts";
import type { RecordingInfo } from "./vdr_info.ts";

/** Smaller writes are done on this thread: waking another would take longer. */
const MIN_HANDED_OVER_BYTES = 64 * 1024;

/** A frame that starts `at` bytes into a block. */
export interface FrameMark extends FrameFlags {
  at: number;
}

/** Only one call is under way at a time. */
export interface Output {
  readonly path: string;
  /** All that it has taken. */
  readonly writtenBytes: number;
  write(bytes: Uint8Array, frames: readonly FrameMark[]): Promise<void>;
  describe(info: RecordingInfo): Promise<void>;
  /** Waits until the disk has it all. */
  sync(): Promise<void>;
  close(): void;
}

/**
 * "durable" is synced and "volatile" is not; both are written by another thread. "direct" is volatile and
 * lets small writes hold this thread up, which is quicker where the source is a file.
 */
export type WriteMode = "durable" | "volatile" | "direct";

/** A file that only ever holds whole units, even when the disk fills in the middle of one. */
export class AppendedFile {
  sizeBytes = 0;
  #isSynced = true;
  #descriptor: Descriptor | undefined;

  constructor(
    readonly file: Pick<Deno.FsFile, "write"> & Partial<Deno.FsFile>,
    private readonly mode?: WriteMode,
    private readonly unitBytes: number = PACKET_BYTES,
  ) {}

  /** Fails if there is something at `path` already. */
  static async create(path: string, mode: WriteMode, unitBytes?: number): Promise<AppendedFile> {
    const created = new AppendedFile(
      await Deno.open(path, { write: true, createNew: true }),
      mode,
      unitBytes,
    );
    try {
      if (mode === "direct") created.#descriptor = Descriptor.open(path, "read-write");
    } catch { /* It is only the quicker of two ways. */ }
    return created;
  }

  /** Locks the file, which shows readers that it is still growing, until it is closed or the process dies. */
  async lock(): Promise<void> {
    // Some network file systems have no locks, and the recording matters more.
    await this.file.lock?.(true).catch(() => {});
  }

  async append(bytes: Uint8Array): Promise<void> {
    try {
      for (let at = 0; at < bytes.length;) {
        this.#isSynced = false;
        const count = await this.#write(bytes.subarray(at));
        at += count;
        this.sizeBytes += count;
      }
    } catch (error) {
      this.sizeBytes -= this.sizeBytes % this.unitBytes;
      await this.file.truncate?.(this.sizeBytes).catch(() => {});
      throw error;
    }
  }

  async sync(): Promise<void> {
    if (!this.#isSynced) await this.file.syncData?.();
    this.#isSynced = true;
  }

  close(): void {
    this.#descriptor?.[Symbol.dispose]();
    this.file.close?.();
  }

  async #write(bytes: Uint8Array): Promise<number> {
    if (this.mode !== "direct") return this.file.write(bytes);
    const fd = bytes.length >= MIN_HANDED_OVER_BYTES ? this.#descriptor?.fd : undefined;
    const count = fd === undefined ? -1 : await writeInPlace(fd, bytes, this.sizeBytes);
    if (count > 0) return count;
    // After a failure, this finds out the reason.
    this.file.seekSync!(this.sizeBytes, Deno.SeekMode.Start);
    return this.file.writeSync!(bytes);
  }
}

/** Makes the names of new files in a folder outlast a power cut, where the file system can. */
export async function syncFolder(path: string): Promise<void> {
  try {
    using folder = await Deno.open(path);
    await folder.sync();
  } catch { /* The files' own data is synced all the same. */ }
}

export function alreadyExists(path: string): YagiError {
  return new YagiError(
    "unwritable",
    `${path} exists already, and Yagi never overwrites: choose another name`,
  );
}

const FREE_SPACE = "free some space, or record to another disk";
const REMEDIES: Record<string, string> = {
  ENOSPC: FREE_SPACE,
  EDQUOT: FREE_SPACE,
  EFBIG: "record into a folder, where the files are split",
  EPIPE: "the program that was reading it has gone",
};

export function explainWriteFailure(path: string, cause: unknown): YagiError {
  if (cause instanceof YagiError) return cause;
  const { code = "", message } = cause as Error & { code?: string };
  const reason = code === "ENOSPC" ? "the disk is full" : message.replace(/ \(os error \d+\).*$/s, "");
  const text = `Cannot write ${path}: ${reason}: ${REMEDIES[code] ?? "check the place, or choose another"}`;
  if (code === "ENOSPC") return new DiskFullError(text, { cause });
  return new YagiError(cause instanceof Deno.errors.PermissionDenied ? "permission" : "unwritable", text, {
    cause,
  });
}
