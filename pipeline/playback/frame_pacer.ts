// Which picture belongs to which vertical blank.

/** The most that the boundary between two blanks gives way, as a share of the refresh period. */
const HYSTERESIS = 0.15;
const LEARNING_RATE = 0.1;

/** The first blank after `systemUs`, given one that has been. */
export function vblankAfterUs(systemUs: number, knownVblankUs: number, periodUs: number): number {
  return knownVblankUs + (Math.floor((systemUs - knownVblankUs) / periodUs) + 1) * periodUs;
}

/**
 * A picture is due at the blank nearest to its time. When pictures fall midway between two blanks, the
 * clock's jitter would make them skip and repeat by turns, so the pacer leans to the side it is already on.
 */
export class FramePacer {
  #leanUs = 0;
  #lastLateUs = 0;

  /** How long after `vblankUs` the picture falls due; not above 0 if it is due then. Times are the programme's. */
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
