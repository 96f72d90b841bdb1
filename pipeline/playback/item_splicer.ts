// Cuts one item of a playlist to the span of its pictures, and moves it to where the item before ends. Pure.
import type { CodedFrame } from "../transport/coded_frame.ts";
import { latestUs, MAX_TRACK_SKEW_US } from "./buffering.ts";
import { FADE_US } from "./fade.ts";
import type { TrackKind } from "./timeline.ts";

/** Sound that outlasts the pictures by more than this is no accident of the muxer, and is played to its end. */
const MAX_CUT_SOUND_US = 1_000_000;
/** Sound that is this far behind the pictures has stopped, and its last frame is held no longer. */
const SOUND_STOPPED_US = 2_000_000;

export interface PlacedFrame {
  kind: TrackKind;
  frame: CodedFrame;
  timeUs: number;
  endUs: number;
  /** The decoder starts afresh here. */
  restart: boolean;
  /** It is the item's last sound, and is cut off at `endUs`. */
  isLast?: boolean;
}

export interface SplicerSink {
  /** The item's first picture, or sound if it has none, is at `timeUs`. Returns by how much the item is to move. */
  onStart(timeUs: number): number;
  onFrame(placed: PlacedFrame): void;
}

export class ItemSplicer {
  /** Copies of the sound that may turn out to lie outside the pictures, or to be the last. */
  #held: PlacedFrame[] = [];
  #startUs = NaN;
  #videoEndUs = NaN;
  #pictures = 0;
  #hasSounded = false;
  /** The program lists a video track. */
  hasVideo = false;

  /** Unless it `follows` another item, its sound is not cut at the start. */
  constructor(private readonly sink: SplicerSink, private readonly follows: boolean) {}

  /** Pictures must begin with one that a decoder can start at. */
  push(placed: PlacedFrame): void {
    if (placed.kind === "audio") {
      this.#held.push({ ...placed, frame: { ...placed.frame, bytes: placed.frame.bytes.slice() } });
      const awaitsPicture = this.follows && this.hasVideo &&
        placed.endUs - this.#held[0].timeUs < MAX_TRACK_SKEW_US;
      if (Number.isNaN(this.#startUs) && !awaitsPicture) this.#start(this.#held[0].timeUs);
    } else {
      if (Number.isNaN(this.#startUs)) {
        if (Number.isNaN(placed.timeUs)) placed.timeUs = placed.endUs;
        move(placed, this.#start(placed.timeUs));
      }
      this.#pictures++;
      this.#videoEndUs = placed.endUs;
      this.sink.onFrame(placed);
    }
    if (!Number.isNaN(this.#startUs)) this.#releaseSound();
  }

  /** Returns where the next item is to start, or NaN if this one had no frames. A lone silent picture lasts `imageUs`. */
  end(imageUs: number): number {
    if (Number.isNaN(this.#startUs) && this.#held.length) this.#start(this.#held[0].timeUs);
    const soundEndUs = this.#held.at(-1)?.endUs ?? NaN;
    if (this.#pictures === 1 && !this.#hasSounded && !this.#held.length) return this.#startUs + imageUs;
    const endUs = soundEndUs - this.#videoEndUs < MAX_CUT_SOUND_US
      ? this.#videoEndUs
      : latestUs(this.#videoEndUs, soundEndUs);
    const kept = this.#held.splice(0).filter(({ timeUs }) => timeUs <= endUs - FADE_US);
    for (const sound of kept) {
      this.#sendSound({ ...sound, endUs: Math.min(sound.endUs, endUs), isLast: sound === kept.at(-1) });
    }
    return endUs;
  }

  #start(timeUs: number): number {
    const shiftUs = this.sink.onStart(timeUs);
    this.#startUs = timeUs + shiftUs;
    for (const sound of this.#held) move(sound, shiftUs);
    return shiftUs;
  }

  #releaseSound(): void {
    const held = this.#held;
    while (held.length) {
      const { endUs } = held[0];
      const isInside = held.length > 1 && !(held[1].timeUs > this.#videoEndUs - FADE_US);
      const isOverdue = held.at(-1)!.timeUs - endUs > MAX_CUT_SOUND_US ||
        this.#videoEndUs - endUs > SOUND_STOPPED_US;
      if (!isInside && !isOverdue) return;
      this.#sendSound(held.shift()!);
    }
  }

  #sendSound(sound: PlacedFrame): void {
    if (this.follows && sound.endUs <= this.#startUs) return;
    this.sink.onFrame({ ...sound, restart: this.follows && !this.#hasSounded });
    this.#hasSounded = true;
  }
}

function move(placed: PlacedFrame, byUs: number): void {
  placed.timeUs += byUs;
  placed.endUs += byUs;
}
