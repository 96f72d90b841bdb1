import { setTimeout as delay } from "node:timers/promises";
import { READ_BYTES, readChunks } from "../source/stream_reader.ts";
import type { StreamHandle } from "../types/subscription.ts";
import { type GuideSection, isClockTable, SectionTap } from "../transport/guide/section_tap.ts";
import { PacketReader } from "../transport/packets/packet_reader.ts";
import { newTransportCounts } from "../transport/transport_counts.ts";

/** A tuner wakes its reader for every few packets. Its buffer lasts a hundred times as long as this. */
const GATHERING_MS = 20;

export interface ReadingLimits {
  signal?: AbortSignal;
  maxSeconds?: number;
  /** It ends when nothing new has come for this long. */
  quietSeconds?: number;
}

/**
 * The guide's sections in a source, each version once, read without blocking the thread.
 *
 * @throws {YagiError} if the source fails or is no transport stream.
 */
export async function* readSections(
  streamHandle: StreamHandle,
  { signal, maxSeconds = Infinity, quietSeconds = Infinity }: ReadingLimits = {},
): AsyncIterable<GuideSection[]> {
  const enough = new AbortController();
  const endMs = performance.now() + maxSeconds * 1000;
  let newsMs = performance.now();
  let timer: ReturnType<typeof setTimeout> | undefined;
  const review = (): void => {
    const leftMs = Math.min(endMs, newsMs + quietSeconds * 1000) - performance.now();
    if (leftMs <= 0) enough.abort();
    else timer = setTimeout(review, Math.min(leftMs, 60_000));
  };
  const over = signal ? AbortSignal.any([signal, enough.signal]) : enough.signal;
  const tap = new SectionTap();
  // Only there to refuse what is no transport stream, as everything else does.
  const counts = newTransportCounts();
  const judge = new PacketReader(counts, { onPacket(): void {} });
  review();
  try {
    for await (const chunk of readChunks(streamHandle, over)) {
      if (counts.packets === 0) judge.push(chunk);
      tap.push(chunk);
      const sections = tap.take();
      if (sections.some(({ bytes }) => !isClockTable(bytes[0]))) newsMs = performance.now();
      if (sections.length) yield sections;
      if (streamHandle.live && !streamHandle.datagrams && chunk.length < READ_BYTES) {
        await delay(GATHERING_MS);
      }
    }
  } finally {
    clearTimeout(timer);
  }
  if (!over.aborted) judge.end();
  tap.end();
  yield tap.take();
}
