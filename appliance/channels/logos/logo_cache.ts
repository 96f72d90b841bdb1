// The logos that have been downloaded, in a folder of bounded size. The oldest downloads go first.
import { SerialQueue } from "../../../pipeline/base/serial_queue.ts";
import { replaceAtomically } from "../../base/files.ts";
import { sha256 } from "../../base/hash.ts";

const BLOCK_BYTES = 4096;

const onDisk = (bytes: number): number => Math.ceil(bytes / BLOCK_BYTES) * BLOCK_BYTES;
const nameOf = (url: string): string => sha256(url, "hex").slice(0, 32);

export class LogoCache {
  readonly #writes = new SerialQueue();
  /** By name, the oldest first. It is read at the first write. */
  #sizes: Map<string, number> | undefined;

  constructor(private readonly folder: string, private readonly maxBytes: number) {}

  async read(url: string): Promise<{ bytes: Uint8Array; savedMs: number } | null> {
    const path = `${this.folder}/${nameOf(url)}`;
    try {
      return { savedMs: Number((await Deno.stat(path)).mtime), bytes: await Deno.readFile(path) };
    } catch {
      return null;
    }
  }

  async #list(): Promise<Map<string, number>> {
    await Deno.mkdir(this.folder, { recursive: true });
    const files = [];
    for await (const { name } of Deno.readDir(this.folder)) {
      const { size, mtime } = await Deno.stat(`${this.folder}/${name}`);
      files.push({ name, size, savedMs: Number(mtime) });
    }
    return new Map(files.sort((a, b) => a.savedMs - b.savedMs).map(({ name, size }) => [name, onDisk(size)]));
  }

  write(url: string, bytes: Uint8Array): Promise<void> {
    return this.#writes.run(async () => {
      const sizes = this.#sizes ??= await this.#list();
      const name = nameOf(url);
      sizes.delete(name);
      let total = sizes.values().reduce((sum, size) => sum + size, onDisk(bytes.length));
      for (const [oldest, size] of sizes) {
        if (total <= this.maxBytes) break;
        await Deno.remove(`${this.folder}/${oldest}`).catch(() => {});
        sizes.delete(oldest);
        total -= size;
      }
      await replaceAtomically(`${this.folder}/${name}`, bytes);
      sizes.set(name, onDisk(bytes.length));
    });
  }
}
