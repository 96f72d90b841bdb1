// What Icecast and SHOUTcast servers put among the sound, when asked with "Icy-MetaData: 1".
import { joinBytes } from "../../transport/bytes.ts";

/** A block's first byte gives its length in these units. */
const BLOCK_UNIT_BYTES = 16;

/** Stations send UTF-8 or Latin-1, and do not say which. */
export function decodeIcyText(bytes: Uint8Array): string {
  let text: string;
  try {
    text = new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    text = new TextDecoder("latin1").decode(bytes);
  }
  return text.replace(/\p{Cc}+/gu, " ").trim();
}

/** Null if the block has none. Nothing in a title is escaped, so only the next field or the block's end ends it. */
export function streamTitleIn(block: Uint8Array): string | null {
  return /StreamTitle='(.*?)(?:';\s*\w+='|';?$|$)/is.exec(decodeIcyText(block))?.[1].trim() ?? null;
}

/** Takes out the block that follows every `intervalBytes` of a stream. */
export class IcyFilter {
  /** The last that was sent. Empty for none. */
  title: string | null = null;
  /** Of the stream, or of the block. */
  #leftBytes: number;
  #block: Uint8Array[] | null = null;

  constructor(private readonly intervalBytes: number) {
    this.#leftBytes = intervalBytes;
  }

  /** The stream's own bytes. `title` is that of the piece that was yielded last. */
  *piecesOf<Bytes extends Uint8Array>(chunk: Bytes): Generator<Bytes> {
    for (let at = 0; at < chunk.length;) {
      if (this.#leftBytes === 0) {
        this.#block = [];
        this.#leftBytes = BLOCK_UNIT_BYTES * chunk[at++];
      }
      const piece = chunk.subarray(at, at + this.#leftBytes) as Bytes;
      at += piece.length;
      this.#leftBytes -= piece.length;
      if (this.#block === null) {
        yield piece;
        continue;
      }
      this.#block.push(piece);
      if (this.#leftBytes > 0) continue;
      if (piece.length > 0) this.title = streamTitleIn(joinBytes(this.#block)) ?? this.title;
      this.#block = null;
      this.#leftBytes = this.intervalBytes;
    }
  }

  async *filter<Bytes extends Uint8Array>(body: AsyncIterator<Bytes>): AsyncGenerator<Bytes> {
    for (let next = await body.next(); !next.done; next = await body.next()) yield* this.piecesOf(next.value);
  }
}
