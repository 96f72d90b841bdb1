// Fetches a channel or a recording.
import { CommandError } from "../../lib/client.ts";

/** A recording comes in ranges, so that a pause holds no connection, and one that still grows is followed. */
const RANGE_BYTES = 1 << 20;

function throwOffline(): never {
  throw new CommandError("offline");
}

/** @throws {CommandError} with the server's reason, such as that no tuner is free. */
async function request(url: string, init: RequestInit): Promise<Response> {
  const response = await fetch(url, { cache: "no-store", ...init }).catch(throwOffline);
  if (response.ok || response.status === 416) return response;
  const { code = "failed", message, error, ...data } = await response.json().catch(() => ({}));
  throw new CommandError(code, message ?? error ?? `HTTP ${response.status}`, data);
}

async function* chunksOf({ body }: Response): AsyncGenerator<Uint8Array> {
  // Safari cannot iterate over a stream. The box cuts the connection when it needs the tuner, which is an end too.
  const reader = body!.getReader();
  while (true) {
    const next = await reader.read().catch(() => null);
    if (!next || next.done) return;
    yield next.value;
  }
}

export async function* channelBytes(url: string, signal: AbortSignal): AsyncGenerator<Uint8Array> {
  yield* chunksOf(await request(url, { signal }));
  // If a locked programme has ended the stream, asking again gives that reason.
  const answer = await fetch(url, { method: "HEAD", signal }).catch(() => null);
  if (answer?.status === 403) throw new CommandError("locked");
}

export async function* recordingBytes(
  url: string,
  startSeconds: number,
  signal: AbortSignal,
): AsyncGenerator<Uint8Array> {
  for (let offset = 0, total = Infinity; offset < total;) {
    const headers = { range: `bytes=${offset}-${offset + RANGE_BYTES - 1}` };
    const response = await request(`${url}?start=${startSeconds}`, { headers, signal });
    if (response.status === 416) return;
    total = Number(response.headers.get("content-range")?.split("/")[1] ?? 0);
    const bytes = new Uint8Array(await response.arrayBuffer().catch(throwOffline));
    offset += bytes.length;
    yield bytes;
  }
}
