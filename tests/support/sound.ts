// A sound output in simulated time, with cards that keep what they are given.
import { Errno, systemError } from "../../ffi/libc.ts";
import { SimulatedSoundCard } from "../../pipeline/output/sound/sound_card.ts";
import { SoundOutput } from "../../pipeline/output/sound/sound_output.ts";
import { SharedState } from "../../pipeline/threads/shared_state.ts";
import { emptyPacket } from "../../pipeline/threads/packet_ring.ts";
import { readAudioHeader } from "../../pipeline/transport/audio/audio_header.ts";
import { ffmpeg } from "./programs.ts";

/** One tone for each of FL, FR, FC, LFE and the two surrounds. */
export const TONES_HZ = [200, 300, 500, 60, 700, 1100];

export async function encodeTones(options, { layout = "5.1(side)", seconds = 1 } = {}) {
  const tones = TONES_HZ.slice(0, layout === "stereo" ? 2 : 6).map((hz) => `0.3*sin(2*PI*${hz}*t)`).join("|");
  return (await ffmpeg(`-f lavfi -i aevalsrc=${tones}:s=48000:c=${layout}:d=${seconds} ${options} -`)).bytes;
}

/** As the framer gives them: each with its substreams. */
export function framesOf(bytes) {
  const frames = [];
  for (let at = 0, start = 0; at < bytes.length;) {
    const { codec, frameBytes, samples, sampleRateHz, extendsPrevious } = readAudioHeader(bytes, at);
    if (extendsPrevious) frames.pop();
    else start = at;
    at += frameBytes;
    frames.push({ codec, bytes: bytes.subarray(start, at), durationUs: samples * 1e6 / sampleRateHz });
  }
  return frames;
}

class KeepingCard extends SimulatedSoundCard {
  parts = [];

  write(samples, frames) {
    const taken = super.write(samples, frames);
    this.parts.push(samples.slice(0, Math.max(0, taken) * this.format.channels * 2));
    return taken;
  }

  get bytes() {
    const bytes = new Uint8Array(this.parts.reduce((sum, part) => sum + part.length, 0));
    this.parts.reduce((at, part) => (bytes.set(part, at), at + part.length), 0);
    return bytes;
  }
}

/** `fit` turns wishes into what the card has, or null to refuse them. */
export function soundBench(
  frames,
  settings,
  { device = "hdmi", fit = (request) => request, channelMap = [] } = {},
) {
  const shared = SharedState.create();
  shared.ingest.hasAudio = 1;
  shared.clock.set(0, 0, 1);
  const bench = { shared, nowUs: 0, cards: [], warnings: [] };
  bench.output = new SoundOutput(device, settings, shared, {
    nowUs: () => bench.nowUs,
    warn: (message) => bench.warnings.push(message),
    openCard(request) {
      if (!fit(request)) throw systemError("set up the sound device", Errno.EINVAL);
      bench.cards.push(new KeepingCard(() => bench.nowUs, fit(request)));
      return Object.assign(bench.cards.at(-1), { readChannelMap: () => channelMap });
    },
  });
  let [pushed, timeUs] = [0, 0];
  bench.playUntil = (seconds, { aheadUs = Infinity, delayUs = 0 } = {}) => {
    while (bench.nowUs < seconds * 1e6) {
      for (
        let frame;
        (frame = frames[pushed]) && timeUs < bench.nowUs + aheadUs;
        pushed++, timeUs += frame.durationUs
      ) {
        const packet = { ...emptyPacket(), codec: frame.codec, timeUs, endUs: timeUs + frame.durationUs };
        if (!shared.audioPackets.tryPush(packet, frame.bytes)) break;
      }
      shared.ingest.sourceEnded = Number(pushed === frames.length);
      bench.nowUs += bench.output.play(delayUs) * 1000;
    }
  };
  bench[Symbol.dispose] = () => bench.output[Symbol.dispose]();
  return bench;
}

/** For each channel of a tenth of a second at 48 kHz, the tones that it holds. */
export function tonesIn(bytes, channels, fromSeconds) {
  const samples = new Int16Array(bytes.buffer, Math.round(fromSeconds * 48000) * channels * 2);
  return Array.from({ length: channels }, (_, channel) =>
    TONES_HZ.filter((hz) => {
      let [real, imaginary] = [0, 0];
      for (let frame = 0; frame < 4800; frame++) {
        real += samples[frame * channels + channel] * Math.cos(2 * Math.PI * hz * frame / 48000);
        imaginary += samples[frame * channels + channel] * Math.sin(2 * Math.PI * hz * frame / 48000);
      }
      return Math.hypot(real, imaginary) / 2400 > 500;
    }).join("+")).join(" ");
}

/** The bursts in a capture: where each starts, and its frames in their own byte order. */
export function burstsIn(bytes) {
  const words = new Uint16Array(bytes.buffer, bytes.byteOffset, bytes.length >> 1);
  const bursts = [];
  for (let at = 0; at < words.length; at++) {
    if (words[at] === 0) continue;
    if (words[at] !== 0xf872 || words[at + 1] !== 0x4e1f) throw new Error(`Stray data at byte ${2 * at}`);
    const sizeBytes = (words[at + 2] & 0x1f) === 1 ? words[at + 3] / 8 : words[at + 3];
    const payload = bytes.subarray(2 * at + 8, 2 * at + 8 + sizeBytes).map((_, index, all) => all[index ^ 1]);
    bursts.push({ offset: 2 * at, payload });
    at += 3 + sizeBytes / 2;
  }
  return bursts;
}
