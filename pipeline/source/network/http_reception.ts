// Makes one stream of a URL's answers: it connects again after a break, and passes nothing on twice.
import { BackOff } from "../../base/back_off.ts";
import { YagiError } from "../../base/errors.ts";
import { toYagiError } from "../../base/to_yagi_error.ts";
import type { ListReader } from "../../types/list_answer.ts";
import type { StreamHandle, StreamPreferences } from "../../types/subscription.ts";
import type { FetchedPlaylist } from "../hls/addresses.ts";
import type { HlsReception } from "../hls/hls_reception.ts";
import type { RadioReception } from "../radio/radio_reception.ts";
import { hasFileHeaders, looksLikeFile } from "./file_or_live.ts";
import { HttpAnswer, type HttpTimeouts } from "./http_answer.ts";
import { type HttpClient, HttpStatusError } from "../../network/http_client.ts";
import { RepeatFilter } from "./repeat_filter.ts";
import { concat } from "./stream_packets.ts";
import { RangeReception } from "./range_reception.ts";

const FIRST_RETRY_MS = 100;
/** Answers that agree in this many first bytes are taken to be the same. */
const HEAD_BYTES = 16 * 1024;
/** A prime, so that the samples fall on every part of a packet. */
const SAMPLE_INTERVAL_BYTES = 1021;
/** They cover 64 MB, which is more than any caption. */
const MAX_SAMPLES = 2 ** 16;
/** The server is busy or broken, and has not judged the request. */
const TRANSIENT_STATUSES = [408, 429, 502, 503, 504];

/** What the last answer from byte 0 held, with any ranges that continued it. */
interface Content {
  head: Uint8Array;
  /** One byte of each interval. They show where an answer that began the same goes on differently. */
  samples: number[];
  /** Content-Length, or NaN. */
  statedBytes: number;
  receivedBytes: number;
  /** For If-Range. */
  version: string | undefined;
  /** It came to its end, and was not cut short. */
  isComplete: boolean;
  grewAtMs: number;
}

/** Carries what a live HLS address leads to from one reception to the next. */
interface HlsMemory {
  playlist?: FetchedPlaylist;
  keep(playlist: FetchedPlaylist): void;
}

/** Repeated data can be detected only in transport packets. */
const NO_FILTER = {
  push: (bytes: Uint8Array) => bytes.slice(),
  restart: () => new Uint8Array(0),
  end: () => new Uint8Array(0),
  remembersStart: false,
};

function loadHls(): Promise<typeof import("../hls/hls_reception.ts")> {
  return import("../hls/hls_reception.ts");
}

function contentOf(answer: HttpAnswer): Content {
  const etag = answer.header("etag");
  return {
    head: new Uint8Array(0),
    samples: [],
    statedBytes: Number(answer.header("content-length")),
    receivedBytes: 0,
    version: etag?.startsWith('"') ? etag : undefined,
    isComplete: false,
    grewAtMs: performance.now(),
  };
}

/** Samples a chunk. If it differs from what was received at that position, the content is cut there. */
function agreesWith(content: Content, chunk: Uint8Array, positionBytes: number): boolean {
  const { samples } = content;
  const endIndex = Math.min(MAX_SAMPLES, (positionBytes + chunk.length) / SAMPLE_INTERVAL_BYTES);
  let agrees = true;
  for (let index = Math.ceil(positionBytes / SAMPLE_INTERVAL_BYTES); index < endIndex; index++) {
    const byte = chunk[index * SAMPLE_INTERVAL_BYTES - positionBytes];
    if (index < samples.length && samples[index] !== byte) {
      agrees = false;
      samples.length = index;
      content.receivedBytes = positionBytes;
    }
    samples[index] = byte;
  }
  return agrees;
}

export class HttpReception {
  #filter: Pick<RepeatFilter, keyof typeof NO_FILTER> = new RepeatFilter();
  #content!: Content;
  #answer!: HttpAnswer;
  /** Takes over if the first answer is an HLS playlist. */
  #hls?: HlsReception;
  /** Takes over if it is an MP4 or the like that can be read from any place. */
  #ranges: RangeReception | null = null;
  /** Where in the content the answer's next byte belongs. */
  #positionBytes = 0;
  /** The answer repeats a file, and is skipped up to where that broke off. */
  #skipsReceived = false;
  #isRangeRefused = false;
  /** Takes over if the first answer is bare sound. */
  #radio?: RadioReception;
  /** What the user has been told since data last came. */
  readonly #complaints = new Set<string>();
  #hasFlowed = false;
  /** Two answers have begun differently, so no end is final. */
  #isSurelyLive = false;
  /** So it seems so far. An answer that begins with other bytes than the last one shows it to be live. */
  isFile = false;

  /** `signal` ends it all, and closes the connection. */
  constructor(
    private readonly client: HttpClient,
    private readonly timeouts: HttpTimeouts,
    private readonly onNotice: (message: string) => void,
    private readonly signal: AbortSignal,
    private readonly preferences: StreamPreferences = {},
    private readonly memory?: HlsMemory,
  ) {}

  get name(): string {
    return this.client.name;
  }

  get onDemand(): StreamHandle["onDemand"] {
    return this.#hls?.onDemand;
  }

  get ranged(): StreamHandle["ranged"] {
    return this.#ranges?.file;
  }

  /** Resolves when the first data has come. @throws {YagiError} */
  async open(): Promise<void> {
    if (this.memory?.playlist && await this.#resumeHls(this.memory.playlist)) return;
    // The content decides. The name only lets the connection be kept, and the code load while the server answers.
    if (/m3u8/i.test(this.client.url.href)) {
      this.client.keepConnections(this.signal);
      setTimeout(loadHls);
    }
    this.#answer = await this.#request({}, this.client.readList);
    if (this.#answer.hlsPlaylist) return await this.#openHls(this.#answer.hlsPlaylist);
    if (this.#answer.isBareAudio) return await this.#openRadio();
    this.#content = contentOf(this.#answer);
    if (this.#answer.isContainer) return this.#openContainer();
    this.isFile = await looksLikeFile(this.#answer, this.timeouts.paceMs);
  }

  async #openRadio(): Promise<void> {
    const { RadioReception } = await import("../radio/radio_reception.ts");
    this.#radio = new RadioReception(this.#answer, {
      name: this.name,
      maxRetryMs: this.timeouts.maxRetryMs,
      signal: this.signal,
      request: (headers) => this.#request(headers),
      notify: this.onNotice,
    });
    this.isFile = this.#radio.isFile;
    await this.#radio.open();
  }

  #openContainer(): void {
    const { name, signal, preferences, timeouts: { maxRetryMs } } = this;
    this.#filter = NO_FILTER;
    // Icecast sends Ogg and WebM without end. Anything else is a file, if only for its header's sake.
    this.isFile = this.#answer.header("icy-name") === undefined &&
      this.#answer.header("icy-pub") === undefined;
    if (!this.isFile || !preferences.canSeek) return;
    this.#ranges = RangeReception.of(this.#answer, preferences, {
      name,
      request: (headers) => this.#request(headers),
      onNotice: (message) => this.#complain(message),
      maxRetryMs,
      signal,
    });
  }

  /** Leaves out the redirects, and a list of variants. False if the addresses no longer work. */
  async #resumeHls(known: FetchedPlaylist): Promise<boolean> {
    const { client, signal, timeouts, timeouts: { noticeMs } } = this;
    try {
      client.keepConnections(signal);
      const { Downloader } = await import("../hls/downloader.ts");
      const listsSegments = !known.text.includes("#EXT-X-STREAM-INF");
      const playlist = listsSegments
        ? await new Downloader(client, noticeMs, signal).playlist(known.url)
        : known;
      await this.#openHls(playlist, { ...timeouts, firstDataMs: noticeMs });
      return true;
    } catch {
      signal.throwIfAborted();
      this.#hls = undefined;
      return false;
    }
  }

  async #openHls(playlist: FetchedPlaylist, timeouts = this.timeouts): Promise<void> {
    const { client, preferences, onNotice, signal } = this;
    client.keepConnections(signal);
    const reopen = async (): Promise<FetchedPlaylist> => {
      using answer = new HttpAnswer(
        client,
        { ...timeouts, firstDataMs: timeouts.segmentStallMs },
        () => {},
        signal,
      );
      await answer.open();
      if (answer.hlsPlaylist) return playlist = answer.hlsPlaylist;
      throw new YagiError("network", `${client.name} is no longer HLS: open it again`);
    };
    this.#hls = new (await loadHls()).HlsReception({
      client,
      timeouts,
      preferences,
      reopen,
      onNotice,
      signal,
    });
    await this.#hls.open(playlist);
    this.isFile = this.onDemand !== undefined;
    if (!this.isFile) signal.addEventListener("abort", () => this.memory?.keep(playlist));
  }

  /** Ends only with a file. The server waits while the caller does. */
  async *chunks(): AsyncGenerator<Uint8Array<ArrayBuffer>> {
    if (this.#ranges) return yield* this.#ranges.chunks();
    if (this.#hls) return yield* this.#hls.chunks();
    if (this.#radio) return yield* this.#radio.chunks();
    const { maxRetryMs } = this.timeouts;
    const backOff = new BackOff(Math.min(FIRST_RETRY_MS, maxRetryMs), maxRetryMs);
    const isSurelyFile = hasFileHeaders(this.#answer) || (this.isFile && this.#answer.ending === "complete");
    while (!this.signal.aborted) {
      const { receivedBytes, isComplete: wasComplete } = this.#content;
      yield* this.#readAnswer();
      const content = this.#content;
      const isComplete = this.#answer.ending === "complete" && this.#positionBytes >= content.receivedBytes;
      content.isComplete = isComplete || (wasComplete && content.receivedBytes === receivedBytes);
      if (this.isFile && isSurelyFile && content.receivedBytes >= content.statedBytes) break;
      if (isComplete && wasComplete && content.receivedBytes === receivedBytes && this.#isEndCertain()) break;
      const beginning = await this.#reconnect(backOff);
      if (beginning === "none") break;
      if (beginning === "live") yield this.#filter.restart();
    }
    this.#answer[Symbol.dispose]();
    yield this.#filter.end();
  }

  /** A close alone may be a break, or a relay that has no new segment yet. */
  #isEndCertain(): boolean {
    return !this.#isSurelyLive &&
      (this.#answer.header("transfer-encoding") !== undefined || this.#isLongUnchanged());
  }

  #isLongUnchanged(): boolean {
    return performance.now() - this.#content.grewAtMs >= this.timeouts.unchangedMs;
  }

  async *#readAnswer(): AsyncGenerator<Uint8Array<ArrayBuffer>> {
    using answer = this.#answer;
    const content = this.#content;
    for (let chunk = await answer.read(); chunk; chunk = await answer.read()) {
      if (!agreesWith(content, chunk, this.#positionBytes)) {
        // A live server may begin each answer with the same caption.
        this.isFile &&= hasFileHeaders(answer);
        this.#isSurelyLive ||= !this.isFile;
        if (this.#skipsReceived) yield this.#filter.restart();
        this.#skipsReceived = false;
      }
      const unseen = chunk.subarray(Math.max(0, content.receivedBytes - this.#positionBytes));
      this.#positionBytes += chunk.length;
      content.receivedBytes += unseen.length;
      if (unseen.length) content.grewAtMs = performance.now();
      if (content.head.length < HEAD_BYTES) {
        content.head = concat([content.head, unseen]).slice(0, HEAD_BYTES);
      }
      const bytes = this.#filter.push(this.#skipsReceived ? unseen : chunk);
      if (!bytes.length) continue;
      if (this.#complaints.size && this.#hasFlowed) {
        this.onNotice(`The stream from ${this.client.name} is back`);
      }
      this.#complaints.clear();
      this.#hasFlowed = true;
      yield bytes;
    }
  }

  /** Says how the next answer goes on: "file" byte for byte, "live" from anywhere, or "none" as all has come. */
  async #reconnect(backOff: BackOff): Promise<"file" | "live" | "none"> {
    const content = this.#content;
    const hasStatedLength = !this.#isSurelyLive && content.receivedBytes >= content.statedBytes;
    const how = this.#answer.ending === "silent" ? "stays silent" : "has stopped";
    const seemsOver = hasStatedLength || (content.isComplete && this.#answer.header("transfer-encoding"));
    if (!seemsOver && !this.signal.aborted) {
      this.#complain(`The stream from ${this.client.name} ${how}: connecting again`);
    }
    while (true) {
      await backOff.wait(this.signal);
      if (this.signal.aborted) return "none";
      try {
        const rest = this.isFile && !hasStatedLength ? await this.#requestRest() : null;
        this.#answer = rest ?? await this.#request();
        if (rest?.isPartial) return "file";
      } catch (error) {
        if (this.signal.aborted || (hasStatedLength && (this.isFile || this.#isLongUnchanged()))) {
          return "none";
        }
        this.#complain(`${toYagiError(error).message}. Yagi keeps trying`);
        continue;
      }
      this.#positionBytes = 0;
      const isSame = await this.#beginsAsBefore();
      if (
        isSame && hasStatedLength && Number(this.#answer.header("content-length")) === content.statedBytes
      ) {
        return "none";
      }
      if (isSame) content.statedBytes = Number(this.#answer.header("content-length"));
      else this.#content = contentOf(this.#answer);
      this.isFile &&= isSame || hasFileHeaders(this.#answer);
      this.#isSurelyLive ||= !isSame && !this.isFile;
      // The filter is exact where the samples are not, so it judges while it can.
      this.#skipsReceived = isSame && (this.isFile || !this.#filter.remembersStart);
      return this.#skipsReceived ? "file" : "live";
    }
  }

  /** The rest of the file or, from a server that ignores ranges, the whole. Null if it refuses. */
  async #requestRest(): Promise<HttpAnswer | null> {
    if (this.#isRangeRefused) return null;
    const { receivedBytes, version } = this.#content;
    let answer: HttpAnswer;
    try {
      answer = await this.#request({
        Range: `bytes=${receivedBytes}-`,
        ...version && { "If-Range": version },
      });
    } catch (error) {
      if (error instanceof HttpStatusError && !TRANSIENT_STATUSES.includes(error.status)) return null;
      throw error;
    }
    const range = answer.header("content-range") ?? "";
    const [, start = receivedBytes, total] = /^bytes (\d+)-(?:\d+\/(\d+))?/.exec(range) ?? [];
    if (answer.isPartial && Number(start) > receivedBytes) {
      answer[Symbol.dispose]();
      this.#isRangeRefused = true;
      return null;
    }
    // A recording in progress has grown meanwhile.
    if (answer.isPartial && total) this.#content.statedBytes = Number(total);
    this.#positionBytes = Number(start);
    this.#skipsReceived = true;
    return answer;
  }

  async #beginsAsBefore(): Promise<boolean> {
    const { head } = this.#content;
    const agrees = (bytes: Uint8Array): boolean =>
      bytes.subarray(0, head.length).every((byte, at) => byte === head[at]);
    return agrees(await this.#answer.peek((bytes) => bytes.length >= head.length || !agrees(bytes)));
  }

  async #request(headers?: Record<string, string>, readList?: ListReader): Promise<HttpAnswer> {
    const answer = new HttpAnswer(
      this.client,
      this.timeouts,
      (message) => this.#complain(message),
      this.signal,
    );
    try {
      await answer.open(headers, readList);
      return answer;
    } catch (error) {
      answer[Symbol.dispose]();
      throw error;
    }
  }

  #complain(message: string): void {
    if (!this.#complaints.has(message)) this.onNotice(message);
    this.#complaints.add(message);
  }
}
