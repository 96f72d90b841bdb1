// Cuts what an RTSP server sends into responses, requests and interleaved data (RFC 2326, 4 and 10.12).
import { YagiError } from "../../base/errors.ts";
import { joinBytes, uint16At } from "../bytes.ts";

const MAX_HEAD_BYTES = 16 * 1024;
const MAX_BODY_BYTES = 64 * 1024;
const DATA_MARK = 0x24;
const DATA_HEADER_BYTES = 4;
const CR = 0x0d, LF = 0x0a;

interface Content {
  /** Names are in lower case. Those that are repeated have their values joined by commas. */
  headers: Map<string, string>;
  body: string;
}

export type RtspMessage =
  | { kind: "data"; channel: number; bytes: Uint8Array }
  | { kind: "response"; status: number } & Content
  | { kind: "request"; method: string } & Content;

/** Where the empty line ends, or -1. Some cameras end lines without CR. */
function endOfHead(bytes: Uint8Array): number {
  for (let at = bytes.indexOf(LF); at >= 0; at = bytes.indexOf(LF, at + 1)) {
    if (bytes[at + 1] === LF) return at + 2;
    if (bytes[at + 1] === CR && bytes[at + 2] === LF) return at + 3;
  }
  return -1;
}

function headersOf(lines: string[]): Map<string, string> {
  const headers = new Map<string, string>();
  for (const line of lines) {
    const colon = line.indexOf(":");
    if (colon < 0) continue;
    const name = line.slice(0, colon).trim().toLowerCase();
    // Values are sent back, in Session and Authorization.
    const value = line.slice(colon + 1).replace(/\p{Cc}/gu, " ").trim();
    headers.set(name, headers.has(name) ? `${headers.get(name)}, ${value}` : value);
  }
  return headers;
}

export class RtspReader {
  #pending: Uint8Array = new Uint8Array();

  /** `name` is the server's, for errors. */
  constructor(private readonly name: string) {}

  /**
   * The messages that `chunk` completes. It keeps the chunk, and data are views of it.
   *
   * @throws {YagiError} if this is not RTSP, or is over the limits.
   */
  *read(chunk: Uint8Array): Generator<RtspMessage> {
    this.#pending = this.#pending.length ? joinBytes([this.#pending, chunk]) : chunk;
    for (let message; (message = this.#next());) yield message;
  }

  #next(): RtspMessage | null {
    const start = this.#pending.findIndex((byte) => byte !== CR && byte !== LF && byte !== 0);
    if (start !== 0) this.#pending = this.#pending.subarray(start < 0 ? this.#pending.length : start);
    const bytes = this.#pending;
    if (bytes[0] !== DATA_MARK) return this.#nextText(bytes);
    const end = DATA_HEADER_BYTES + uint16At(bytes, 2);
    if (bytes.length < end) return null;
    this.#pending = bytes.subarray(end);
    return { kind: "data", channel: bytes[1], bytes: bytes.subarray(DATA_HEADER_BYTES, end) };
  }

  #nextText(bytes: Uint8Array): RtspMessage | null {
    const headBytes = endOfHead(bytes.subarray(0, MAX_HEAD_BYTES));
    if (headBytes < 0) {
      if (bytes.length < MAX_HEAD_BYTES) return null;
      throw this.#refusal(`headers of over ${MAX_HEAD_BYTES / 1024} KiB`);
    }
    const decoder = new TextDecoder();
    const [first, ...lines] = decoder.decode(bytes.subarray(0, headBytes)).split(/\r?\n/);
    const [, status, method] = /^(?:RTSP\/1\.\d +(\d{3})\b|([A-Z_]+) \S+ RTSP\/1\.\d)/.exec(first) ?? [];
    if (!status && !method) throw this.#refusal("something other than RTSP");
    const headers = headersOf(lines);
    const bodyBytes = Number(/^\d+/.exec(headers.get("content-length") ?? "") ?? 0);
    if (bodyBytes > MAX_BODY_BYTES) throw this.#refusal(`an answer of over ${MAX_BODY_BYTES / 1024} KiB`);
    if (bytes.length < headBytes + bodyBytes) return null;
    const body = decoder.decode(bytes.subarray(headBytes, headBytes + bodyBytes));
    this.#pending = bytes.subarray(headBytes + bodyBytes);
    return status
      ? { kind: "response", status: Number(status), headers, body }
      : { kind: "request", method, headers, body };
  }

  #refusal(what: string): YagiError {
    return new YagiError("network", `${this.name} sends ${what}: check the URL and its port`);
  }
}
