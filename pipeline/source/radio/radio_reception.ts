// Internet radio, or a file of bare sound, as a transport stream. It connects again after a break.
import { BackOff } from "../../base/back_off.ts";
import { YagiError } from "../../base/errors.ts";
import { toYagiError } from "../../base/to_yagi_error.ts";
import { id3Bytes } from "../../transport/audio/bare_audio.ts";
import { hasFileHeaders } from "../network/file_or_live.ts";
import type { HttpAnswer } from "../network/http_answer.ts";
import type { Reception } from "../network/shared_streams.ts";
import { decodeIcyText } from "../network/icy_metadata.ts";
import { RadioMuxer } from "./radio_muxer.ts";

const FIRST_RETRY_MS = 100;
/** After any ID3 tag. */
const MAX_BYTES_BEFORE_FRAME = 64 * 1024;
/** Some live servers state a length that they will never reach. */
const MAX_FILE_BYTES = 2 ** 30;

export interface RadioConnection {
  name: string;
  maxRetryMs: number;
  signal: AbortSignal;
  request(headers?: Record<string, string>): Promise<HttpAnswer>;
  notify(message: string): void;
}

function isFileAnswer(answer: HttpAnswer): boolean {
  const isStation = ["icy-name", "icy-metaint", "icy-br"].some((name) => answer.header(name) !== undefined);
  return !isStation && (hasFileHeaders(answer) || Number(answer.header("content-length")) < MAX_FILE_BYTES);
}

export class RadioReception implements Reception {
  readonly name: string;
  readonly isFile: boolean;
  readonly #muxer: RadioMuxer;
  readonly #fileBytes: number;
  #answer: HttpAnswer;
  #first = new Uint8Array(0);
  #receivedBytes = 0;
  /** Of a file that a server sends again from its start. */
  #repeatedBytes = 0;

  constructor(first: HttpAnswer, private readonly connection: RadioConnection) {
    this.name = connection.name;
    this.isFile = isFileAnswer(first);
    this.#fileBytes = this.isFile ? Number(first.header("content-length")) : Infinity;
    this.#answer = first;
    // A header's bytes arrive as Latin-1.
    this.#muxer = new RadioMuxer(
      decodeIcyText(Uint8Array.from(first.header("icy-name") ?? "", (each) => each.charCodeAt(0))),
    );
  }

  /** Resolves with the first frame. @throws {YagiError} */
  async open(): Promise<void> {
    const maxBytes = id3Bytes(await this.#answer.peek(() => true)) + MAX_BYTES_BEFORE_FRAME;
    while (this.#first.length === 0) {
      const packets = this.#receivedBytes < maxBytes && await this.#read();
      if (packets) this.#first = packets;
      else {
        this.#answer[Symbol.dispose]();
        this.connection.signal.throwIfAborted();
        throw new YagiError("nothing-to-play", `${this.name} sends no MP3 or AAC sound: check the URL`);
      }
    }
  }

  async *chunks(): AsyncGenerator<Uint8Array<ArrayBuffer>> {
    const { signal, maxRetryMs, notify } = this.connection;
    const backOff = new BackOff(Math.min(FIRST_RETRY_MS, maxRetryMs), maxRetryMs);
    const complaints = new Set<string>();
    const complain = (message: string): void => {
      if (!complaints.has(message)) notify(message);
      complaints.add(message);
    };
    yield this.#first;
    while (true) {
      {
        using _answer = this.#answer;
        for (let packets = await this.#read(); packets; packets = await this.#read()) {
          if (packets.length === 0) continue;
          if (complaints.size) notify(`The stream from ${this.name} is back`);
          complaints.clear();
          yield packets;
        }
      }
      if (signal.aborted || this.#receivedBytes >= this.#fileBytes) break;
      if (!this.isFile) yield this.#muxer.endConnection();
      complain(`The stream from ${this.name} has stopped: connecting again`);
      if (!await this.#reconnect(backOff, complain)) break;
    }
    yield this.#muxer.endConnection();
  }

  /** Null at the end of the answer. */
  async #read(): Promise<Uint8Array<ArrayBuffer> | null> {
    const chunk = await this.#answer.read();
    if (!chunk) return null;
    const unseen = chunk.subarray(this.#repeatedBytes);
    this.#repeatedBytes -= chunk.length - unseen.length;
    this.#receivedBytes += unseen.length;
    return this.#muxer.push(unseen, this.#answer.title);
  }

  /** False if the signal has aborted. */
  async #reconnect(backOff: BackOff, complain: (message: string) => void): Promise<boolean> {
    const { signal, request } = this.connection;
    while (true) {
      await backOff.wait(signal);
      if (signal.aborted) return false;
      try {
        this.#answer = await request(this.isFile ? { Range: `bytes=${this.#receivedBytes}-` } : {});
        this.#repeatedBytes = this.isFile && !this.#answer.isPartial ? this.#receivedBytes : 0;
        return true;
      } catch (error) {
        if (!signal.aborted) complain(`${toYagiError(error).message}. Yagi keeps trying`);
      }
    }
  }
}
