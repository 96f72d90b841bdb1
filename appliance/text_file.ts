// Reads text as people save it.

/** A byte-order mark decides. Without one: UTF-16 if it looks so, else UTF-8 if it is valid, else Latin-1. */
export function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) {
    return new TextDecoder("utf-16le").decode(bytes);
  }
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) {
    return new TextDecoder("utf-16be").decode(bytes);
  }
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("latin1").decode(bytes);
  }
}

/** @throws {Error} with the reason, also for a file or a pipe of over `mostBytes`. */
export async function readTextFile(path: string, mostBytes: number): Promise<string> {
  const tooLarge = new Error(`it is over the limit of ${mostBytes / 2 ** 20} MiB`);
  using file = await Deno.open(path);
  const { size } = await file.stat();
  if (size > mostBytes) throw tooLarge;
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  for (let total = 0;;) {
    const chunk = new Uint8Array(Math.max(size - total, 65536));
    const count = await file.read(chunk);
    if (count === null) return decodeText(await new Blob(chunks).bytes());
    if ((total += count) > mostBytes) throw tooLarge;
    chunks.push(chunk.subarray(0, count));
  }
}
