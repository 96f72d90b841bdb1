// CEA-608 has two caption channels in each field, among text services and XDS. libavcodec mixes them all.
import type { SubtitleTrack } from "../../types/subtitle_cue.ts";

export const CAPTION_TRACKS: readonly SubtitleTrack[] = [1, 2, 3, 4].map((number) => ({
  id: `cc${number}`,
  kind: "cea608",
  language: null,
  hardOfHearing: true,
}));

const VALID_IN_FIRST_FIELD = 0xfc;
const SECOND_CHANNEL = 0x08;
const PARITY = 0x80;
/** Resume loading, the three roll-ups, paint-on, and end of caption. */
const CAPTION_MODES: readonly number[] = [0x20, 0x25, 0x26, 0x27, 0x29, 0x2f];
const TEXT_MODES: readonly number[] = [0x2a, 0x2b];
/** The two erasures act on the captions even while a text service is being sent. */
const ERASURES: readonly number[] = [0x2c, 0x2e];

function hasOddParity(byte: number): boolean {
  return (0x6996 >> ((byte ^ byte >> 4) & 15) & 1) === 1;
}

/** The second byte of a miscellaneous control code, or -1. */
function commandOf(first: number, second: number): number {
  return (first & 0x76) === 0x14 && hasOddParity(first) && hasOddParity(second) ? second & 0x7f : -1;
}

/** The channel, from 0, that the triplet at `at` puts into a caption mode, or -1. */
export function captionedChannel(triplets: Uint8Array, at: number): number {
  if (!CAPTION_MODES.includes(commandOf(triplets[at + 1], triplets[at + 2]))) return -1;
  return (triplets[at] & 1) * 2 + Number((triplets[at + 1] & SECOND_CHANNEL) !== 0);
}

/** Picks out one channel's pairs, and makes them look like CC1's. */
export class ChannelFilter {
  readonly #field: number;
  readonly #channelBit: number;
  /** Characters belong to the channel of the last control code. */
  #isAddressed: boolean;
  #inTextMode = false;

  constructor(channel: number) {
    this.#field = channel >> 1;
    this.#channelBit = channel & 1 ? SECOND_CHANNEL : 0;
    this.#isAddressed = this.#channelBit === 0;
  }

  take(triplets: Uint8Array): Uint8Array {
    const kept: number[] = [];
    for (let at = 0; at + 3 <= triplets.length; at += 3) {
      const [first, second] = [triplets[at + 1], triplets[at + 2]];
      if ((triplets[at] & 1) !== this.#field) continue;
      const isControl = (first & 0x70) === 0x10;
      if (isControl && !hasOddParity(first)) continue;
      if (isControl) this.#isAddressed = (first & SECOND_CHANNEL) === this.#channelBit;
      else if ((first & 0x70) === 0 && (first & 0x0f) !== 0) this.#isAddressed = false; // XDS
      if (!this.#isAddressed) continue;
      const command = commandOf(first, second);
      if (TEXT_MODES.includes(command)) this.#inTextMode = true;
      else if (CAPTION_MODES.includes(command)) this.#inTextMode = false;
      if (this.#inTextMode && !ERASURES.includes(command)) continue;
      const flippedBits = isControl && this.#channelBit ? SECOND_CHANNEL | PARITY : 0;
      kept.push(VALID_IN_FIRST_FIELD, first ^ flippedBits, second);
    }
    return Uint8Array.from(kept);
  }
}
