import type { ContainerPacket } from "../source/container/container_reader.ts";

/** How much is read ahead in search of the other track. Past that, it is taken to have a gap. */
const MAX_QUEUED_BYTES = 48 * 2 ** 20;
const MAX_QUEUED_PACKETS = 8192;

function timeOf({ dtsTicks, ptsTicks }: ContainerPacket): number {
  return Number.isNaN(dtsTicks) ? ptsTicks : dtsTicks;
}

/**
 * Puts pictures and sound in the order of their times. A file may store seconds of one before the other, and the
 * ring of the one would then be full while that of the other is empty.
 */
export class Interleaver {
  #video: ContainerPacket[] = [];
  /** Of every sound track, so that none has a gap when it is chosen. */
  #audio: ContainerPacket[] = [];
  #queuedBytes = 0;

  /** Reading ahead in a live stream means waiting, so that is limited to `maxSpanTicks`. */
  constructor(private readonly hasBoth: boolean, private readonly maxSpanTicks: number) {}

  push(packet: ContainerPacket): void {
    (packet.track.kind === "video" ? this.#video : this.#audio).push(packet);
    this.#queuedBytes += packet.bytes.length;
  }

  get isFull(): boolean {
    return this.#queuedBytes > MAX_QUEUED_BYTES ||
      this.#video.length + this.#audio.length > MAX_QUEUED_PACKETS;
  }

  /** Null if more must be read first or, `atEnd`, if there is no more. */
  take(atEnd: boolean): ContainerPacket | null {
    const [video, audio] = [this.#video, this.#audio];
    const queue = !audio.length || (video.length && !(timeOf(audio[0]) < timeOf(video[0]))) ? video : audio;
    if (!queue.length) return null;
    const awaitsOther = this.hasBoth && !(video.length && audio.length) && !atEnd && !this.isFull;
    if (awaitsOther && !(timeOf(queue.at(-1)!) - timeOf(queue[0]) > this.maxSpanTicks)) return null;
    this.#queuedBytes -= queue[0].bytes.length;
    return queue.shift()!;
  }

  clear(): void {
    this.#video = [];
    this.#audio = [];
    this.#queuedBytes = 0;
  }
}
