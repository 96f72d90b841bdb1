import { type Packet, PACKET_BYTES } from "../transport/packets/packet.ts";
import { type FoundFrame, FrameFinder, type IndexedTrack } from "../storage/frame_finder.ts";
import { FrameRate } from "../storage/frame_rate.ts";
import { HeldPackets } from "./held_packets.ts";
import type { OwnTables } from "./own_tables.ts";
import type { FrameFlags } from "../storage/vdr_index.ts";

/** Takes whole packets, valid only during the call. `frame` is given when they are the start of one. */
export type PieceSink = (bytes: Uint8Array, frame: FrameFlags | null) => void;

/** Passes packets to the sink frame by frame, from the first keyframe, with a PAT and a PMT before each keyframe. */
export class FrameCutter {
  readonly rate: FrameRate = new FrameRate();
  frames = 0;
  hasBegun: boolean;
  /** The time limit has been reached. */
  isComplete = false;
  #finder: FrameFinder | null = null;
  readonly #held = new HeldPackets();
  /** Where the last picture before the first decodable one starts. */
  #unusableOffset = 0;
  /** The frame that starts with the bytes held. */
  #frame: FrameFlags | null = null;

  /** Without `tables` the packets pass unchanged, from the very first. */
  constructor(
    private readonly tables: OwnTables | null,
    private readonly limitSeconds: number,
    private readonly sink: PieceSink,
  ) {
    this.hasBegun = tables === null;
  }

  get seconds(): number {
    if (this.frames === 0) return 0;
    return this.rate.elapsedSeconds + (this.isComplete ? 0 : 1 / this.rate.framesPerSecond);
  }

  /** Chooses the track whose frames count. */
  follow(track: IndexedTrack): void {
    const current = this.#finder?.track;
    if (current?.pid === track.pid && current.codec === track.codec) return;
    this.#finder = new FrameFinder(track, (frame) => this.#onFrame(frame));
  }

  /** Packets added from `chunk` during `action` are copied a run at a time. */
  reading(chunk: Uint8Array, action: () => void): void {
    this.#held.borrow(chunk.buffer);
    try {
      action();
    } finally {
      this.#held.borrow(null);
    }
  }

  /** Adds the 188 bytes at `start`. */
  add(view: DataView, start: number): void {
    if (this.#held.isFull) this.#emitUpTo(this.#decidedOffset());
    if (this.#held.isFull) this.#emitUpTo(Infinity);
    this.#held.add(view, start);
  }

  /** Looks into the packet that was added last. */
  inspect(packet: Packet): void {
    if (packet.pid !== this.#finder?.track.pid) return;
    if (packet.lostPackets > 0 && !packet.discontinuity && this.#frame) this.#frame.hasErrors = true;
    this.#finder.push(packet, this.#held.endOffset - PACKET_BYTES);
  }

  /** Sends changed tables now, not at the next keyframe. */
  announce(which: "both" | "pmt"): void {
    this.flush();
    if (this.hasBegun && !this.isComplete && this.tables) this.sink(this.tables.nextPackets(which), null);
  }

  /** Emits the packets that are known to belong to the current frame. */
  flush(): void {
    if (this.hasBegun) this.#emitUpTo(this.#decidedOffset());
  }

  /** With `hasSound`, a stream that ends before its first keyframe is kept as one frame. */
  end(hasSound: boolean = false): void {
    this.#finder?.flush();
    if (!this.hasBegun && hasSound && this.#held.length > 0) {
      this.hasBegun = true;
      this.frames = 1;
      this.#frame = { keyframe: true };
    }
    this.#emitUpTo(Infinity);
  }

  #decidedOffset(): number {
    return this.#finder?.undecidedOffset ?? Infinity;
  }

  #onFrame({ offset, pesOffset, keyframe, decodable, dtsTicks }: FoundFrame): void {
    if (this.isComplete) return;
    if (!this.hasBegun && !decodable) {
      this.#unusableOffset = pesOffset;
      return;
    }
    // The first frame takes with it whatever sound and subtitles have come since the picture before.
    this.#emitUpTo(this.hasBegun ? offset : this.#unusableOffset);
    if (!this.hasBegun) this.#held.removeBefore(pesOffset, this.#finder!.track.pid);
    this.hasBegun = true;
    this.rate.add(dtsTicks);
    // A millisecond is allowed for the rounding of the sum.
    this.isComplete = this.rate.elapsedSeconds + 0.001 >= this.limitSeconds && this.frames > 0;
    if (this.isComplete) return;
    this.frames++;
    // Frames that start in one packet share its offset.
    if (this.#frame) this.#emit(0);
    this.#frame = { keyframe, hasErrors: false };
  }

  #emitUpTo(offset: number): void {
    const count = this.#held.countBefore(offset);
    if (count <= 0) return;
    if (this.hasBegun && !this.isComplete) this.#emit(count);
    this.#held.discard(count);
  }

  #emit(count: number): void {
    const tables = this.#frame?.keyframe ? this.tables?.nextPackets("both") : undefined;
    if (tables) this.sink(tables, this.#frame);
    this.sink(this.#held.first(count), tables ? null : this.#frame);
    this.#frame = null;
  }
}
