// Ingest's side: sends the lines of a service's teletext to the main thread, in batches.
import type { Timeline } from "../../playback/timeline.ts";
import type { SharedStateFor } from "../../threads/shared_state.ts";
import type { Packet } from "../../transport/packets/packet.ts";
import type { DeclaredStream } from "../../transport/tables/pmt.ts";
import {
  GAP_LINE,
  LINE_BYTES,
  LineReader,
  pagesStreamOf,
} from "../../transport/teletext/teletext_packets.ts";
import type { TeletextReport } from "../../types/teletext_report.ts";

/** While no page is on the screen, the main thread is woken this seldom. */
const IDLE_BATCH_US = 500_000;
/** A broadcast has at most 1,600 lines a second. */
const MAX_BATCH_BYTES = 4096 * LINE_BYTES;

export class TeletextFeed {
  readonly #reader = new LineReader((bytes, at) => this.#add(bytes, at));
  #stream: DeclaredStream | undefined;
  /** Made when the first line comes. */
  #batch: Uint8Array | null = null;
  #batchBytes = 0;
  #sentUs = NaN;
  #timeline: Timeline | null = null;
  #generation = -1;

  constructor(
    private readonly shared: SharedStateFor<"ingest">,
    private readonly report: (report: TeletextReport) => void,
  ) {}

  begin(generation: number, timeline: Timeline): void {
    [this.#generation, this.#timeline, this.#sentUs] = [generation, timeline, NaN];
  }

  /** Returns the PID, if it has just taken it up. */
  follow(streams: readonly DeclaredStream[]): number[] {
    const before = this.#stream?.pid;
    this.#stream = pagesStreamOf(streams);
    if (!this.#stream || this.#stream.pid === before) return [];
    this.#batchBytes = 0;
    this.#reader.reset();
    return [this.#stream.pid];
  }

  /** False when the packet is of another stream. */
  push(packet: Packet): boolean {
    if (packet.pid !== this.#stream?.pid) return false;
    this.#reader.push(packet);
    return true;
  }

  reset(): void {
    if (this.#stream) this.#reader.reset();
  }

  /** Call when the timeline has taken a frame. */
  release(): void {
    if (!this.#batchBytes || !this.#stream || !this.#timeline?.isSettled) return;
    const timeUs = this.#timeline.arrivalUs;
    if (Number.isNaN(timeUs)) return;
    if (!this.shared.main.teletextWanted && Math.abs(timeUs - this.#sentUs) < IDLE_BATCH_US) return;
    const { pid, language, initialPage } = this.#stream;
    const lines = this.#batch!.slice(0, this.#batchBytes);
    [this.#batchBytes, this.#sentUs] = [0, timeUs];
    this.report({
      type: "teletext",
      generation: this.#generation,
      pid,
      language,
      initialPage,
      timeUs,
      lines,
    });
  }

  #add(bytes: Uint8Array, at: number): void {
    const batch = this.#batch ??= new Uint8Array(MAX_BATCH_BYTES);
    if (this.#batchBytes === MAX_BATCH_BYTES) return batch.set(GAP_LINE, MAX_BATCH_BYTES - LINE_BYTES);
    for (let index = 0; index < LINE_BYTES; index++) batch[this.#batchBytes++] = bytes[at + index];
  }
}
