// Keeps one open sound card supplied, and the clock in step with it.
import { RAN_DRY } from "../../../ffi/alsa.ts";
import { Errno, systemError } from "../../../ffi/libc.ts";
import { addressOfBytes } from "../../../ffi/memory.ts";
import { AudioDecoder } from "../../decode/audio_decoder.ts";
import { PcmTrack } from "../../playback/pcm_track.ts";
import { Attenuator } from "../../playback/volume.ts";
import type { Board } from "../../threads/board.ts";
import { AGAIN } from "../../threads/stage.ts";
import type { SoundCard } from "./sound_card.ts";

/** With this share of its buffer left and no sound to give it, the card gets silence, so that it keeps time. */
const LOW_SHARE = 0.25;
const SHORTEST_SLEEP_MS = 2;
/** A card that plays nothing for this long, and reports no error, would hold the picture still for ever. */
const STALL_US = 700_000;

export class SoundFeed implements Disposable {
  readonly #decoder: AudioDecoder;
  readonly #track: PcmTrack;
  readonly #attenuator: Attenuator;
  readonly #frameUs: number;
  readonly #ringAddress: number;
  #running = false;
  #starving = true;
  #heardUs = NaN;
  #lastMovedUs = NaN;

  /** Takes ownership of `card`. */
  constructor(
    private readonly card: SoundCard,
    private readonly board: Board,
    private readonly nowUs: () => number,
  ) {
    const { rateHz, channels, sampleBytes } = card.format;
    this.#decoder = new AudioDecoder(card.format);
    this.#track = new PcmTrack(rateHz, channels * sampleBytes);
    this.#attenuator = new Attenuator(sampleBytes);
    this.#frameUs = 1e6 / rateHz;
    this.#ringAddress = addressOfBytes(board.audioPackets.bytes);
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
    this.#track.seek(NaN);
    this.#decoder.reset();
  }

  /** Tops the card up, and returns the milliseconds until it needs more. */
  feed(): number {
    const { card } = this;
    const { clock } = this.board;
    const track = this.#track;
    if (!card.measure()) return this.#recover();
    const roomUs = Math.min(card.roomFrames * this.#frameUs, card.bufferUs);
    const queuedUs = card.bufferUs - roomUs;

    if (this.#running) {
      this.#follow(track.cursorUs - card.delayFrames * this.#frameUs);
    } else {
      this.#heardUs = NaN;
      // Decode first: the card starts with the write, so the cursor must be set just before that.
      track.seek(clock.timeAtUs(this.nowUs()));
      this.#decodeUntil(track.cursorUs + roomUs);
      track.seek(clock.timeAtUs(this.nowUs()));
    }
    if (!this.#decodeUntil(track.cursorUs + roomUs)) this.#makeUpWithSilence(queuedUs, roomUs);

    const samples = this.#attenuator.apply(track.unwritten(), this.board.cells.gain);
    const written = track.unwrittenFrames ? card.write(samples, track.unwrittenFrames) : 0;
    if (written === RAN_DRY) return this.#recover();
    track.advance(written);
    this.#running ||= written > 0;

    const filledUs = queuedUs + written * this.#frameUs;
    const wakeLevelUs = card.bufferUs * (filledUs > card.bufferUs * 0.75 ? 0.6 : LOW_SHARE);
    return Math.max(SHORTEST_SLEEP_MS, (filledUs - wakeLevelUs) / 1000);
  }

  #follow(heardUs: number): void {
    const nowUs = this.nowUs();
    if (!(Math.abs(heardUs - this.#heardUs) < this.#frameUs)) this.#lastMovedUs = nowUs;
    else if (nowUs - this.#lastMovedUs > STALL_US) {
      throw systemError("play on the sound device", Errno.ETIMEDOUT);
    }
    this.#heardUs = heardUs;
    this.board.clock.follow(heardUs, nowUs);
  }

  #recover(): number {
    this.board.cells.audioUnderruns++;
    this.#running = true;
    this.stop();
    return AGAIN;
  }

  /** False if the packets ran out first. */
  #decodeUntil(untilUs: number): boolean {
    const { audioPackets, cells } = this.board;
    const track = this.#track;
    while (track.endUs < untilUs) {
      const packet = audioPackets.peek(cells.generation);
      if (!packet) return false;
      const gapUs = track.gapUs(packet.timeUs);
      if (gapUs > 0) {
        track.appendSilence(Math.min(gapUs, untilUs - track.endUs));
        continue;
      }
      if (packet.endUs > track.endUs) {
        const sent = this.#decoder.send(packet.codec, this.#ringAddress + packet.offset, packet.sizeBytes);
        if (!sent) cells.audioDecodeErrors++;
        this.#collect(packet.timeUs);
      }
      audioPackets.pop();
    }
    return true;
  }

  #collect(timeUs: number): void {
    const { channels, sampleBytes, rateHz } = this.card.format;
    for (let samples; (samples = this.#decoder.receive(this.board.cells.driftPpm));) {
      const keptFrames = this.#track.append(timeUs, samples);
      timeUs += samples.length / channels / sampleBytes * this.#frameUs;
      this.board.cells.audioSeconds += keptFrames / rateHz;
      if (keptFrames) this.#starving = false;
    }
  }

  #makeUpWithSilence(queuedUs: number, roomUs: number): void {
    const { cells } = this.board;
    const unwrittenUs = this.#track.unwrittenFrames * this.#frameUs;
    const lowUs = this.card.bufferUs * LOW_SHARE;
    if (cells.sourceEnded || !cells.hasAudio) {
      this.#track.appendSilence(Math.max(0, roomUs - unwrittenUs), cells.driftPpm);
    } else if (queuedUs + unwrittenUs <= lowUs) {
      if (!this.#starving) cells.audioUnderruns++;
      this.#starving = true;
      this.#track.appendSilence(1.5 * lowUs - queuedUs - unwrittenUs);
    }
  }

  [Symbol.dispose](): void {
    this.#decoder[Symbol.dispose]();
    this.card[Symbol.dispose]();
  }
}
