// Which picture belongs to which vblank.

/** How far the boundary between two vblanks may shift, as a share of the refresh period. */
const HYSTERESIS = 0.15;
const LEARNING_RATE = 0.1;

/** The first vblank after `systemUs`, given the time of an earlier one. */
export function vblankAfterUs(systemUs: number, knownVblankUs: number, periodUs: number): number {
  return knownVblankUs + (Math.floor((systemUs - knownVblankUs) / periodUs) + 1) * periodUs;
}

/**
 * A picture is due at the vblank nearest to its time. When pictures fall midway between two vblanks, the
 * clock's jitter would make them skip and repeat alternately, so the pacer leans to the side it is already on.
 */
export class FramePacer {
  #leanUs = 0;
  #lastLateUs = 0;

  /** How long after `vblankUs` the picture falls due; not above 0 if it is due then. In stream time. */
  earlyByUs(pictureUs: number, vblankUs: number, periodUs: number): number {
    return pictureUs + this.#leanUs - vblankUs - periodUs / 2;
  }

  shown(pictureUs: number, vblankUs: number, periodUs: number): void {
    const limitUs = periodUs * HYSTERESIS;
    const lateUs = vblankUs - pictureUs;
    // A picture that came late from the decoder says nothing about the phase.
    if (Math.abs(lateUs) > periodUs / 2 + limitUs) return;
    // After a skip or a repeat, lean the other way at once, or the next jitter would undo it.
    const crossed = Math.abs(lateUs - this.#lastLateUs) > periodUs * 0.75;
    const leanUs = crossed ? lateUs : this.#leanUs + (lateUs - this.#leanUs) * LEARNING_RATE;
    this.#leanUs = Math.max(-limitUs, Math.min(limitUs, leanUs));
    this.#lastLateUs = lateUs;
  }

  reset(): void {
    this.#leanUs = this.#lastLateUs = 0;
  }
}
