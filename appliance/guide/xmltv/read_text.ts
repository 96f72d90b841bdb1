// Turns an XMLTV file, as people have it, into pieces of text.
import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { archiveMembers } from "../../../ffi/archive.ts";
import { joinBytes } from "../../../pipeline/transport/bytes.ts";
import { decodeText } from "../../base/text_file.ts";
import { checkBytes, LimitError } from "./limits.ts";

/** These are unpacked from memory, as a zip file's directory is at its end. */
const MAX_ARCHIVE_BYTES = 2 ** 28;
/** What archives hold beside their guides. */
const NOT_A_GUIDE = /(^|\/)(\.[^./]|__MACOSX\/|README$)|\.(txt|md|nfo|html?|dtd|url|pdf|png|jpe?g|m3u8?)$/i;
const HEAD_BYTES = 256;
const PIECE_BYTES = 16_384;

type Chunks = AsyncIterable<Uint8Array>;

/** The first bytes, and the whole again. */
async function peek(chunks: Chunks): Promise<[Uint8Array, Chunks]> {
  const iterator = chunks[Symbol.asyncIterator]();
  let head: Uint8Array = new Uint8Array();
  while (head.length < HEAD_BYTES) {
    const { done, value } = await iterator.next();
    if (done) break;
    head = joinBytes([head, value]);
  }
  async function* whole(): Chunks {
    try {
      yield head;
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  return [head.subarray(0, HEAD_BYTES), whole()];
}

/** Null for UTF-8 and Latin-1, which are so often taken for each other that only the bytes can tell. */
function decoderFor(head: Uint8Array): TextDecoder | null {
  if (head[0] === 0xfe || (head[0] === 0 && head[1] !== 0)) return new TextDecoder("utf-16be");
  if (head[0] === 0xff || head[1] === 0) return new TextDecoder("utf-16le");
  const [, label = "utf-8"] =
    /^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)/.exec(String.fromCharCode(...head)) ?? [];
  try {
    const decoder = new TextDecoder(label);
    return /^(utf-|windows-1252)/.test(decoder.encoding) ? null : decoder;
  } catch {
    throw new Error(`its encoding ${label} is unknown`);
  }
}

/** Where the last character beyond ASCII begins, if the bytes end in one: it may not be whole. */
function safeEndOf(bytes: Uint8Array): number {
  for (let at = bytes.length - 1; at >= Math.max(0, bytes.length - 3) && bytes[at] >= 0x80; at--) {
    if (bytes[at] >= 0xc0) return at;
  }
  return bytes.length;
}

/** `DecompressionStream` refuses a file of several members, which pigz and `cat a.gz b.gz` make. */
async function* gunzip(packed: Chunks): Chunks {
  try {
    // A failure of either stream is thrown to the reader of the last.
    yield* pipeline(Readable.from(packed), createGunzip(), () => {});
  } catch (cause) {
    throw new Error(`it cannot be unpacked: ${(cause as Error).message}`, { cause });
  }
}

async function wholeArchive(chunks: Chunks): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  let totalBytes = 0;
  for await (const chunk of chunks) {
    if ((totalBytes += chunk.length) > MAX_ARCHIVE_BYTES) {
      throw new LimitError("256 MiB for xz, bzip2 and zip");
    }
    parts.push(chunk);
  }
  return joinBytes(parts);
}

export function isArchive(head: Uint8Array): boolean {
  return /^(PK|\xfd7zXZ|BZh)/.test(String.fromCharCode(...head.subarray(0, HEAD_BYTES)));
}

/** The file itself, or what is packed in it. */
async function* unpack(file: Chunks): AsyncIterable<Chunks> {
  const [head, chunks] = await peek(file);
  if (head[0] === 0x1f && head[1] === 0x8b) yield gunzip(chunks);
  else if (isArchive(head)) {
    for (const { name, content } of archiveMembers(await wholeArchive(chunks))) {
      if (!NOT_A_GUIDE.test(name)) yield ReadableStream.from(content);
    }
  } else yield chunks;
}

/** The text of each guide in the file, one after the other. @throws {Error} with the reason. */
export async function* readXmlTexts(file: Chunks): AsyncIterable<string> {
  let totalBytes = 0;
  for await (const member of unpack(file)) {
    const [head, chunks] = await peek(member);
    const decoder = decoderFor(head);
    let held: Uint8Array = new Uint8Array();
    for await (const chunk of chunks) {
      checkBytes(totalBytes += chunk.length);
      for (let at = 0; at < chunk.length; at += PIECE_BYTES) {
        const piece = chunk.subarray(at, at + PIECE_BYTES);
        const bytes = held.length ? joinBytes([held, piece]) : piece;
        const end = decoder ? bytes.length : safeEndOf(bytes);
        held = bytes.subarray(end);
        yield decoder ? decoder.decode(bytes, { stream: true }) : decodeText(bytes.subarray(0, end));
      }
    }
  }
}
