import { YagiError } from "../base/errors.ts";
import { SerialQueue } from "../base/serial_queue.ts";
import { explainWriteFailure } from "./output.ts";
import { unreadable } from "./stored_bytes.ts";

const MAX_BYTES = 2 ** 20;

/** Empty if it is not there. What is not UTF-8 is taken for VDR's other usual character set. */
export async function readSmallFile(path: string): Promise<string> {
  try {
    const { size, isFile } = await Deno.stat(path);
    if (!isFile || size > MAX_BYTES) {
      throw new YagiError(
        "unreadable-source",
        `Cannot read ${path}: it is not a file of up to 1 MiB: move it away`,
      );
    }
    const bytes: Uint8Array = await Deno.readFile(path);
    const text: string = new TextDecoder().decode(bytes);
    return text.includes("\ufffd") ? new TextDecoder("iso-8859-15").decode(bytes) : text;
  } catch (cause) {
    if (cause instanceof Deno.errors.NotFound) return "";
    throw unreadable(path, cause);
  }
}

/** Writes happen in the order in which they were asked for. */
const writes: SerialQueue = new SerialQueue();

/** Replaces the file atomically, or removes it if `text` is empty. */
export function writeSmallFile(path: string, text: string): Promise<void> {
  if (new TextEncoder().encode(text).length > MAX_BYTES) {
    return Promise.reject(
      new YagiError("unwritable", `Cannot write ${path}: it would be over 1 MiB: shorten it`),
    );
  }
  return writes.run(() => text ? replace(path, text) : remove(path))
    .catch((cause) => Promise.reject(explainWriteFailure(path, cause)));
}

async function replace(path: string, text: string): Promise<void> {
  const temporary: string = `${path}.${crypto.randomUUID()}.tmp`;
  try {
    await Deno.writeTextFile(temporary, text);
    using file = await Deno.open(temporary);
    await file.syncData();
    await Deno.rename(temporary, path);
  } finally {
    await remove(temporary);
  }
}

async function remove(path: string): Promise<void> {
  try {
    await Deno.remove(path);
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
  }
}
