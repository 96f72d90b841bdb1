/** Timestamps wander this much without any sound being lost; a whole frame is at least 21 ms. */
const TOLERANCE_US = 10_000;
const CAPACITY_SECONDS = 3;

/**
 * Decoded sound laid out along the timeline, with a cursor at the next frame for the card. It keeps what the
 * card has been given for a while, so that nothing is lost when a pause or an underrun empties the card.
 */
export class PcmTrack {
  readonly #bytes: Uint8Array<ArrayBuffer>;
  readonly #frameUs: number;
  #frames = 0;
  #cursor = 0;
  #endUs = NaN;
  #endsInSound = false;

  constructor(rateHz: number, private readonly frameBytes: number) {
    this.#bytes = new Uint8Array(CAPACITY_SECONDS * rateHz * frameBytes);
    this.#frameUs = 1e6 / rateHz;
  }

  get endUs(): number {
    return this.#endUs;
  }

  get cursorUs(): number {
    return this.#endUs - this.unwrittenFrames * this.#frameUs;
  }

  get endsInSound(): boolean {
    return this.#endsInSound;
  }

  get unwrittenFrames(): number {
    return this.#frames - this.#cursor;
  }

  unwritten(): Uint8Array<ArrayBuffer> {
    return this.#bytes.subarray(this.#cursor * this.frameBytes, this.#frames * this.frameBytes);
  }

  advance(frames: number): void {
    this.#cursor += frames;
  }

  /** Moves the cursor, or empties the track and restarts it if that time is not buffered. NaN just empties the track. */
  seek(timeUs: number): void {
    const cursor = this.#frames - Math.round((this.#endUs - timeUs) / this.#frameUs);
    if (cursor >= 0 && cursor <= this.#frames) {
      this.#cursor = cursor;
      return;
    }
    this.#frames = this.#cursor = 0;
    this.#endUs = timeUs;
    this.#endsInSound = false;
  }

  /** How far sound at `timeUs` would lie after the end (or, if negative, before), or 0 if it follows on. */
  gapUs(timeUs: number): number {
    const gapUs = timeUs - this.#endUs;
    return Math.abs(gapUs) <= (this.#endsInSound ? TOLERANCE_US : this.#frameUs) ? 0 : gapUs;
  }

  /** Fill any gap first. What overlaps the end is cut off; returns the frames kept. */
  append(timeUs: number, samples: Uint8Array): number {
    const frames = samples.length / this.frameBytes;
    const cut = Math.max(0, Math.round(-this.gapUs(timeUs) / this.#frameUs));
    if (cut >= frames) return 0;
    const at = this.#extend(frames - cut);
    this.#bytes.set(cut ? samples.subarray(cut * this.frameBytes) : samples, at);
    this.#endUs = timeUs + frames * this.#frameUs;
    this.#endsInSound = true;
    return frames - cut;
  }

  /** What is appended next goes exactly where its time says, however near that is to the end. */
  endSound(): void {
    this.#endsInSound = false;
  }

  /** For passthrough bursts, which cannot be cut or resampled. Their duration is stretched by `driftPpm`. */
  appendWhole(samples: Uint8Array, driftPpm: number): void {
    const frames = samples.length / this.frameBytes;
    this.#bytes.set(samples, this.#extend(frames));
    this.#endUs += frames * this.#frameUs * (1 + driftPpm / 1e6);
    this.#endsInSound = true;
  }

  /** At most a second at a time. */
  appendSilence(durationUs: number, driftPpm: number = 0): void {
    const frames = Math.ceil(durationUs / this.#frameUs);
    const at = this.#extend(frames);
    this.#bytes.fill(0, at, at + frames * this.frameBytes);
    this.#endUs += frames * this.#frameUs * (1 + driftPpm / 1e6);
    this.#endsInSound = false;
  }

  /** Returns the byte offset of the new frames. */
  #extend(frames: number): number {
    const capacityFrames = this.#bytes.length / this.frameBytes;
    if (this.#frames + frames > capacityFrames) {
      const forgotten = Math.min(this.#cursor, this.#frames - Math.floor(capacityFrames / CAPACITY_SECONDS));
      this.#bytes.copyWithin(0, forgotten * this.frameBytes, this.#frames * this.frameBytes);
      this.#frames -= forgotten;
      this.#cursor -= forgotten;
    }
    this.#frames += frames;
    return (this.#frames - frames) * this.frameBytes;
  }
}
