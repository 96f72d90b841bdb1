// Fetches a document of bounded size, such as a channel list.
import { Buffer } from "node:buffer";
import { YagiError } from "../base/errors.ts";
import { HttpClient, type HttpTarget } from "./http_client.ts";

export interface FetchOptions {
  maxBytes: number;
  /** For the whole document. A minute by default. */
  timeoutMs?: number;
  signal?: AbortSignal;
}

/**
 * `url` in the result is where the document was found, after redirects and without a password.
 *
 * @throws {YagiError} "network", also if the document is too large; "unsupported" if the URL is not HTTP.
 */
export async function fetchBytes(
  target: HttpTarget,
  { maxBytes, timeoutMs = 60_000, signal }: FetchOptions,
): Promise<{ bytes: Uint8Array; url: string }> {
  const client = new HttpClient(target);
  const over = new AbortController();
  const timer = setTimeout(() => over.abort(), timeoutMs);
  try {
    const { body, url } = await client.get(client.url, AbortSignal.any([over.signal, signal ?? over.signal]));
    const chunks = [];
    let totalBytes = 0;
    for (let next = await body.next(); !next.done; next = await body.next()) {
      totalBytes += next.value.length;
      if (totalBytes > maxBytes) {
        throw new YagiError("network", `${client.name} is larger than ${maxBytes} bytes: check the URL`);
      }
      chunks.push(next.value);
    }
    over.signal.throwIfAborted();
    signal?.throwIfAborted();
    return { bytes: new Uint8Array(Buffer.concat(chunks)), url: url.href };
  } catch (error) {
    signal?.throwIfAborted();
    if (error instanceof YagiError) throw error;
    const what = over.signal.aborted ? `did not come within ${timeoutMs / 1000} s` : "broke off";
    throw new YagiError("network", `${client.name} ${what}: check the network and the server`);
  } finally {
    clearTimeout(timer);
    over.abort();
  }
}

/** As {@linkcode fetchBytes}, for a document in UTF-8. */
export async function fetchText(
  target: HttpTarget,
  options: FetchOptions,
): Promise<{ text: string; url: string }> {
  const { bytes, url } = await fetchBytes(target, options);
  return { text: new TextDecoder().decode(bytes), url };
}
