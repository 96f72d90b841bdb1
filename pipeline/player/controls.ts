import { ASSUMED_SCREEN, type Size } from "../base/geometry.ts";
import { DEINTERLACER_NAMES } from "../decode/frame_routes.ts";
import { gainOf } from "../playback/volume.ts";
import type { SharedStateFor } from "../threads/shared_state.ts";
import { type Fit, FITS, MAX_AUDIO_DELAY_MS } from "../types/player_options.ts";
import { type PlaybackStats, statsOf } from "./stats.ts";

/** The stages' settings and status that need neither the pause barrier nor the engine's queue. */
export class Controls {
  #volume = 100;

  constructor(private readonly shared: SharedStateFor<"main">) {}

  get fit(): Fit {
    return FITS[this.shared.main.fitIndex];
  }

  set fit(fit: Fit) {
    this.shared.main.fitIndex = Math.max(0, FITS.indexOf(fit));
    this.shared.events.display.notify();
  }

  get audioDelayMs(): number {
    return this.shared.main.audioDelayUs / 1000;
  }

  set audioDelayMs(delayMs: number) {
    this.shared.main.audioDelayUs = clamp(delayMs, -MAX_AUDIO_DELAY_MS, MAX_AUDIO_DELAY_MS) * 1000;
    this.shared.events.audio.notify();
  }

  get volume(): number {
    return this.#volume;
  }

  set volume(percent: number) {
    this.#volume = clamp(percent, 0, 100);
    this.shared.main.gain = gainOf(this.#volume);
  }

  reportSections(wanted: boolean): void {
    this.shared.main.sectionsWanted = Number(wanted);
  }

  keepMode(keeps: boolean): void {
    this.shared.main.keepsMode = Number(keeps);
  }

  chooseAudio(pid: number): void {
    this.shared.main.chosenAudioPid = pid;
  }

  /** A display is opened for its first picture, and until then is taken to be of the commonest size. */
  get displaySize(): Size {
    const { displayWidth: width, displayHeight: height } = this.shared.display;
    return width > 0 ? { width, height } : ASSUMED_SCREEN;
  }

  get deinterlacer(): string | null {
    return DEINTERLACER_NAMES[this.shared.video.deinterlacerIndex] ?? null;
  }

  get zeroCopy(): boolean {
    return this.shared.display.zeroCopy !== 0;
  }

  /** The KMS connector last used, or null if there has been none. */
  get connector(): { cardNumber: number; connectorId: number } | null {
    const { cardNumber, connectorId } = this.shared.display;
    return connectorId >= 0 ? { cardNumber, connectorId } : null;
  }

  stats(processStartUs: number): PlaybackStats {
    return statsOf(this.shared, processStartUs);
  }
}

/** NaN gives 0. */
function clamp(value: number, min: number, max: number): number {
  return Math.max(min, Math.min(max, value)) || 0;
}
