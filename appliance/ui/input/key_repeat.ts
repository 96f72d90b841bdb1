// Repeats a held key at one pace on every device. Pure, with the time passed in.

const FIRST_REPEAT_MS = 400;
const ARROW_MS = 90;
const VOLUME_MS = 150;
const CHANNEL_MS = 350;
/** A key that is held for longer is taken as stuck, and stops repeating. */
const MAX_HOLD_MS = 60_000;

const INTERVALS_MS: Record<string, number> = {
  up: ARROW_MS,
  down: ARROW_MS,
  left: ARROW_MS,
  right: ARROW_MS,
  volumeup: VOLUME_MS,
  volumedown: VOLUME_MS,
  channelup: CHANNEL_MS,
  channeldown: CHANNEL_MS,
};

export class KeyRepeat {
  #held: { code: number; key: string; dueMs: number; untilMs: number } | null = null;

  /** Ends the repeat of any other key. */
  press(code: number, key: string, nowMs: number): void {
    this.#held = Object.hasOwn(INTERVALS_MS, key)
      ? { code, key, dueMs: nowMs + FIRST_REPEAT_MS, untilMs: nowMs + MAX_HOLD_MS }
      : null;
  }

  /** Without a code, whichever is held. */
  release(code?: number): void {
    if (code === undefined || code === this.#held?.code) this.#held = null;
  }

  get dueMs(): number {
    return this.#held?.dueMs ?? Infinity;
  }

  /** The key, if it is time to give it again. Repeats that were missed are not made up for. */
  take(nowMs: number): string | undefined {
    if (this.#held && nowMs > this.#held.untilMs) this.#held = null;
    if (!this.#held || nowMs < this.#held.dueMs) return undefined;
    // From when it was due, or a device's own repeats, eight a second, would round each interval up.
    const intervalMs = INTERVALS_MS[this.#held.key];
    const isMissed = nowMs - this.#held.dueMs >= intervalMs;
    this.#held.dueMs = (isMissed ? nowMs : this.#held.dueMs) + intervalMs;
    return this.#held.key;
  }
}
