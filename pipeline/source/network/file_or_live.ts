// The first judgement of whether an answer is a file. Live servers state false lengths, so a length is no proof.
import { sleep } from "../../base/back_off.ts";
import { pidAt } from "../../transport/packets/packet.ts";
import type { HttpAnswer } from "./http_answer.ts";
import { concat, decodeTicksAt, findSync, TICKS_PER_MS, ticksBetween } from "./stream_packets.ts";

/** More than this at once is taken for a file, so that not all of it is held in memory. */
const MAX_WATCHED_BYTES = 16 * 2 ** 20;
/** A file comes at least this many times faster than it plays. */
const MIN_FILE_SPEED = 3;

/** The time that the first track with timestamps covers. */
function playingTimeMs(bytes: Uint8Array): number {
  const sync = findSync(bytes);
  if (!sync) return 0;
  let first: { pid: number; ticks: number } | undefined;
  let spanTicks = 0;
  for (let at = sync.at; at + sync.packetBytes <= bytes.length; at += sync.packetBytes) {
    const ticks = decodeTicksAt(bytes, at);
    if (Number.isNaN(ticks)) continue;
    first ??= { pid: pidAt(bytes, at), ticks };
    if (pidAt(bytes, at) === first.pid) spanTicks = ticksBetween(first.ticks, ticks);
  }
  return spanTicks / TICKS_PER_MS;
}

/** Whether the server describes the answer as one does a stored file. */
export function hasFileHeaders(answer: HttpAnswer): boolean {
  const hasVersion = answer.header("etag") ?? answer.header("last-modified");
  return answer.header("content-length") !== undefined &&
    (answer.header("accept-ranges") === "bytes" || hasVersion !== undefined);
}

/** Takes up to `paceMs` for an answer that has a length and no other mark of a file. No data is used up. */
export async function looksLikeFile(answer: HttpAnswer, paceMs: number): Promise<boolean> {
  if (hasFileHeaders(answer)) return true;
  if (answer.header("content-length") === undefined) return false;
  const judged = new AbortController();
  const timeUp = sleep(paceMs, judged.signal);
  // A live server may begin with a burst, so only the second half of the time counts.
  const halfTimeMs = performance.now() + paceMs / 2;
  const lateChunks = [];
  let totalBytes = 0;
  while (totalBytes < MAX_WATCHED_BYTES) {
    const chunk = await answer.peekChunk(timeUp);
    if (!chunk) break;
    totalBytes += chunk.length;
    if (performance.now() > halfTimeMs) lateChunks.push(chunk);
  }
  judged.abort();
  return answer.ending === "complete" || totalBytes >= MAX_WATCHED_BYTES ||
    playingTimeMs(concat(lateChunks)) > MIN_FILE_SPEED * paceMs / 2;
}
