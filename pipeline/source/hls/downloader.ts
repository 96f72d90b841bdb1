// Fetches playlists, segments, keys and initialisation sections, within limits of size and time, and decrypts them.
import { YagiError } from "../../base/errors.ts";
import type { HttpClient } from "../../network/http_client.ts";
import { concat } from "../network/stream_packets.ts";
import { KEY_BYTES, MAX_INIT_BYTES, MAX_PLAYLIST_BYTES } from "./limits.ts";
import type { ByteRange, Resource, Segment } from "./playlist.ts";
import { pastLimit } from "./playlist_tags.ts";
import type { DownloadProgress } from "./variant_policy.ts";

const BLOCK_BYTES = 16;
/** Of keys and of sections, each: more than all renditions use at once. */
const MAX_CACHED = 48;

interface Request {
  url: URL;
  /** For messages: "a segment". */
  what: string;
  maxBytes: number;
  range?: ByteRange;
  signal?: AbortSignal;
  progress?: DownloadProgress;
  onRedirected?: (url: URL) => void;
}

/** RFC 8216, 5.2. */
function ivOf(sequence: number): Uint8Array {
  const iv = new Uint8Array(BLOCK_BYTES);
  new DataView(iv.buffer).setBigUint64(8, BigInt(sequence));
  return iv;
}

/** AES-128 in CBC mode, as the bytes come. A last block without PKCS#7 padding is kept, as some servers add none. */
async function* decrypt(
  chunks: AsyncIterable<Uint8Array>,
  key: Promise<Uint8Array>,
  iv: Uint8Array,
): AsyncGenerator<Uint8Array> {
  const crypto = import("node:crypto");
  let decipher;
  let held = new Uint8Array(0);
  for await (const chunk of chunks) {
    decipher ??= (await crypto).createDecipheriv("aes-128-cbc", await key, iv).setAutoPadding(false);
    const plain = concat([held, decipher.update(chunk)]);
    held = plain.slice(-BLOCK_BYTES);
    if (plain.length > BLOCK_BYTES) yield plain.subarray(0, -BLOCK_BYTES);
  }
  const padding = held.at(-1) ?? 0;
  const isPadded = padding > 0 && padding <= BLOCK_BYTES &&
    held.subarray(-padding).every((byte) => byte === padding);
  yield isPadded ? held.subarray(0, -padding) : held;
}

/** Keeps the latest results, but no failure. */
function cached(
  cache: Map<string, Promise<Uint8Array>>,
  id: string,
  load: () => Promise<Uint8Array>,
): Promise<Uint8Array> {
  const result = cache.get(id) ?? load();
  cache.delete(id);
  cache.set(id, result);
  if (cache.size > MAX_CACHED) cache.delete(cache.keys().next().value!);
  result.catch(() => cache.delete(id));
  return result;
}

export class Downloader {
  readonly #keys = new Map<string, Promise<Uint8Array>>();
  readonly #sections = new Map<string, Promise<Uint8Array>>();

  /** A request fails when nothing has come for `stallMs`. `signal` ends them all. */
  constructor(
    private readonly client: HttpClient,
    private readonly stallMs: number,
    private readonly signal: AbortSignal,
  ) {}

  /** `url` in the result is where it was found, after redirects. */
  async playlist(url: URL): Promise<{ text: string; url: URL }> {
    const onRedirected = (found: URL): void => void (url = found);
    const body = this.#body({ url, what: "a playlist", maxBytes: MAX_PLAYLIST_BYTES, onRedirected });
    return { text: new TextDecoder().decode(concat(await Array.fromAsync(body))), url };
  }

  /** The same object for as long as the section is the same. */
  init({ init, sequence, discontinuitySequence }: Segment, base: URL): Promise<Uint8Array> | undefined {
    if (!init) return undefined;
    // An encoder that restarts writes a new section under the old name.
    const id = JSON.stringify([this.client.resolve(init.uri, base), init.range, discontinuitySequence]);
    return cached(this.#sections, id, async () => {
      const limits = { what: "an initialisation section", maxBytes: MAX_INIT_BYTES };
      return concat(await Array.fromAsync(this.#plain(init, sequence, base, limits)));
    });
  }

  /** The decrypted bytes, as they come. */
  segment(
    segment: Segment,
    base: URL,
    options: Pick<Request, "maxBytes" | "signal" | "progress">,
  ): AsyncGenerator<Uint8Array> {
    return this.#plain(segment, segment.sequence, base, { what: "a segment", ...options });
  }

  /** For when a server may have put other keys and sections at the same addresses. */
  forget(): void {
    this.#keys.clear();
    this.#sections.clear();
  }

  #plain(
    { uri, range, key }: Resource,
    sequence: number,
    base: URL,
    request: Omit<Request, "url">,
  ): AsyncGenerator<Uint8Array> {
    const body = this.#body({ ...request, url: this.client.resolve(uri, base), range });
    if (!key) return body;
    const secret = cached(
      this.#keys,
      URL.parse(key.uri, base.href)?.href ?? "",
      () => this.#key(key.uri, base),
    );
    return decrypt(body, secret, key.iv ?? ivOf(sequence));
  }

  async #key(uri: string, base: URL): Promise<Uint8Array> {
    const key = /^data:/i.test(uri)
      ? await fetch(uri).then((response) => response.bytes(), () => new Uint8Array(0))
      : concat(
        await Array.fromAsync(
          this.#body({ url: this.client.resolve(uri, base), what: "a key", maxBytes: KEY_BYTES }),
        ),
      );
    if (key.length === KEY_BYTES) return key;
    throw new YagiError(
      "network",
      `${this.client.name} has a key that is not of ${KEY_BYTES} bytes: check the server`,
    );
  }

  /** A body that breaks off is asked for once more, from there. */
  async *#body(request: Request): AsyncGenerator<Uint8Array> {
    const progress = request.progress ?? { receivedBytes: 0, totalBytes: NaN, isFed: false };
    try {
      yield* this.#rest(request, progress);
    } catch (error) {
      const canResume = error instanceof BrokenDownloadError && progress.receivedBytes > 0 &&
        !request.onRedirected;
      if (!canResume) throw error;
      yield* this.#rest(request, progress);
    }
  }

  async *#rest(request: Request, progress: DownloadProgress): AsyncGenerator<Uint8Array> {
    const { url, what, maxBytes, range } = request;
    const { name } = this.client;
    const refuseOver = (bytes: number): void => {
      if (bytes > maxBytes) throw pastLimit(name, `${what} of over ${maxBytes} bytes`);
    };
    refuseOver(range?.length ?? 0);
    const from = (range?.offset ?? 0) + progress.receivedBytes;
    const end = range ? range.offset + range.length : Infinity;
    const over = new AbortController();
    const wanted = AbortSignal.any([this.signal, request.signal ?? this.signal]);
    let timer = setTimeout(() => over.abort(), this.stallMs);
    try {
      const headers: Record<string, string> = range || from
        ? { Range: `bytes=${from}-${range ? end - 1 : ""}` }
        : {};
      const response = await this.client.get(url, AbortSignal.any([wanted, over.signal]), headers);
      request.onRedirected?.(response.url);
      // A server may ignore the range, and send the whole.
      let position = response.status === 206 ? from : 0;
      const statedBytes = response.header("content-encoding")
        ? NaN
        : Number(response.header("content-length"));
      progress.totalBytes = range?.length ?? position + statedBytes;
      refuseOver(progress.totalBytes);
      if (from - position > maxBytes) {
        throw new YagiError(
          "network",
          `${name} uses byte ranges, but its server ignores them: check the server`,
        );
      }
      for (let next = await response.body.next(); !next.done; next = await response.body.next()) {
        clearTimeout(timer);
        const bytes = next.value.subarray(Math.max(0, from - position), Math.max(0, end - position));
        position += next.value.length;
        refuseOver(progress.receivedBytes += bytes.length);
        if (bytes.length) yield bytes;
        if (position > end) return;
        timer = setTimeout(() => over.abort(), this.stallMs);
      }
      wanted.throwIfAborted();
      over.signal.throwIfAborted();
    } catch (error) {
      wanted.throwIfAborted();
      if (error instanceof YagiError) throw error;
      const how = over.signal.aborted ? `was silent for ${this.stallMs / 1000} s` : "broke off";
      throw new BrokenDownloadError("network", `${name} ${how} while sending ${what}: check the network`);
    } finally {
      clearTimeout(timer);
      over.abort();
    }
  }
}

class BrokenDownloadError extends YagiError {}
