import { YagiError } from "../base/errors.ts";
import { viewOf } from "../transport/bytes.ts";
import { TICKS_PER_SECOND } from "../transport/coded_frame.ts";
import { Packet, PACKET_BYTES, SYNC_BYTE } from "../transport/packets/packet.ts";
import type { CutOutput } from "./cut_output.ts";
import type { Part } from "./cut_parts.ts";
import type { SeekableFolder } from "./seekable_folder.ts";
import { MAX_GAP_BYTES, type PesTimestamp, PtsScanner } from "./pts_scanner.ts";
import { type Splice, Splicer } from "./splicer.ts";
import { ticksBetween } from "./survey.ts";

const CHUNK_BYTES = 4096 * PACKET_BYTES;
/** The sound that belongs after a part's end may be sent this long before it. */
const CLOSING_SECONDS = 2;

/** Copies parts of a recording, one after another. */
export class PartCopier {
  readonly #splicer: Splicer;
  readonly #scanner: PtsScanner;
  readonly #frameTicks: number;
  readonly #chunk: Uint8Array<ArrayBuffer> = new Uint8Array(CHUNK_BYTES);
  readonly #packet: Packet = new Packet();

  /** `onCopied` is given the bytes done since its last call, and may throw to stop the work. */
  constructor(
    private readonly seekable: SeekableFolder,
    private readonly output: CutOutput,
    private readonly onCopied: (byteCount: number) => void,
  ) {
    this.#frameTicks = Math.round(TICKS_PER_SECOND / seekable.info.framesPerSecond);
    this.#splicer = new Splicer(this.#frameTicks);
    this.#scanner = new PtsScanner(seekable.segments, undefined);
  }

  async copy(part: Part): Promise<void> {
    const splice: Splice = this.#spliceOf(part);
    this.#splicer.begin(splice);
    const chunk: Uint8Array<ArrayBuffer> = this.#chunk;
    const view: DataView = viewOf(chunk);
    for (let base: number = part.from.position; base < splice.endPosition + MAX_GAP_BYTES;) {
      const count: number = this.#splicer.isPartOver ? 0 : this.seekable.segments.read(base, chunk);
      if (count < PACKET_BYTES) return;
      let keptBytes: number = 0;
      let at: number = 0;
      while (at + PACKET_BYTES <= count && !this.#splicer.isPartOver) {
        if (chunk[at] !== SYNC_BYTE) {
          at++;
          continue;
        }
        if (this.#packet.parse(chunk, view, at) && this.#splicer.take(this.#packet, base + at)) {
          if (keptBytes < at) chunk.copyWithin(keptBytes, at, at + PACKET_BYTES);
          keptBytes += PACKET_BYTES;
        }
        at += PACKET_BYTES;
      }
      await this.output.write(chunk.subarray(0, keptBytes));
      this.onCopied(Math.max(0, Math.min(at, splice.endPosition - base)));
      base += at;
    }
  }

  #spliceOf({ from, to }: Part): Splice {
    const { index, info } = this.seekable;
    const first: PesTimestamp | undefined = this.#scanner.first(from.position);
    if (!first) {
      throw new YagiError(
        "nothing-to-play",
        "Cannot cut: a part has no clear pictures or sound: move its marks",
      );
    }
    const endPosition: number = to?.position ?? Infinity;
    const closingFrame: number = (to?.frame ?? index.frames) -
      Math.ceil(CLOSING_SECONDS * info.framesPerSecond);
    const closingPosition: number = Math.max(
      from.position,
      index.keyframeFrom(closingFrame, -1)?.position ?? 0,
    );
    const timestamps: PesTimestamp[] = this.#scanner.between(closingPosition, endPosition, first.track);
    const kept: PesTimestamp[] = timestamps.filter(({ position }) => position < endPosition);
    const last: PesTimestamp = kept.at(-1) ?? first;
    // The picture that is shown last is near the end, but need not be the last one sent.
    const aheadTicks: number[] = kept.slice(-32).map(({ ptsTicks }) => ticksBetween(last.ptsTicks, ptsTicks));
    const lastShownTicks: number = last.ptsTicks +
      Math.max(0, ...aheadTicks.filter((ticks) => ticks < TICKS_PER_SECOND));
    // Fields and PES packets of sound do not last one frame, so the step to the next is better, if it is one.
    const stepTicks: number = ticksBetween(last.dtsTicks, timestamps.at(-1)?.dtsTicks ?? NaN);
    const lastTicks: number = stepTicks > 0 && stepTicks <= 2 * this.#frameTicks
      ? stepTicks
      : this.#frameTicks;
    const endTicks: number = lastShownTicks + lastTicks;
    return { track: first.track, startTicks: first.ptsTicks, endTicks, closingPosition, endPosition };
  }
}
