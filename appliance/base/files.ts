import { YagiError } from "../../pipeline/base/errors.ts";

/** The mode of a file that may hold a password or a token. */
export const PRIVATE_FILE = 0o600;

/** Whether a call failed because the file, or a folder above it, does not exist. */
export function isAbsent(error: unknown): boolean {
  return error instanceof Deno.errors.NotFound || error instanceof Deno.errors.NotADirectory;
}

/** The operating system's words, without Deno's repetition of the call and the path. */
export function reasonOf(error: unknown): string {
  return String((error as Error).message).replace(/ \(os error \d+\).*$/s, "");
}

/** Whether what was given for a file is to be fetched. */
export function isHttpUrl(location: string): boolean {
  return /^https?:\/\//i.test(location);
}

function unwritable(path: string, cause: unknown): YagiError {
  const code = cause instanceof Deno.errors.PermissionDenied ? "permission" : "unwritable";
  return new YagiError(code, `Cannot write ${path}: ${reasonOf(cause)}: choose another place`, { cause });
}

/** Fails now, and changes nothing, if `path` could not be written later. */
export async function checkWritable(path: string): Promise<void> {
  const existing = await Deno.stat(path).catch(() => null);
  // Opening a named pipe would wait for its reader, and closing it would end the stream.
  if (existing && !existing.isFile && !existing.isDirectory) return;
  try {
    (await Deno.open(path, { write: true, create: true })).close();
    if (!existing) await Deno.remove(path);
  } catch (cause) {
    throw unwritable(path, cause);
  }
}

/** Text may come in pieces, which are taken as they are written. */
type Content = string | Uint8Array | IteratorObject<string>;

function bytesOf(content: Content): Uint8Array | ReadableStream<Uint8Array> {
  if (content instanceof Uint8Array) return content;
  const encode = (text: string): Uint8Array => new TextEncoder().encode(text);
  return typeof content === "string" ? encode(content) : ReadableStream.from(content.map(encode));
}

export async function writeOutput(path: string, content: Content): Promise<void> {
  try {
    await Deno.writeFile(path, bytesOf(content));
  } catch (cause) {
    throw unwritable(path, cause);
  }
}

/** After a power cut the file has its old content or its new, whole. Makes the folder if need be. */
export async function replaceAtomically(
  path: string,
  content: Content,
  mode?: number,
): Promise<void> {
  const target = await Deno.realPath(path).catch(() => path);
  const temporary = `${target}.${Deno.pid}.tmp`;
  try {
    await Deno.mkdir(target.slice(0, target.lastIndexOf("/") + 1) || ".", { recursive: true });
    await Deno.writeFile(
      temporary,
      bytesOf(content),
      { mode },
    );
    using written = await Deno.open(temporary);
    await written.sync();
    await Deno.rename(temporary, target);
  } catch (cause) {
    await Deno.remove(temporary).catch(() => {});
    throw unwritable(path, cause);
  }
}
