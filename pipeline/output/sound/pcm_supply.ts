import type { PcmFormat } from "../../../ffi/ffmpeg/swresample.ts";
import { addressOfBytes } from "../../../ffi/memory.ts";
import { AudioDecoder } from "../../decode/audio_decoder.ts";
import { FADE_US, ramp } from "../../playback/fade.ts";
import { PcmTrack } from "../../playback/pcm_track.ts";
import { Attenuator } from "../../playback/volume.ts";
import type { SharedStateFor } from "../../threads/shared_state.ts";
import type { QueuedPacket } from "../../threads/packet_ring.ts";
import type { SoundSupply } from "./sound_feed.ts";
import { ChannelSpreader } from "./speakers.ts";

/** Decodes, mixes and resamples. */
export class PcmSupply implements SoundSupply {
  readonly track: PcmTrack;
  readonly #mix: PcmFormat;
  readonly #decoder: AudioDecoder;
  readonly #attenuator: Attenuator;
  readonly #spreader: ChannelSpreader;
  readonly #ringAddress: number;
  /** Below 1 while an item's sound fades in. */
  #fadeGain = 1;

  /** `places` are those of `speakerPlaces`. */
  constructor(
    private readonly shared: SharedStateFor<"audio">,
    card: PcmFormat,
    places: readonly number[] = [0, 1],
    private readonly accepts: (packet: QueuedPacket) => boolean = () => true,
  ) {
    this.#mix = { ...card, channels: places.length };
    this.track = new PcmTrack(card.rateHz, places.length * card.sampleBytes);
    this.#decoder = new AudioDecoder(this.#mix);
    this.#attenuator = new Attenuator(card.sampleBytes);
    this.#spreader = new ChannelSpreader(card, places);
    this.#ringAddress = addressOfBytes(shared.audioPackets.bytes);
  }

  seek(timeUs: number): void {
    this.track.seek(timeUs);
  }

  fillUntil(untilUs: number): boolean {
    const { audioPackets, main, audio } = this.shared;
    const { track } = this;
    while (track.endUs < untilUs) {
      const packet = audioPackets.peek(main.generation);
      if (!packet) return false;
      const gapUs = this.accepts(packet) ? track.gapUs(packet.timeUs) : Infinity;
      if (gapUs > 0) {
        track.appendSilence(Math.min(gapUs, untilUs - track.endUs));
        continue;
      }
      if (packet.restart) {
        this.#decoder.reset();
        this.#fadeGain = 0;
      }
      if (packet.endUs > track.endUs && !packet.hidden) {
        const sent = this.#decoder.send(
          packet.codec,
          this.#ringAddress + packet.offset,
          packet.sizeBytes,
          packet.setup,
        );
        if (!sent) audio.audioDecodeErrors++;
        this.#collect(packet.timeUs, packet.isLast ? packet.endUs : Infinity);
        if (packet.isLast) this.#fadeOut();
      } else {this.#decoder.skip(
          packet.codec,
          this.#ringAddress + packet.offset,
          packet.sizeBytes,
          packet.setup,
        );}
      audioPackets.pop();
    }
    return true;
  }

  #collect(timeUs: number, cutUs: number): void {
    const { channels, sampleBytes, rateHz } = this.#mix;
    for (let samples; (samples = this.#decoder.receive(this.shared.audio.driftPpm));) {
      const maxBytes = Math.max(0, Math.round((cutUs - timeUs) * rateHz / 1e6)) * channels * sampleBytes;
      const frames = this.track.append(
        timeUs,
        samples.length > maxBytes ? samples.subarray(0, maxBytes) : samples,
      );
      if (this.#fadeGain < 1) this.#fadeIn(frames);
      this.shared.audio.audioSeconds += frames / rateHz;
      timeUs += samples.length / channels / sampleBytes * 1e6 / rateHz;
    }
  }

  get #fadeFrames(): number {
    return Math.round(FADE_US * this.#mix.rateHz / 1e6);
  }

  #lastFrames(frames: number): Uint8Array {
    const pcm = this.track.unwritten();
    return pcm.subarray(pcm.length - frames * this.#mix.channels * this.#mix.sampleBytes);
  }

  #fadeIn(newFrames: number): void {
    ramp(this.#lastFrames(newFrames), this.#mix, this.#fadeGain, 1 / this.#fadeFrames);
    this.#fadeGain += newFrames / this.#fadeFrames;
  }

  #fadeOut(): void {
    const frames = Math.min(this.#fadeFrames, this.track.unwrittenFrames);
    ramp(this.#lastFrames(frames), this.#mix, 1, -1 / frames);
    this.track.endSound();
  }

  unwritten(): Uint8Array<ArrayBuffer> {
    return this.#spreader.apply(this.#attenuator.apply(this.track.unwritten(), this.shared.main.gain));
  }

  clear(): void {
    this.track.seek(NaN);
    this.#fadeGain = 1;
    this.#decoder.reset();
  }

  [Symbol.dispose](): void {
    this.#decoder[Symbol.dispose]();
  }
}
