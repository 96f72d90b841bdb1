import type { SharedStateFor } from "../../threads/shared_state.ts";

/**
 * Applies the user's delay by holding back whichever should come later. Live sound cannot be had any sooner, so
 * early sound is made by setting the pictures' clock back, and neither buffer gets shorter than with no delay.
 */
export class SoundDelay {
  /** How far the sound runs behind the clock. */
  delayUs = 0;
  /** How far the clock has been set back since it was started. */
  picturesHeldUs = 0;
  #generation = -1;

  constructor(private readonly shared: SharedStateFor<"audio">) {}

  /** True if the sound has to start again from another place. */
  update(): boolean {
    const { events, main, ingest, clock, state } = this.shared;
    if (state !== "play" || this.#generation !== main.generation) this.delayUs = this.picturesHeldUs = 0;
    this.#generation = main.generation;
    if (state !== "play" || clock.speed !== 1 || !clock.isSet) return false;

    const delayUs = ingest.hasVideo && ingest.hasAudio ? main.audioDelayUs : 0;
    if (delayUs === this.delayUs) return false;
    const soundMoved = Math.max(0, delayUs) !== Math.max(0, this.delayUs);
    const heldUs = Math.max(0, -delayUs);
    clock.nudge(this.picturesHeldUs - heldUs);
    this.picturesHeldUs = heldUs;
    this.delayUs = delayUs;
    events.display.notify();
    events.main.notify();
    return soundMoved;
  }
}
