// SDL does not report vblank times, so they are predicted from the clock and corrected when a present blocks.
import { vblankAfterUs } from "../../playback/frame_pacer.ts";

const USUAL_REFRESH_HZ = 60;
/** A desktop holds up a covered window for 50 ms to 1 s a picture. */
const STALL_US = 45_000;
/** After this much time in consecutive stalls, the window is taken to be covered. */
const MAX_STALLED_US = 200_000;

export interface Swapper {
  /** False if it cannot be done. */
  setVsync(on: boolean): boolean;
  present(): void;
}

export interface Timer {
  nowUs(): number;
  sleepUs(durationUs: number): void;
}

export class WindowPacer {
  #periodUs = 1e6 / USUAL_REFRESH_HZ;
  #vblankUs = 0;
  #vsync = false;
  #stalledUs = 0;

  constructor(private readonly swapper: Swapper, private readonly timer: Timer) {}

  get periodUs(): number {
    return this.#periodUs;
  }

  /** 0 if unknown. */
  set refreshHz(refreshHz: number) {
    this.#periodUs = 1e6 / (refreshHz || USUAL_REFRESH_HZ);
  }

  /** Call at the start, and when the window may have been uncovered. */
  tryVsync(): void {
    this.#vsync ||= this.swapper.setVsync(true);
  }

  /** Aims at the coming vblank. */
  commit(): void {
    this.#vblankUs = vblankAfterUs(this.timer.nowUs(), this.#vblankUs, this.#periodUs);
  }

  /** Shows what has been drawn, if anything, and returns the vblank's time once it has come. */
  flipUs(drawn: boolean): number {
    const synced = this.#vsync;
    if (drawn && synced) this.#presentInSync();
    // A driver with a buffer to spare does not wait.
    this.timer.sleepUs(Math.max(0, this.#vblankUs - this.timer.nowUs()));
    if (drawn && !synced) this.swapper.present();
    return this.#vblankUs;
  }

  #presentInSync(): void {
    const startUs = this.timer.nowUs();
    this.swapper.present();
    const endUs = this.timer.nowUs();
    this.#vblankUs = Math.max(this.#vblankUs, endUs);
    this.#stalledUs = endUs - startUs > STALL_US ? this.#stalledUs + endUs - startUs : 0;
    if (this.#stalledUs < MAX_STALLED_US) return;
    this.#vsync = !this.swapper.setVsync(false);
    this.#stalledUs = 0;
  }
}
