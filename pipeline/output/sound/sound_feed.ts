// Keeps one open sound card supplied, and the clock in step with it.
import { XRUN } from "../../../ffi/alsa.ts";
import { Errno, systemError } from "../../../ffi/libc.ts";
import type { PcmTrack } from "../../playback/pcm_track.ts";
import type { SharedStateFor } from "../../threads/shared_state.ts";
import { AGAIN } from "../../threads/stage.ts";
import type { SoundCard } from "./sound_card.ts";

/** With this share of its buffer left and no sound to give it, the card gets silence, so that it keeps time. */
const LOW_SHARE = 0.25;
const SHORTEST_SLEEP_MS = 2;
/** A card that plays nothing for this long, and reports no error, would hold the picture still for ever. */
const STALL_US = 700_000;

/** Turns the packets in the audio ring into what the card is given. */
export interface SoundSupply extends Disposable {
  readonly track: PcmTrack;
  /** Moves the track's cursor. */
  seek(timeUs: number): void;
  /** Extends the track. False if the packets ran out first. A packet that needs another supply stays queued, and silence is added. */
  fillUntil(untilUs: number): boolean;
  /** The track from its cursor on, in the card's format. It is valid until the next call. */
  unwritten(): Uint8Array<ArrayBuffer>;
  clear(): void;
}

export class SoundFeed implements Disposable {
  readonly #frameUs: number;
  #running = false;
  #starving = true;
  #heardUs = NaN;
  #lastMovedUs = NaN;

  /** Takes ownership of `card` and `supply`. */
  constructor(
    private readonly card: SoundCard,
    private readonly supply: SoundSupply,
    private readonly shared: SharedStateFor<"audio">,
    private readonly nowUs: () => number,
  ) {
    this.#frameUs = 1e6 / card.format.rateHz;
  }

  /** Falls silent at once. Feeding again takes up wherever the clock then is. */
  stop(): void {
    if (this.#running) this.card.reset();
    this.#running = false;
    this.#starving = true;
  }

  /** Also forgets the sound that is decoded. */
  clear(): void {
    this.stop();
    this.supply.clear();
  }

  /** Tops the card up, and returns the milliseconds until it needs more. The sound runs `delayUs` behind the clock. */
  feed(delayUs: number = 0): number {
    const { card, supply } = this;
    const { audio, clock } = this.shared;
    const { track } = supply;
    const suppliedSeconds = audio.audioSeconds;
    if (!card.measure()) return this.#recover();
    const roomUs = Math.min(card.roomFrames * this.#frameUs, card.bufferUs);
    const queuedUs = card.bufferUs - roomUs;

    if (this.#running) {
      this.#follow(track.cursorUs - card.delayFrames * this.#frameUs, delayUs);
    } else {
      this.#heardUs = NaN;
      // Decode first: the card starts with the write, so the cursor must be set just before that.
      supply.seek(clock.timeAtUs(this.nowUs()) - delayUs);
      supply.fillUntil(track.cursorUs + roomUs);
      supply.seek(clock.timeAtUs(this.nowUs()) - delayUs);
    }
    const filled = supply.fillUntil(track.cursorUs + roomUs);
    if (audio.audioSeconds > suppliedSeconds) this.#starving = false;
    if (!filled) this.#makeUpWithSilence(queuedUs, roomUs);

    const written = track.unwrittenFrames ? card.write(supply.unwritten(), track.unwrittenFrames) : 0;
    if (written === XRUN) return this.#recover();
    track.advance(written);
    this.#running ||= written > 0;

    const filledUs = queuedUs + written * this.#frameUs;
    const wakeLevelUs = card.bufferUs * (filledUs > card.bufferUs * 0.75 ? 0.6 : LOW_SHARE);
    return Math.max(SHORTEST_SLEEP_MS, (filledUs - wakeLevelUs) / 1000);
  }

  #follow(heardUs: number, delayUs: number): void {
    const nowUs = this.nowUs();
    if (!(Math.abs(heardUs - this.#heardUs) < this.#frameUs)) this.#lastMovedUs = nowUs;
    else if (nowUs - this.#lastMovedUs > STALL_US) {
      throw systemError("play on the sound device", Errno.ETIMEDOUT);
    }
    this.#heardUs = heardUs;
    this.shared.clock.follow(heardUs + delayUs, nowUs);
  }

  #recover(): number {
    this.shared.audio.audioUnderruns++;
    this.#running = true;
    this.stop();
    return AGAIN;
  }

  #makeUpWithSilence(queuedUs: number, roomUs: number): void {
    const { ingest, audio } = this.shared;
    const { track } = this.supply;
    const unwrittenUs = track.unwrittenFrames * this.#frameUs;
    const lowUs = this.card.bufferUs * LOW_SHARE;
    if (ingest.sourceEnded || !ingest.hasAudio) {
      track.appendSilence(Math.max(0, roomUs - unwrittenUs), audio.driftPpm);
    } else if (queuedUs + unwrittenUs <= lowUs) {
      const isBetweenItems = ingest.awaitsItem || track.endUs < ingest.itemsEndUs;
      if (!this.#starving && !isBetweenItems) audio.audioUnderruns++;
      this.#starving = true;
      track.appendSilence(1.5 * lowUs - queuedUs - unwrittenUs);
    }
  }

  [Symbol.dispose](): void {
    this.supply[Symbol.dispose]();
    this.card[Symbol.dispose]();
  }
}
