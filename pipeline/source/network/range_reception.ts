// An MP4 or the like on a server that takes ranges, sent from wherever its demuxer asks.
import { BackOff } from "../../base/back_off.ts";
import { YagiError } from "../../base/errors.ts";
import { toYagiError } from "../../base/to_yagi_error.ts";
import { HttpStatusError } from "../../network/http_client.ts";
import { RangeChannel } from "../../threads/range_channel.ts";
import type { RangedFile, StreamPreferences } from "../../types/subscription.ts";
import type { HttpAnswer } from "./http_answer.ts";

const FIRST_RETRY_MS = 100;

export interface RangeSurroundings {
  name: string;
  request(headers: Record<string, string>): Promise<HttpAnswer>;
  onNotice(message: string): void;
  maxRetryMs: number;
  signal: AbortSignal;
}

export class RangeReception {
  readonly file: RangedFile;
  readonly #channel = new RangeChannel();
  readonly #version: string | undefined;
  #answer: HttpAnswer | null;

  /** Null unless `first`, which begins at byte 0, offers ranges. */
  static of(first: HttpAnswer, from: StreamPreferences, around: RangeSurroundings): RangeReception | null {
    const sizeBytes = Number(first.header("content-length"));
    const hasRanges = first.header("accept-ranges") === "bytes" && Number.isSafeInteger(sizeBytes);
    return hasRanges ? new RangeReception(first, sizeBytes, from, around) : null;
  }

  private constructor(
    first: HttpAnswer,
    sizeBytes: number,
    { startSeconds: seconds = 0, afterSeconds }: StreamPreferences,
    private readonly around: RangeSurroundings,
  ) {
    this.#answer = first;
    const etag = first.header("etag");
    this.#version = etag?.startsWith('"') ? etag : undefined;
    this.file = { memory: this.#channel.memory, sizeBytes, start: { seconds, afterSeconds } };
    around.signal.addEventListener("abort", () => this.#channel.notify(), { once: true });
  }

  /** They go on until the signal aborts, as the reader may yet go back. @throws {YagiError} */
  async *chunks(): AsyncGenerator<Uint8Array<ArrayBuffer>> {
    const { signal, maxRetryMs } = this.around;
    const newBackOff = (): BackOff => new BackOff(Math.min(FIRST_RETRY_MS, maxRetryMs), maxRetryMs);
    let [position, writtenBytes, backOff] = [0, 0, newBackOff()];
    while (!signal.aborted) {
      if (this.#channel.isPending) {
        this.#hangUp();
        position = this.#channel.answer(writtenBytes);
      }
      if (position >= this.file.sizeBytes) {
        this.#hangUp();
        await this.#channel.asked();
        continue;
      }
      this.#answer ??= await this.#requestFrom(position);
      const chunk = await this.#answer?.read();
      if (!chunk) {
        this.#hangUp();
        await backOff.wait(signal);
        continue;
      }
      const bytes = chunk.slice(0, this.file.sizeBytes - position);
      backOff = newBackOff();
      position += bytes.length;
      writtenBytes += bytes.length;
      yield bytes;
    }
  }

  /** Null if it is worth trying again. */
  async #requestFrom(position: number): Promise<HttpAnswer | null> {
    const { name, request, onNotice, signal } = this.around;
    let answer: HttpAnswer;
    try {
      answer = await request({
        Range: `bytes=${position}-`,
        ...this.#version && { "If-Range": this.#version },
      });
    } catch (error) {
      if (error instanceof HttpStatusError && error.status < 500) throw error;
      if (!signal.aborted) onNotice(`${toYagiError(error).message}. Yagi keeps trying`);
      return null;
    }
    const [, start, total] = /^bytes (\d+)-\d+\/(\d+)/.exec(answer.header("content-range") ?? "") ?? [];
    if (Number(start) === position && Number(total) === this.file.sizeBytes) return answer;
    answer[Symbol.dispose]();
    throw new YagiError("network", `${name} has changed, or its server ignores ranges: download it first`);
  }

  #hangUp(): void {
    this.#answer?.[Symbol.dispose]();
    this.#answer = null;
  }
}
