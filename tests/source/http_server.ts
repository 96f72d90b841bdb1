// An HTTP server that says exactly what a test tells it to, and a stream for it to send.
import { createTunerManager } from "../../pipeline/source/default_tuners.ts";
import { concat } from "../../pipeline/source/network/stream_packets.ts";
import { readChunks } from "../../pipeline/source/stream_reader.ts";
import { makeClip } from "../support/clips.ts";
import { scratchFolder } from "../support/programs.ts";
import { assert } from "../support/test.ts";

/** A constant-rate multiplex: its stuffing, tables and silence recur by right. */
export const BYTES_PER_SECOND = 47_000;
export const CLIP = await (async () => {
  using folder = scratchFolder();
  const path = await makeClip(`${folder.path}/clip.m2t`, {
    seconds: 8,
    size: "160x90",
    video: "-c:v mpeg2video -g 12 -bf 2 -b:v 150k -maxrate 200k -bufsize 100k",
    audio: "-c:a mp2 -b:a 64k",
    sound: "anullsrc=r=48000",
    mux: `-muxrate ${BYTES_PER_SECOND * 8}`,
  });
  return await Deno.readFile(path);
})();

export const seconds = (from, to = Infinity) => CLIP.subarray(from * BYTES_PER_SECOND, to * BYTES_PER_SECOND);

/**
 * Gives each request the next of `answers`, or with a function, what that returns. An answer is
 * `{status, headers, body, hold}`. Its body is bytes, text or an async generator of them. `hold` keeps it open.
 */
export function serve(answers, { hostname = "127.0.0.1", port = 0, tls } = {}) {
  const listener = tls ? Deno.listenTls({ hostname, port, ...tls }) : Deno.listen({ hostname, port });
  const requests = [];
  const open = new Set();
  async function answer(connection) {
    const buffer = new Uint8Array(8192);
    const request = new TextDecoder().decode(buffer.subarray(0, await connection.read(buffer)));
    requests.push(request);
    const { version = "HTTP/1.1", status = "200 OK", headers = [], body = "", hold } =
      await (Array.isArray(answers) ? answers.shift() : answers(request)) ?? { hold: true };
    const write = async (part) => {
      const bytes = typeof part === "string" ? new TextEncoder().encode(part) : part;
      for (let at = 0; at < bytes.length;) at += await connection.write(bytes.subarray(at));
    };
    await write([`${version} ${status}`, ...headers, "\r\n"].join("\r\n"));
    for await (const part of typeof body === "function" ? body() : [body]) await write(part);
    if (hold) await connection.read(buffer);
  }
  (async () => {
    for await (const connection of listener) {
      open.add(connection);
      answer(connection).catch(() => {}).finally(() => open.delete(connection) && connection.close());
    }
  })().catch(() => {});
  const host = `${hostname.includes(":") ? `[${hostname}]` : hostname}:${listener.addr.port}`;
  return {
    host,
    url: `${tls ? "https" : "http"}://${host}/`,
    requests,
    [Symbol.dispose]() {
      listener.close();
      for (const connection of open) open.delete(connection) && connection.close();
    },
  };
}

export const fileAnswer = (body = CLIP) => ({
  headers: [`Content-Length: ${body.length}`, "Accept-Ranges: bytes"],
  body,
});

export const chunked = (bytes) => concat([`${bytes.length.toString(16)}\r\n`, bytes, "\r\n"].map(toBytes));
const toBytes = (part) => typeof part === "string" ? new TextEncoder().encode(part) : part;

export const quickTuners = (timeouts) => createTunerManager({ maxRetryMs: 1, ...timeouts });

export async function readBytes({ streamHandle }, untilLength = Infinity) {
  const chunks = [];
  let length = 0;
  for await (const chunk of readChunks(streamHandle)) {
    chunks.push(chunk.slice());
    if ((length += chunk.length) >= untilLength) break;
  }
  return concat(chunks);
}

/** Reads a URL or a source to its end, or until it has given `length` bytes. */
export async function receive(source, { length, onNotice, ...timeouts } = {}) {
  const fields = typeof source === "string" ? { url: source } : source;
  await using subscription = await quickTuners(timeouts).subscribe({ kind: "url", ...fields }, { onNotice });
  return await readBytes(subscription, length);
}

export function assertSameBytes(actual, expected) {
  const firstDifference = actual.findIndex((byte, at) => byte !== expected[at]);
  assert.deepEqual([actual.length, firstDifference], [expected.length, -1]);
}
