/** A third of these must come out. That leaves room for the deepest reordering at the start. */
const WINDOW_PACKETS = 48;
const MAX_FULL_US = 1_000_000;

/**
 * Notices that a hardware decoder has stopped working, by what comes out of it. Error codes would not do:
 * drivers give the same ones for a damaged stream, and some fail with none.
 */
export class DecoderWatch {
  #packets = 0;
  #frames = 0;
  #fullSinceUs = NaN;
  isStalled: boolean = false;
  /** Since the last restart. */
  gaveFrame: boolean = false;
  /** Whether it has ever kept up for a while. */
  hasWorked: boolean = false;

  get isFull(): boolean {
    return !Number.isNaN(this.#fullSinceUs);
  }

  notePacket(): void {
    this.#fullSinceUs = NaN;
    if (++this.#packets < WINDOW_PACKETS) return;
    if (this.#frames * 3 < this.#packets) this.isStalled = true;
    else this.hasWorked = true;
    this.#packets = this.#frames = 0;
  }

  /** It had no room for a packet. */
  noteFull(nowUs: number): void {
    if (!this.isFull) this.#fullSinceUs = nowUs;
    if (nowUs - this.#fullSinceUs > MAX_FULL_US) this.isStalled = true;
  }

  noteFrame(): void {
    this.#fullSinceUs = NaN;
    this.#frames++;
    this.gaveFrame = true;
  }

  restart(): void {
    this.#packets = this.#frames = 0;
    this.#fullSinceUs = NaN;
    this.isStalled = this.gaveFrame = false;
  }
}
