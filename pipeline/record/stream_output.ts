import { alreadyExists, AppendedFile, type Output, syncFolder, type WriteMode } from "../storage/output.ts";

/** One plain transport stream. */
export class StreamOutput implements Output {
  private constructor(readonly path: string, private readonly file: AppendedFile) {}

  static standardOutput(): StreamOutput {
    return new StreamOutput("-", new AppendedFile({ write: (bytes) => Deno.stdout.write(bytes) }));
  }

  /** A new file, or else a named pipe or a character device, where there is nothing to overwrite. */
  static async open(path: string, mode: WriteMode): Promise<StreamOutput> {
    if (await isPipeOrDevice(path)) {
      const pipe = await Deno.open(path, { write: true });
      const file = new AppendedFile({ write: (bytes) => pipe.write(bytes), close: () => pipe.close() });
      return new StreamOutput(path, file);
    }
    const file = await AppendedFile.create(path, mode).catch((error) => {
      throw error instanceof Deno.errors.AlreadyExists ? alreadyExists(path) : error;
    });
    await file.lock();
    if (mode === "durable") await syncFolder(path.slice(0, path.lastIndexOf("/") + 1) || ".");
    return new StreamOutput(path, file);
  }

  get writtenBytes(): number {
    return this.file.sizeBytes;
  }

  write(bytes: Uint8Array): Promise<void> {
    return this.file.append(bytes);
  }

  /** A plain stream has nowhere to keep a description. */
  describe(): Promise<void> {
    return Promise.resolve();
  }

  sync(): Promise<void> {
    return this.file.sync();
  }

  close(): void {
    this.file.close();
  }
}

function isPipeOrDevice(path: string): Promise<boolean> {
  return Deno.stat(path).then(({ isFifo, isCharDevice }) => Boolean(isFifo || isCharDevice), () => false);
}

/** Checks early that the file does not exist, so that no tuner is taken for a recording that must fail. */
export async function refuseExisting(path: string): Promise<void> {
  if (await Deno.lstat(path).catch(() => null) && !await isPipeOrDevice(path)) throw alreadyExists(path);
}
