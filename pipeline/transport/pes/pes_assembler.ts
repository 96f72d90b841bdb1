import type { Packet } from "../packets/packet.ts";
import { PayloadQueue } from "./payload_queue.ts";
import { PesReader, type PesSink } from "./pes_reader.ts";

const MAX_PES_BYTES = 2 ** 16;

/** Gathers the whole payloads of one PID of subtitles or teletext. */
export class PesAssembler implements PesSink {
  readonly #pes: PesReader = new PesReader("audio", { pesErrors: 0 }, this);
  readonly #payload: PayloadQueue = new PayloadQueue();
  #ptsTicks: number = NaN;
  #isIntact: boolean = false;

  /** The payload is valid only during the call. */
  constructor(private readonly onPes: (payload: Uint8Array, ptsTicks: number) => void) {}

  push(packet: Packet): void {
    this.#pes.push(packet);
    if (this.#pes.complete) this.flush();
  }

  reset(): void {
    this.#pes.reset();
    this.#isIntact = false;
  }

  flush(): void {
    if (!this.#isIntact) return;
    this.#isIntact = false;
    this.onPes(this.#payload.bytes.subarray(0, this.#payload.length), this.#ptsTicks);
  }

  onPesStart(ptsTicks: number): void {
    this.flush();
    this.#payload.clear();
    this.#ptsTicks = ptsTicks;
    this.#isIntact = true;
  }

  onPayload(packet: Packet, start: number, end: number): void {
    this.#isIntact &&= this.#payload.length + end - start <= MAX_PES_BYTES;
    if (this.#isIntact) this.#payload.append(packet.view, start, end);
  }

  /** The data before the gap is intact. */
  onLoss(): void {
    this.flush();
  }
}
