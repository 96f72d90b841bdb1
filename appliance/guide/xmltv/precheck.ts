// Finds that a file is over a limit by counting its tags, which is several times as fast as parsing it.
import {
  checkBytes,
  checkCounts,
  LimitError,
  MAX_CHANNELS,
  MAX_PROGRAMMES,
  MAX_XMLTV_BYTES,
} from "./limits.ts";
import { isArchive, readXmlTexts } from "./read_text.ts";

/** A second reading of a file. */
export interface Preview {
  sizeBytes: number;
  chunks: AsyncIterable<Uint8Array>;
}

const PROGRAMME_TAG = /<programme\s/g;
const CHANNEL_TAG = /<channel\s/g;
const OVERLAP_CHARACTERS = "<programme".length;
/** The counting stops after this share of the file, if at that rate the whole stays under half of each limit. */
const SAMPLE_SHARE = 1 / 16;
const CHUNK_BYTES = 2 ** 16;
/** What gunzip may have taken in and not yet given out, in chunks of that size. */
const READ_AHEAD_BYTES = 2 ** 21;

function count(tag: RegExp, text: string): number {
  let found = 0;
  while (tag.test(text)) found++;
  return found;
}

/** What it misses is found by the import, only later. @throws {LimitError}, or what `pause` throws. */
export async function precheck({ sizeBytes, chunks }: Preview, pause: () => Promise<void>): Promise<void> {
  checkBytes(sizeBytes);
  let readBytes = 0;
  async function* counted(): AsyncIterable<Uint8Array> {
    for await (const chunk of chunks) {
      // Unpacking xz or bzip2 a second time would cost every import as much as it saves a refused one.
      if (!readBytes && isArchive(chunk)) return;
      for (let at = 0; at < chunk.length; at += CHUNK_BYTES) {
        const part = chunk.subarray(at, at + CHUNK_BYTES);
        readBytes += part.length;
        yield part;
      }
    }
  }
  async function* readable(): AsyncIterable<string> {
    try {
      yield* readXmlTexts(counted());
    } catch (error) {
      // The import comes to the same fault, and keeps what is before it.
      if (error instanceof LimitError) throw error;
    }
  }
  let [programmes, channels, characters, overlap] = [0, 0, 0, ""];
  for await (const piece of readable()) {
    const text = overlap + piece;
    programmes += count(PROGRAMME_TAG, text);
    channels += count(CHANNEL_TAG, text) - count(CHANNEL_TAG, overlap);
    characters += piece.length;
    overlap = text.slice(-OVERLAP_CHARACTERS);
    checkCounts({ programmes, channels });
    const share = (readBytes - READ_AHEAD_BYTES) / sizeBytes;
    const used = Math.max(programmes / MAX_PROGRAMMES, channels / MAX_CHANNELS, characters / MAX_XMLTV_BYTES);
    if (share >= SAMPLE_SHARE && used < share / 2) return;
    await pause();
  }
}
