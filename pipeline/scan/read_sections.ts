import { setTimeout as delay } from "node:timers/promises";
import { READ_BYTES, readChunks } from "../source/stream_reader.ts";
import type { StreamHandle } from "../types/subscription.ts";
import { type GuideSection, isClockTable, SectionTap } from "../transport/guide/section_tap.ts";
import { PacketReader } from "../transport/packets/packet_reader.ts";
import { newTransportCounts } from "../transport/transport_counts.ts";

/** Without a pause a tuner wakes its reader every few packets. Its buffer lasts a hundred times as long. */
const READ_INTERVAL_MS = 20;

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
  const timeout = new AbortController();
  const endMs = performance.now() + maxSeconds * 1000;
  let lastNewSectionMs = performance.now();
  let timer: ReturnType<typeof setTimeout> | undefined;
  const review = (): void => {
    const leftMs = Math.min(endMs, lastNewSectionMs + quietSeconds * 1000) - performance.now();
    if (leftMs <= 0) timeout.abort();
    else timer = setTimeout(review, Math.min(leftMs, 60_000));
  };
  const over = signal ? AbortSignal.any([signal, timeout.signal]) : timeout.signal;
  const tap = new SectionTap();
  // Its only job is to throw if the source is no transport stream.
  const counts = newTransportCounts();
  const syncCheck = new PacketReader(counts, { onPacket(): void {} });
  review();
  try {
    for await (const chunk of readChunks(streamHandle, over)) {
      if (counts.packets === 0) syncCheck.push(chunk);
      tap.push(chunk);
      const sections = tap.take();
      if (sections.some(({ bytes }) => !isClockTable(bytes[0]))) lastNewSectionMs = performance.now();
      if (sections.length) yield sections;
      if (streamHandle.live && !streamHandle.datagrams && chunk.length < READ_BYTES) {
        await delay(READ_INTERVAL_MS);
      }
    }
  } finally {
    clearTimeout(timer);
  }
  if (!over.aborted) syncCheck.end();
  tap.end();
  yield tap.take();
}
