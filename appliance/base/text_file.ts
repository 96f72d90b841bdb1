// Reads text files in UTF-8, UTF-16 or Latin-1.
import { Buffer, isUtf8 } from "node:buffer";

/** Without a byte-order mark, UTF-16 shows in the zero byte of each ASCII character. */
function utf16Kind(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  const start = bytes.subarray(0, 1024);
  if (!start.includes(0)) return undefined;
  const zeros = [0, 0];
  start.forEach((byte, at) => zeros[at % 2] += Number(byte === 0));
  if (Math.abs(zeros[0] - zeros[1]) <= start.length / 8) return undefined;
  return zeros[1] > zeros[0] ? "utf-16le" : "utf-16be";
}

/** A file that has been through two editors can have lines of each encoding. */
function decodeByLine(bytes: Uint8Array): string {
  const [utf8, latin1] = [new TextDecoder(), new TextDecoder("latin1")];
  // Only lines with a byte over 127 need a second look. Latin-1 has a character for each byte, so offsets agree.
  return latin1.decode(bytes).replace(/[^\0-\x7f][^\r\n]*/g, (rest: string, at: number): string => {
    const part = bytes.subarray(at, at + rest.length);
    return isUtf8(part) ? utf8.decode(part) : rest;
  });
}

/** UTF-16 if it is marked or looks so; else UTF-8, with Latin-1 for the lines that are not valid as that. */
export function decodeText(bytes: Uint8Array): string {
  const encoding = utf16Kind(bytes) ?? (isUtf8(bytes) ? "utf-8" : undefined);
  return encoding ? new TextDecoder(encoding).decode(bytes) : decodeByLine(bytes);
}

const MAX_PIECE_BYTES = 2 ** 22;

/** After the last line break that is known to be whole, or 0. A CR may be the start of a CRLF. */
function endOfLines(bytes: Uint8Array): number {
  const [lineFeed, carriageReturn] = [0x0a, 0x0d];
  let end = bytes.length;
  while (bytes[end - 1] === carriageReturn) end--;
  const settled = bytes.subarray(0, end);
  return settled.lastIndexOf(lineFeed) + 1 || settled.lastIndexOf(carriageReturn) + 1;
}

/**
 * As `decodeText`, for a long text: each piece is whole lines. Of a line of over 4 MiB, a part is left out. `onGuess`
 * is called before a piece that is not Unicode.
 */
export function* decodePieces(chunks: Iterable<Uint8Array>, onGuess: () => void): Generator<string> {
  const utf8 = new TextDecoder();
  const decode = (bytes: Uint8Array): string => {
    if (isUtf8(bytes)) return utf8.decode(bytes);
    onGuess();
    return decodeByLine(bytes);
  };
  let utf16: TextDecoder | null | undefined;
  let held: Uint8Array[] = [];
  let heldBytes = 0;
  for (let chunk of chunks) {
    if (utf16 === undefined) utf16 = utf16Kind(chunk) ? new TextDecoder(utf16Kind(chunk)) : null;
    if (utf16) chunk = new TextEncoder().encode(utf16.decode(chunk, { stream: true }));
    const end = endOfLines(chunk);
    if (end) {
      yield decode(Buffer.concat([...held, chunk.subarray(0, end)]));
      [held, heldBytes] = [[], 0];
    }
    if ((heldBytes += chunk.length - end) <= MAX_PIECE_BYTES) held.push(chunk.slice(end));
  }
  yield decode(Buffer.concat(held));
}

/** Whether text looks like a code page of another script that has been read as Latin-1. */
export function looksMisread(text: string): boolean {
  return /[\x80-\xffŒœŠšŸŽžƒˆ˜\u2018-\u203a€™]{5}/.test(text);
}

/** What Central European, Baltic and Turkish words turn into as Latin-1, and Western ones seldom have. */
const NON_WESTERN = [
  /[£¥³¹¼¾±¶¦©®¯ŸÝÞ]\p{Ll}|\p{L}[£¥³¹¼¾¿±¶¦Ÿ]/u, // Ł, ł, ą, ż, ś, ź, Š, Ž, İ, Ş
  /(?<!\p{L})[Èè]\p{L}|è[aeiouíáék]|ièn/u, // č
  /[ìù]\p{L}|ø[íá]|[áíý]\p{L}*ø|[Øø]\p{L}*[áí]/u, // ě, ů, ř
  /ñ[^aeiouáéíóú]|[œŒ][^iu]|\p{L}[êæ](?!\p{L})|ê[dk]/u, // ń, ś, ę, ć
  /õ(?!e)|\p{L}[ýþ]|[ºª]\p{Ll}|ã[^eos\s]/u, // ő, ı, ş, ţ, ă
];

/** Whether text that was taken for Latin-1 looks like another code page of the Latin script. */
export function looksNonWestern(text: string): boolean {
  return NON_WESTERN.some((pattern) => pattern.test(text));
}

/** @throws {Error} as `readBytes` does. */
export async function readTextFile(path: string, maxBytes: number): Promise<string> {
  return decodeText(await readBytes(path, maxBytes));
}

/** @throws {Error} with the reason, also for a file or a pipe of over `maxBytes`. */
export async function readBytes(path: string, maxBytes: number): Promise<Uint8Array> {
  const tooLarge = new Error(`it is over the limit of ${maxBytes / 2 ** 20} MiB`);
  using file = await Deno.open(path);
  const { size } = await file.stat();
  if (size > maxBytes) throw tooLarge;
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  let total = 0;
  while (true) {
    const chunk = new Uint8Array(Math.max(size - total, 65536));
    const count = await file.read(chunk);
    if (count === null) return await new Blob(chunks).bytes();
    total += count;
    if (total > maxBytes) throw tooLarge;
    chunks.push(chunk.subarray(0, count));
  }
}
