import { PLAIN_DEPTH, type QueueDepth } from "../playback/queue_depth.ts";
import type { Notifiable } from "./wake_event.ts";
import { SlotRing } from "./slot_ring.ts";

const [FRAME_ADDRESS, TIME, DURATION, GENERATION, ORIENTATION] = [0, 1, 2, 3, 4];
const FIELD_COUNT = 5;

/**
 * Pictures on their way to the display, as `AVFrame` pointers. The writer owns the frames; the reader moves
 * the picture out of one before it calls `pop`.
 */
export class PictureQueue extends SlotRing {
  #isResting = false;
  /** The writer's own. */
  depth: QueueDepth = PLAIN_DEPTH;

  static allocateFor(pictures: number): SharedArrayBuffer {
    return SlotRing.allocate(pictures, FIELD_COUNT);
  }

  constructor(memory: SharedArrayBuffer, writerEvent: Notifiable, readerEvent: Notifiable) {
    super(memory, FIELD_COUNT, writerEvent, readerEvent);
  }

  /** Once the queue is full, there is no room until it has fallen to the refill level. */
  override hasRoom(): boolean {
    const { pictures, refillAt } = this.depth;
    this.#isResting = this.length > (this.#isResting ? refillAt : pictures - 1);
    if (!this.#isResting) return true;
    this.askForRoom(refillAt);
    return !(this.#isResting = this.length > refillAt);
  }

  pushPicture(
    frameAddress: number,
    timeUs: number,
    durationUs: number,
    generation: number,
    orientationIndex: number = 0,
  ): void {
    const slot = this.writeSlot;
    this.setField(slot, FRAME_ADDRESS, frameAddress);
    this.setField(slot, TIME, timeUs);
    this.setField(slot, DURATION, durationUs);
    this.setField(slot, GENERATION, generation);
    this.setField(slot, ORIENTATION, orientationIndex);
    this.push();
  }

  get headFrameAddress(): number {
    return this.field(this.readSlot, FRAME_ADDRESS);
  }

  get headTimeUs(): number {
    return this.field(this.readSlot, TIME);
  }

  get headDurationUs(): number {
    return this.field(this.readSlot, DURATION);
  }

  /** Into `ORIENTATIONS`. */
  get headOrientationIndex(): number {
    return this.field(this.readSlot, ORIENTATION);
  }

  get headGeneration(): number {
    return this.field(this.readSlot, GENERATION);
  }
}
