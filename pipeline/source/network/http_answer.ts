// One connection's answer to a request for a stream: found through playlists, and read within time limits.
import { ChannelListError, YagiError } from "../../base/errors.ts";
import { MAX_PLAYLIST_BYTES as MAX_HLS_BYTES } from "../hls/limits.ts";
import type { HttpClient } from "../../network/http_client.ts";
import type { HttpResponse } from "../../network/http_transport.ts";
import type { ListReader } from "../../types/list_answer.ts";
import { isHls, isPlaylist, onlyEntryOf, refusalOf } from "./stream_format.ts";
import { IcyFilter } from "./icy_metadata.ts";
import { isBareAudio, mirrorsIn } from "./radio_format.ts";
import { concat, findSync } from "./stream_packets.ts";
import { containerOf } from "../container/signatures.ts";

export interface HttpTimeouts {
  /** From the request to the first data. Tvheadend may take 20 s to start a service, and a rotor longer. */
  firstDataMs: number;
  /** Between bursts. A relay of HLS sends a whole segment at a time. */
  stallMs: number;
  /** Until the user is told what is awaited. */
  noticeMs: number;
  /** How long the pace of an answer is watched, when its headers leave open whether it is a file. */
  paceMs: number;
  /** An answer with no mark at its end is a file once the server has given nothing else for this long. */
  unchangedMs: number;
  /** The longest pause between attempts. */
  maxRetryMs: number;
  /** HLS: the longest silence in a download, which is then tried again. */
  segmentStallMs: number;
  /** HLS: how long before it plays a live stream is passed on. */
  leadMs: number;
  /** HLS: how long a second of a live playlist is expected to take. */
  playlistSecondMs: number;
}

export const HTTP_TIMEOUTS: HttpTimeouts = {
  firstDataMs: 30_000,
  stallMs: 20_000,
  noticeMs: 3000,
  paceMs: 800,
  unchangedMs: 10_000,
  // Short enough that the picture is back within three seconds of the server.
  maxRetryMs: 1500,
  segmentStallMs: 8000,
  // Within the player's packet rings at 60 pictures a second.
  leadMs: 2000,
  playlistSecondMs: 1000,
};

const MAX_PLAYLIST_BYTES = 2 ** 20;
const MAX_PLAYLIST_DEPTH = 5;
/** Enough to find transport packets in, or else to name the format. */
const SNIFF_BYTES = 4096;
/** A live stream with no transport packet in this many bytes has none. */
const MAX_UNSYNCED_BYTES = 64 * 1024;

export class HttpAnswer implements Disposable {
  readonly #connection = new AbortController();
  readonly #signal: AbortSignal;
  #response: HttpResponse | null = null;
  /** Read from the connection, but not yet by the caller. */
  #peeked: Uint8Array[] = [];
  #reading: Promise<Uint8Array | null> | null = null;
  #isOpen = false;
  /** The answer is of another URL, which a playlist of one entry has named. */
  #isPointedTo = false;
  #icy: IcyFilter | null = null;
  /** It is MP3 or AAC sound with no container. */
  isBareAudio = false;
  #longestSilenceMs = 0;
  /** Why the body stopped: "complete" if it was not cut short. Null while it lasts. */
  ending: "complete" | "broken" | "silent" | null = null;
  /** It is an MP4 or the like, whose bytes go to the demuxer as they are. */
  isContainer = false;
  /** Set if the answer is an HLS playlist, which has then been read whole. */
  hlsPlaylist: { text: string; url: URL } | null = null;

  constructor(
    private readonly client: HttpClient,
    private readonly timeouts: HttpTimeouts,
    private readonly onWaiting: (message: string) => void,
    signal: AbortSignal,
  ) {
    this.#signal = AbortSignal.any([signal, this.#connection.signal]);
  }

  get isPartial(): boolean {
    return this.#response?.status === 206;
  }

  /** What the station has last said is on. */
  get title(): string | null {
    return this.#icy?.title ?? null;
  }

  header(lowerCaseName: string): string | undefined {
    return this.#response?.header(lowerCaseName);
  }

  /** Resolves when the first data has come. @throws {YagiError} */
  async open(extraHeaders: Record<string, string> = {}, readList?: ListReader): Promise<void> {
    const { client: { name }, timeouts: { firstDataMs, noticeMs } } = this;
    const awaited = (): string => this.#response ? "data" : "answer";
    const notice = setTimeout(() => {
      const what = this.#response ? "has answered, but sends no data yet" : "has not answered yet";
      this.onWaiting(`${name} ${what}: waiting up to ${firstDataMs / 1000} s`);
    }, noticeMs);
    const timeout = setTimeout(() => {
      const message = `No ${awaited()} came from ${name} in ${firstDataMs / 1000} s`;
      this.#connection.abort(
        new YagiError("network", `${message}: check that the server can receive this channel`),
      );
    }, firstDataMs);
    try {
      await this.#findStream(extraHeaders);
      this.#isOpen = true;
    } catch (error) {
      if (!(error instanceof ChannelListError) || !readList || this.#isPointedTo) throw error;
      // A long list takes its time. Only a silence ends it.
      [notice, timeout].forEach(clearTimeout);
      this.#isOpen = true;
      await readList({ header: (name) => this.header(name), body: this.#wholeBody() });
      throw error;
    } finally {
      [notice, timeout].forEach(clearTimeout);
    }
  }

  async *#wholeBody(): AsyncGenerator<Uint8Array> {
    for (let chunk = await this.read(); chunk; chunk = await this.read()) yield chunk;
    if (this.ending === "complete") return;
    throw new YagiError("network", `${this.client.name} broke off: check the network and the server`);
  }

  async #findStream(extraHeaders: Record<string, string>): Promise<void> {
    const { client, client: { name } } = this;
    let urls = [client.url];
    for (let depth = 0; depth < MAX_PLAYLIST_DEPTH; depth++) {
      this.#response?.close();
      this.#response = this.ending = null;
      this.#peeked = [];
      const response = await this.#getAny(urls, { ...extraHeaders, "Icy-MetaData": "1" });
      const intervalBytes = Math.floor(Number(response.header("icy-metaint")));
      this.#icy = intervalBytes > 0 ? new IcyFilter(intervalBytes) : null;
      this.#response = this.#icy ? { ...response, body: this.#icy.filter(response.body) } : response;
      const type = response.header("content-type") ?? "";
      const head = await this.peek((bytes) => bytes.length >= SNIFF_BYTES || findSync(bytes) !== null);
      this.#signal.throwIfAborted();
      this.isBareAudio = isBareAudio(head, type) && !isPlaylist(head, "") && !refusalOf(head, "", name);
      if (this.isBareAudio) return;
      // MP3 and AAC are radio, which is made into a transport stream.
      this.isContainer = !this.isPartial && !["mp3", "aac", undefined].includes(containerOf(head)?.format);
      if (this.isContainer) return;
      // Regular lines of text can look like packets.
      if (findSync(head) && !isPlaylist(head, "")) return;
      // The middle of a file may look like anything.
      if (this.isPartial && head.length && !/mpegurl|scpls|xspf/i.test(type)) return;
      if (!isPlaylist(head, type)) return this.#refuseOtherFormats(head, type);
      const playlist = await this.peek((bytes) => bytes.length > MAX_PLAYLIST_BYTES);
      this.#signal.throwIfAborted();
      if (isHls(new TextDecoder().decode(playlist))) return await this.#readHls(response.url);
      this.#isPointedTo = depth > 0;
      if (playlist.length > MAX_PLAYLIST_BYTES) {
        throw new ChannelListError(`${name} is a long playlist: name it with --channels`);
      }
      if (this.ending !== "complete") throw new YagiError("network", `${name} broke off: check the server`);
      const text = new TextDecoder().decode(playlist);
      const mirrors = mirrorsIn(text);
      urls = (mirrors.length ? mirrors : [onlyEntryOf(text, name)]).map((each) =>
        client.resolve(each, response.url)
      );
    }
    throw new YagiError("network", `${name} leads from one playlist to another without end: check the URL`);
  }

  async #readHls(url: URL): Promise<void> {
    const { name } = this.client;
    const chunks = [];
    for (let total = 0, chunk = await this.read(); chunk; chunk = await this.read()) {
      chunks.push(chunk);
      if ((total += chunk.length) <= MAX_HLS_BYTES) continue;
      throw new YagiError(
        "unsupported",
        `${name} is a playlist of over ${MAX_HLS_BYTES} bytes: check the URL`,
      );
    }
    this.#signal.throwIfAborted();
    if (this.ending !== "complete") throw new YagiError("network", `${name} broke off: check the server`);
    this.hlsPlaylist = { text: new TextDecoder().decode(concat(chunks)), url };
  }

  /** From the first of the mirrors that answers. */
  async #getAny(
    [url, ...others]: URL[],
    headers: Record<string, string>,
  ): Promise<HttpResponse & { url: URL }> {
    try {
      return await this.client.get(url, this.#signal, headers);
    } catch (error) {
      if (others.length === 0 || this.#signal.aborted) throw error;
      return this.#getAny(others, headers);
    }
  }

  async #refuseOtherFormats(head: Uint8Array, type: string): Promise<void> {
    const { name } = this.client;
    const refusal = refusalOf(head, type, name);
    if (refusal) throw refusal;
    if (!head.length) {
      throw new YagiError(
        "network",
        `${name} answers, but sends nothing: check that it can receive this channel`,
      );
    }
    // A damaged file may have packets further on.
    if (this.header("content-length")) return;
    const more = await this.peek((bytes) => bytes.length >= MAX_UNSYNCED_BYTES || findSync(bytes) !== null);
    this.#signal.throwIfAborted();
    if (findSync(more) || this.ending) return;
    throw new YagiError("not-transport-stream", `${name} sends no transport stream: check the URL`);
  }

  /** The unread bytes, once there are enough or no more. `read` still returns them. */
  async peek(isEnough: (bytes: Uint8Array) => boolean): Promise<Uint8Array> {
    while (true) {
      const bytes = concat(this.#peeked);
      this.#peeked = bytes.length ? [bytes] : [];
      if (isEnough(bytes) || !await this.peekChunk()) return bytes;
    }
  }

  /** Reads one more chunk ahead. Null at the end, or if `timeUp` comes first. */
  async peekChunk(timeUp?: Promise<void>): Promise<Uint8Array | null> {
    this.#reading ??= this.#receive();
    const chunk = await (timeUp ? Promise.race([this.#reading, timeUp]) : this.#reading);
    if (chunk === undefined) return null;
    this.#reading = null;
    if (chunk) this.#peeked.push(chunk);
    return chunk;
  }

  /** Null at the end, for which see `ending`. */
  async read(): Promise<Uint8Array | null> {
    if (!this.#peeked.length) await this.peekChunk();
    return this.#peeked.shift() ?? null;
  }

  async #receive(): Promise<Uint8Array | null> {
    if (this.ending) return null;
    const startMs = performance.now();
    const timers = this.#isOpen ? this.#watchSilence() : [];
    try {
      const { done, value } = await this.#response!.body.next();
      if (this.#isOpen) {
        this.#longestSilenceMs = Math.max(this.#longestSilenceMs, performance.now() - startMs);
      }
      if (!done) return value;
      this.ending ??= this.#signal.aborted ? "broken" : "complete";
    } catch {
      this.ending ??= "broken";
    } finally {
      timers.forEach(clearTimeout);
    }
    return null;
  }

  #watchSilence(): ReturnType<typeof setTimeout>[] {
    const { stallMs, noticeMs } = this.timeouts;
    const notify = (): void =>
      this.onWaiting(`${this.client.name} has paused: waiting up to ${stallMs / 1000} s for more`);
    const giveUp = (): void => {
      this.ending = "silent";
      this.#connection.abort();
    };
    // A pause that this server often makes is no news.
    return [
      setTimeout(notify, Math.max(noticeMs, 1.5 * this.#longestSilenceMs)),
      setTimeout(giveUp, stallMs),
    ];
  }

  [Symbol.dispose](): void {
    this.#connection.abort();
  }
}
