import { copyBytes, viewOf } from "../bytes.ts";
import type { TransportCounts } from "../transport_counts.ts";
import { Packet, PACKET_BYTES } from "./packet.ts";

/** 18 MB: three seconds of a 48 Mbit/s multiplex. */
export const MAX_BACKLOG_PACKETS = 96 * 1024;
const BLOCK_PACKETS = 256;

class Block {
  readonly bytes: Uint8Array = new Uint8Array(BLOCK_PACKETS * PACKET_BYTES);
  readonly view: DataView = viewOf(this.bytes);
  readonly lostPackets: Uint8Array = new Uint8Array(BLOCK_PACKETS);
  readonly arrivalTicks: Float64Array = new Float64Array(BLOCK_PACKETS);
}

/** Keeps packets that may turn out to be wanted. Memory is taken and given back in blocks. */
export class PacketBacklog {
  /** The number that the next packet will get. Packets are numbered from 0, for ever. */
  endIndex: number = 0;
  #firstIndex: number = 0;
  /** The first holds packet `#firstIndex`. */
  readonly #blocks: Block[] = [];
  #spare: Block | undefined;

  constructor(private readonly counts: TransportCounts) {}

  add(packet: Packet, nowTicks: number): void {
    if (this.endIndex - this.#firstIndex === MAX_BACKLOG_PACKETS) {
      this.#dropFirst();
      this.counts.backlogDrops++;
    }
    const slot: number = this.endIndex++ % BLOCK_PACKETS;
    if (slot === 0) {
      this.#blocks.push(this.#spare ?? new Block());
      this.#spare = undefined;
    }
    const block: Block = this.#blocks[this.#blocks.length - 1];
    copyBytes(packet.view, packet.start, packet.end, block.view, slot * PACKET_BYTES);
    block.lostPackets[slot] = packet.lostPackets;
    block.arrivalTicks[slot] = nowTicks;
  }

  dropOlderThan(ticks: number): void {
    while (
      this.#firstIndex < this.endIndex &&
      this.#blocks[0].arrivalTicks[this.#firstIndex % BLOCK_PACKETS] < ticks
    ) this.#dropFirst();
  }

  /** Visits the packets held, oldest first, with their numbers. */
  forEach(visit: (packet: Packet, index: number) => void): void {
    const packet: Packet = new Packet();
    const baseIndex: number = this.#firstIndex - this.#firstIndex % BLOCK_PACKETS;
    for (let index: number = this.#firstIndex; index < this.endIndex; index++) {
      const block: Block = this.#blocks[Math.floor((index - baseIndex) / BLOCK_PACKETS)];
      const slot: number = index % BLOCK_PACKETS;
      packet.parse(block.bytes, block.view, slot * PACKET_BYTES);
      packet.lostPackets = block.lostPackets[slot];
      visit(packet, index);
    }
  }

  #dropFirst(): void {
    if (++this.#firstIndex % BLOCK_PACKETS === 0) this.#spare = this.#blocks.shift();
  }
}
