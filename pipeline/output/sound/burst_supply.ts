import { PcmTrack } from "../../playback/pcm_track.ts";
import type { SharedStateFor } from "../../threads/shared_state.ts";
import type { QueuedPacket } from "../../threads/packet_ring.ts";
import { type Bitstream, BurstPacker, LINK_FRAME_BYTES } from "./iec61937.ts";
import type { SoundSupply } from "./sound_feed.ts";

/** Over a second: enough to go back by the card's buffer and the longest delay. */
const KEPT_BURSTS = 40;
/** How far from its time a burst may go, as a share of its length. Over half, or a drop would call for a pause. */
const SLACK = 0.7;

/**
 * Passes frames through undecoded. Bursts follow each other exactly, while the track's time runs at the
 * broadcaster's pace. When the two have come too far apart, a burst is left out or a pause put in.
 */
export class BurstSupply implements SoundSupply {
  readonly track: PcmTrack;
  readonly #packer: BurstPacker;
  readonly #kept: { timeUs: number; bytes: Uint8Array; counted: boolean }[];
  readonly #muted: Uint8Array;
  /** These count bursts since the last clear. */
  #packed = 0;
  #next = 0;

  constructor(
    private readonly shared: SharedStateFor<"audio">,
    private readonly bitstream: Bitstream,
    private readonly accepts: (packet: QueuedPacket) => boolean,
  ) {
    const { linkRateHz, periodBytes } = bitstream;
    this.track = new PcmTrack(linkRateHz, LINK_FRAME_BYTES);
    this.#packer = new BurstPacker(bitstream);
    this.#muted = new Uint8Array(periodBytes);
    this.#kept = Array.from(
      { length: KEPT_BURSTS },
      () => ({ timeUs: NaN, bytes: new Uint8Array(periodBytes), counted: false }),
    );
  }

  /** The track is laid anew, as its cursor must not land within a burst. */
  seek(timeUs: number): void {
    this.track.seek(NaN);
    this.track.seek(timeUs);
    this.#next = Math.max(0, this.#packed - KEPT_BURSTS);
  }

  fillUntil(untilUs: number): boolean {
    const { audioPackets, main } = this.shared;
    while (this.track.endUs < untilUs) {
      if (this.#next < this.#packed) {
        this.#layNext(untilUs);
        continue;
      }
      const packet = audioPackets.peek(main.generation);
      if (!packet) return false;
      if (this.accepts(packet)) {
        this.#pack(packet);
        audioPackets.pop();
      } else this.track.appendSilence(untilUs - this.track.endUs);
    }
    return true;
  }

  #pack({ offset, sizeBytes, timeUs }: QueuedPacket): void {
    const result = this.#packer.add(
      this.shared.audioPackets.bytes.subarray(offset, offset + sizeBytes),
      timeUs,
    );
    if (result === "refused") this.shared.audio.audioDecodeErrors++;
    if (result !== "whole") return;
    const burst = this.#kept[this.#packed++ % KEPT_BURSTS];
    burst.timeUs = this.#packer.timeUs;
    burst.bytes.set(this.#packer.burst);
    burst.counted = false;
  }

  #layNext(untilUs: number): void {
    const { track, shared: { main, audio }, bitstream: { periodUs, linkRateHz } } = this;
    const burst = this.#kept[this.#next % KEPT_BURSTS];
    const earlyUs = burst.timeUs - track.endUs;
    const slackUs = track.endsInSound ? SLACK * periodUs : 2e6 / linkRateHz;
    if (earlyUs > slackUs) return track.appendSilence(Math.min(earlyUs, untilUs - track.endUs));
    this.#next++;
    if (earlyUs < -slackUs) return;
    track.appendWhole(main.gain === 0 ? this.#muted : burst.bytes, audio.driftPpm);
    if (!burst.counted) audio.audioSeconds += periodUs / 1e6;
    burst.counted = true;
  }

  unwritten(): Uint8Array<ArrayBuffer> {
    return this.track.unwritten();
  }

  clear(): void {
    this.#packed = 0;
    this.#packer.reset();
    this.seek(NaN);
  }

  [Symbol.dispose](): void {}
}
