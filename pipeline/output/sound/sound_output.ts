// One sound device, opened as PCM or as a bitstream to suit the packets that are due.
import type { PcmRequest } from "../../../ffi/alsa.ts";
import { SystemError } from "../../../ffi/errors.ts";
import type { SharedStateFor } from "../../threads/shared_state.ts";
import type { OutputSettings } from "../../threads/messages.ts";
import type { QueuedPacket } from "../../threads/packet_ring.ts";
import { UNTIL_NOTIFIED } from "../../threads/stage.ts";
import { BurstSupply } from "./burst_supply.ts";
import { type Bitstream, bitstreamOf } from "./iec61937.ts";
import { PcmSupply } from "./pcm_supply.ts";
import { CARD_REQUEST, type SoundCard } from "./sound_card.ts";
import { SoundFeed } from "./sound_feed.ts";
import { speakerPlaces } from "./speakers.ts";

/** These mix and scale what they are given, which turns a bitstream into loud noise. */
const MIXING_DEVICES = /^(plug:)?["']?(default|sysdefault|dmix|pulse|pipewire|jack)(:|["']?$)/;

export interface SoundSurroundings {
  /** @throws {SystemError} */
  openCard(request: PcmRequest): SoundCard;
  nowUs(): number;
  warn(message: string): void;
}

/** Throws away the packets that end by `soundUs`, and returns the next. */
export function dropPlayed(
  { audioPackets, main }: SharedStateFor<"audio">,
  soundUs: number,
): QueuedPacket | null {
  for (let packet; (packet = audioPackets.peek(main.generation)); audioPackets.pop()) {
    if (packet.endUs > soundUs) return packet;
  }
  return null;
}

export class SoundOutput implements Disposable {
  readonly #refused = new Set<Bitstream>();
  #feed: SoundFeed | null = null;
  /** What the card is open for. Null is PCM. */
  #bitstream: Bitstream | null = null;
  #channels: number;

  constructor(
    readonly device: string,
    private readonly settings: Pick<OutputSettings, "audioChannels" | "passthrough">,
    private readonly shared: SharedStateFor<"audio">,
    private readonly around: SoundSurroundings,
  ) {
    this.#channels = settings.audioChannels ?? 2;
  }

  get isOpen(): boolean {
    return this.#feed !== null;
  }

  /** As in `SoundFeed`. */
  stop(): void {
    this.#feed?.stop();
  }

  clear(): void {
    this.#feed?.clear();
  }

  /** Returns the milliseconds until it should be called again. @throws {SystemError} */
  play(delayUs: number): number {
    const { audioPackets, main, clock } = this.shared;
    const soundUs = clock.timeAtUs(this.around.nowUs()) - delayUs;
    let next = audioPackets.peek(main.generation);
    if (next && !this.#suits(next)) next = dropPlayed(this.shared, soundUs);
    // Let the card play out the sound from before the format change.
    if (next && !this.#suits(next) && (!this.#feed || next.timeUs <= soundUs)) {
      this.#openFor(this.#wayOf(next));
    }
    if (!this.#feed) return UNTIL_NOTIFIED;
    const sleepMs = this.#feed.feed(delayUs);
    next = audioPackets.peek(main.generation);
    return next && !this.#suits(next)
      ? Math.min(sleepMs, Math.max(1, (next.timeUs - soundUs) / 1000))
      : sleepMs;
  }

  #wayOf({ codec, offset }: QueuedPacket): Bitstream | null {
    if (!this.settings.passthrough?.some((requested) => requested === codec)) return null;
    const bitstream = bitstreamOf(codec, this.shared.audioPackets.bytes, offset);
    return bitstream && !this.#refused.has(bitstream) ? bitstream : null;
  }

  readonly #suits = (packet: QueuedPacket): boolean => this.isOpen && this.#wayOf(packet) === this.#bitstream;

  #openFor(bitstream: Bitstream | null): void {
    this[Symbol.dispose]();
    const refusal = bitstream && this.#openBitstream(bitstream);
    if (this.#feed) return;
    // If PCM fails too, the device is absent, so passthrough is not marked as refused.
    this.#openPcm();
    if (!bitstream) return;
    this.#refused.add(bitstream);
    const name = bitstream.codec === "ac3" ? "AC-3" : "E-AC-3";
    this.around.warn(
      `Cannot pass ${name} through the sound device "${this.device}" (${refusal}): decoding it; "aplay -L" lists hdmi: and iec958: devices`,
    );
  }

  /** Returns the reason if it cannot. */
  #openBitstream(bitstream: Bitstream): string | null {
    if (MIXING_DEVICES.test(this.device)) return "it mixes its sound";
    const card = this.#tryCard({ ...CARD_REQUEST, rateHz: bitstream.linkRateHz, bitstream: true });
    if (card instanceof SystemError) return card.reason;
    const { rateHz, channels, sampleBytes } = card.format;
    if (rateHz !== bitstream.linkRateHz || channels !== 2 || sampleBytes !== 2) {
      card[Symbol.dispose]();
      return `it has no 16-bit stereo at ${bitstream.linkRateHz} Hz`;
    }
    this.#bitstream = bitstream;
    this.#feed = new SoundFeed(
      card,
      new BurstSupply(this.shared, bitstream, this.#suits),
      this.shared,
      this.around.nowUs,
    );
    return null;
  }

  #openPcm(): void {
    const card = this.#trySurround() ?? this.around.openCard(CARD_REQUEST);
    const places = speakerPlaces(card.readChannelMap(), card.format.channels, this.#channels);
    this.#bitstream = null;
    this.#feed = new SoundFeed(
      card,
      new PcmSupply(this.shared, card.format, places, this.#suits),
      this.shared,
      this.around.nowUs,
    );
    if (places.length >= this.#channels || this.#channels === 2) return;
    this.#channels = 2;
    this.around.warn(
      `The sound device "${this.device}" has no 5.1: mixing down; "aplay -L" lists other devices`,
    );
  }

  #trySurround(): SoundCard | null {
    if (this.#channels !== 6) return null;
    const card = this.#tryCard({ ...CARD_REQUEST, channels: 6 });
    if (card instanceof SystemError) return null;
    if (speakerPlaces(card.readChannelMap(), card.format.channels, 6).length === 6) return card;
    card[Symbol.dispose]();
    return null;
  }

  #tryCard(request: PcmRequest): SoundCard | SystemError {
    try {
      return this.around.openCard(request);
    } catch (error) {
      if (error instanceof SystemError) return error;
      throw error;
    }
  }

  [Symbol.dispose](): void {
    this.#feed?.[Symbol.dispose]();
    this.#feed = null;
  }
}
