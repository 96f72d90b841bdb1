import { discardContent } from "../../ffi/heap.ts";
import { AUDIO_CODECS, VIDEO_CODECS } from "../transport/coded_frame.ts";
import type { Notifiable } from "./wake_event.ts";
import { SlotRing } from "./slot_ring.ts";
import type { DecoderSetup } from "../types/decoder_setup.ts";

export const MAX_VIDEO_FRAME_BYTES = 16 * 2 ** 20;
export const MAX_AUDIO_FRAME_BYTES = 2 ** 20;

/** A writer that found the ring full sleeps until this many packets have left, or an eighth of them if that is less. */
const REFILL_PACKETS = 8;
/** Memory that has been read is given back in chunks, so that a ring takes little more than it holds. */
const CHUNK_BYTES = 256 * 2 ** 10;
/** An emptied ring starts again at its beginning, and a channel change has no time to fault those pages in. */
const KEPT_BYTES = 3 * 2 ** 20;

const CODECS: readonly string[] = [...VIDEO_CODECS, ...AUDIO_CODECS];
const [OFFSET, SIZE, CODEC, TIME, END, GENERATION, FLAGS] = [0, 1, 2, 3, 4, 5, 6];
const FIELD_COUNT = 7;
const [KEYFRAME, RESTART, LAST] = [1, 2, 4];
/** A `SETUP` slot is no packet: it holds the setup of those after it that are marked `HAS_SETUP`. */
const [HIDDEN, HAS_SETUP, SETUP] = [8, 16, 32];
/** The orientation lies in the bits above the flags. */
const ORIENTATION_SHIFT = 8;

/** A coded frame's metadata. An empty packet marks the end of the stream. */
export interface Packet {
  /** One of a broadcast's, unless there is a setup. */
  codec: string;
  /** The reader gets the same object for as long as the content stays the same. */
  setup?: DecoderSetup;
  /** It is decoded, but not shown or heard. */
  hidden?: boolean;
  /** NaN for a picture without a timestamp. */
  timeUs: number;
  /** Where the track ends with this packet. */
  endUs: number;
  /** How many clears there had been when it was read. */
  generation: number;
  keyframe: boolean;
  /** It does not follow on from the packet before. */
  restart: boolean;
  /** It is the last sound of a playlist's item, and is cut off at `endUs`. */
  isLast?: boolean;
  /** Into `ORIENTATIONS`. */
  orientationIndex?: number;
}

export interface QueuedPacket extends Packet {
  /** Where its bytes lie in `PacketRing.bytes`. */
  offset: number;
  sizeBytes: number;
}

export function emptyPacket(): QueuedPacket {
  return {
    codec: CODECS[0],
    setup: undefined,
    hidden: false,
    timeUs: NaN,
    endUs: NaN,
    generation: 0,
    keyframe: false,
    restart: false,
    isLast: false,
    orientationIndex: 0,
    offset: 0,
    sizeBytes: 0,
  };
}

export interface PacketRingMemory {
  slots: SharedArrayBuffer;
  bytes: SharedArrayBuffer;
}

/** Coded frames on their way to a decoder, bounded in number and in bytes. Each lies in one piece. */
export class PacketRing {
  readonly #slots: SlotRing;
  readonly #head = emptyPacket();
  #writeOffset = 0;
  /** The indices of the chunks that have been written to and not given back. */
  readonly #residentChunks = new Set<number>();
  #written: Pick<Packet, "setup" | "generation"> = { generation: -1 };
  #read: { text: string; setup?: DecoderSetup } = { text: "" };
  readonly bytes: Uint8Array;

  static allocate(packets: number, sizeBytes: number): PacketRingMemory {
    return { slots: SlotRing.allocate(packets, FIELD_COUNT), bytes: new SharedArrayBuffer(sizeBytes) };
  }

  constructor(memory: PacketRingMemory, writerEvent: Notifiable, readerEvent: Notifiable) {
    this.#slots = new SlotRing(memory.slots, FIELD_COUNT, writerEvent, readerEvent);
    this.bytes = new Uint8Array(memory.bytes);
  }

  get length(): number {
    return this.#slots.length;
  }

  /** If it is false for lack of room, the writer is notified when some packets have left. */
  tryPush(packet: Packet, payload: Uint8Array): boolean {
    const { setup, generation } = packet;
    // Each generation repeats it, for a reader that has been started anew.
    if (setup && (setup !== this.#written.setup || generation !== this.#written.generation)) {
      const text = JSON.stringify(setup, (key, value) => key === "extradata" ? value?.toBase64() : value);
      if (!this.#tryPushSlot(packet, new TextEncoder().encode(text), SETUP)) return false;
      this.#written = { setup, generation };
    }
    return this.#tryPushSlot(packet, payload, (packet.hidden ? HIDDEN : 0) | (setup ? HAS_SETUP : 0));
  }

  #tryPushSlot(packet: Packet, payload: Uint8Array, flags: number): boolean {
    const slots = this.#slots;
    let offset = this.#findRoom(payload.length);
    if (offset < 0) {
      const { length } = slots;
      slots.askForRoom(length - Math.min(REFILL_PACKETS, Math.ceil(length / 8)));
      offset = this.#findRoom(payload.length);
      if (offset < 0) return false;
    }
    this.#claimChunks(offset, offset + payload.length);
    this.bytes.set(payload, offset);
    this.#writeOffset = offset + payload.length;
    const slot = slots.writeSlot;
    slots.setField(slot, OFFSET, offset);
    slots.setField(slot, SIZE, payload.length);
    slots.setField(slot, CODEC, CODECS.indexOf(packet.codec));
    slots.setField(slot, TIME, packet.timeUs);
    slots.setField(slot, END, packet.endUs);
    slots.setField(slot, GENERATION, packet.generation);
    slots.setField(
      slot,
      FLAGS,
      flags | (packet.keyframe ? KEYFRAME : 0) | (packet.restart ? RESTART : 0) | (packet.isLast ? LAST : 0) |
        (packet.orientationIndex ?? 0) << ORIENTATION_SHIFT,
    );
    slots.push();
    return true;
  }

  #claimChunks(start: number, end: number): void {
    const resident = this.#residentChunks;
    const [first, last] = [Math.floor(start / CHUNK_BYTES), Math.floor((end - 1) / CHUNK_BYTES)];
    if (start === end || (resident.has(first) && resident.has(last))) return;
    this.#releaseReadChunks();
    for (let chunk = first; chunk <= last; chunk++) resident.add(chunk);
  }

  /** The writer does it, as only it can be sure that nothing new is being put there. */
  #releaseReadChunks(): void {
    const slots = this.#slots;
    const oldest = slots.field(slots.readSlot, OFFSET);
    const isEmpty = slots.length === 0;
    const isWrapped = this.#writeOffset < oldest;
    for (const chunk of this.#residentChunks) {
      const start = chunk * CHUNK_BYTES;
      const [isPastOldest, isBeforeNewest] = [start + CHUNK_BYTES > oldest, start < this.#writeOffset];
      const isInUse = isWrapped ? isPastOldest || isBeforeNewest : isPastOldest && isBeforeNewest;
      if (start < KEPT_BYTES || (isInUse && !isEmpty)) continue;
      discardContent(this.bytes.subarray(start, start + CHUNK_BYTES));
      this.#residentChunks.delete(chunk);
    }
  }

  /** An offset, or -1. The writer never quite catches up with the reader, so equal offsets mean empty. */
  #findRoom(sizeBytes: number): number {
    const slots = this.#slots;
    // The slot before the length: if the reader moves on in between, this errs towards less room.
    const oldest = slots.field(slots.readSlot, OFFSET);
    const length = slots.length;
    if (length === slots.capacity) return -1;
    if (length === 0) return sizeBytes <= this.bytes.length ? 0 : -1;
    const end = this.#writeOffset + sizeBytes;
    if (this.#writeOffset < oldest) return end < oldest ? this.#writeOffset : -1;
    if (end <= this.bytes.length) return this.#writeOffset;
    return sizeBytes < oldest ? 0 : -1;
  }

  /** The oldest packet of `generation`, in an object that is reused. Older ones are dropped, and newer ones wait. */
  peek(generation: number): QueuedPacket | null {
    const slots = this.#slots;
    while (slots.hasItem()) {
      const slot = slots.readSlot;
      if (slots.field(slot, GENERATION) > generation) return null;
      if (slots.field(slot, GENERATION) < generation) {
        slots.pop();
        continue;
      }
      const head = this.#head;
      head.offset = slots.field(slot, OFFSET);
      head.sizeBytes = slots.field(slot, SIZE);
      if (slots.field(slot, FLAGS) & SETUP) {
        this.#readSetup(this.bytes.slice(head.offset, head.offset + head.sizeBytes));
        slots.pop();
        continue;
      }
      head.setup = slots.field(slot, FLAGS) & HAS_SETUP ? this.#read.setup : undefined;
      head.hidden = (slots.field(slot, FLAGS) & HIDDEN) !== 0;
      head.codec = head.setup?.codec ?? CODECS[slots.field(slot, CODEC)];
      head.timeUs = slots.field(slot, TIME);
      head.endUs = slots.field(slot, END);
      head.generation = generation;
      head.keyframe = (slots.field(slot, FLAGS) & KEYFRAME) !== 0;
      head.restart = (slots.field(slot, FLAGS) & RESTART) !== 0;
      head.isLast = (slots.field(slot, FLAGS) & LAST) !== 0;
      head.orientationIndex = slots.field(slot, FLAGS) >> ORIENTATION_SHIFT;
      return head;
    }
    return null;
  }

  #readSetup(bytes: Uint8Array): void {
    const text = new TextDecoder().decode(bytes);
    if (text === this.#read.text) return;
    const setup = JSON.parse(
      text,
      (key, value) => key === "extradata" ? Uint8Array.fromBase64(value) : value,
    );
    this.#read = { text, setup };
  }

  pop(): void {
    this.#slots.pop();
  }
}
