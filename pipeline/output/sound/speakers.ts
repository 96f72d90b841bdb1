// Which of a card's channels each speaker's sound goes to.
import type { PcmFormat } from "../../../ffi/ffmpeg/swresample.ts";

/** What ALSA means by the channels of a card that has no map. */
const DEFAULT_MAP = ["FL", "FR", "RL", "RR", "FC", "LFE"];

/**
 * For each channel of the mix, in FFmpeg's order, its place in the card's frame, or -1. The mix is 5.1 if that is
 * requested and the card has the speakers, and else stereo or mono.
 */
export function speakerPlaces(
  channelMap: readonly string[],
  cardChannels: number,
  requestedChannels: number,
): number[] {
  if (cardChannels === 1) return [0];
  const map = (channelMap.includes("FL") && channelMap.includes("FR") ? channelMap : DEFAULT_MAP).slice(
    0,
    cardChannels,
  );
  const surrounds = map.includes("RL") ? ["RL", "RR"] : ["SL", "SR"];
  const isSurround = requestedChannels === 6 && ["FC", ...surrounds].every((name) => map.includes(name));
  return ["FL", "FR", ...isSurround ? ["FC", "LFE", ...surrounds] : []].map((name) => map.indexOf(name));
}

/** Lays a mix out as the card's frames, in a buffer of its own. Channels without a speaker are silent. */
export class ChannelSpreader {
  readonly #changesNothing: boolean;
  #spread = new ArrayBuffer(0);

  constructor(private readonly card: PcmFormat, private readonly places: readonly number[]) {
    this.#changesNothing = places.length === card.channels && places.every((place, index) => place === index);
  }

  /** The result is valid until the next call. */
  apply(mix: Uint8Array<ArrayBuffer>): Uint8Array<ArrayBuffer> {
    if (this.#changesNothing) return mix;
    const { places, card: { channels, sampleBytes } } = this;
    const frames = mix.length / sampleBytes / places.length;
    const sizeBytes = frames * channels * sampleBytes;
    if (this.#spread.byteLength < sizeBytes) this.#spread = new ArrayBuffer(sizeBytes);
    const Samples = sampleBytes === 2 ? Int16Array : Int32Array;
    const from = new Samples(mix.buffer, mix.byteOffset, frames * places.length);
    const to = new Samples(this.#spread);
    places.forEach((place, channel) => {
      if (place < 0) return;
      for (let frame = 0; frame < frames; frame++) {
        to[frame * channels + place] = from[frame * places.length + channel];
      }
    });
    return new Uint8Array(this.#spread, 0, sizeBytes);
  }
}
