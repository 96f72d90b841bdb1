// Opus in a transport stream: each packet (RFC 6716) follows an opus_control_header, which gives its size.
import { uint16At } from "../bytes.ts";
import { type AudioCodec, type CodedFrame, TICKS_PER_SECOND, wrapTicks } from "../coded_frame.ts";
import type { Packet } from "../packets/packet.ts";
import { PayloadQueue } from "../pes/payload_queue.ts";
import type { PesSink } from "../pes/pes_reader.ts";
import { MAX_AUDIO_FRAME_BYTES } from "./audio_framer.ts";

const CONTROL_HEADER_PREFIX = 0x7fe0;
const PREFIX_MASK = 0xffe0;
const START_TRIM_FLAG = 0x10;
const END_TRIM_FLAG = 0x08;
const CONTROL_EXTENSION_FLAG = 0x04;
const MAX_PACKET_MS = 120;

/** RFC 6716, 3.1 and 3.2. 0 for a packet that is invalid. */
function durationMsOf(packet: Uint8Array): number {
  if (packet.length === 0) return 0;
  const config: number = packet[0] >> 3;
  let frameMs: number = 2.5 * (1 << (config & 3)); // CELT
  if (config < 12) frameMs = Math.max(10, 20 * (config & 3)); // SILK
  else if (config < 16) frameMs = 10 << (config & 1); // hybrid
  const code: number = packet[0] & 3;
  const frameCount: number = code === 3 ? (packet[1] ?? 0) & 0x3f : Math.min(code + 1, 2);
  return frameMs * frameCount <= MAX_PACKET_MS ? frameMs * frameCount : 0;
}

/** Eleven bits are too few to search for, so after damage it waits for the next PES packet. */
export class OpusFramer implements PesSink {
  readonly #queue: PayloadQueue = new PayloadQueue();
  readonly #frame: CodedFrame<AudioCodec> = {
    codec: "opus",
    bytes: new Uint8Array(0),
    ptsTicks: NaN,
    dtsTicks: NaN,
    durationTicks: 0,
    keyframe: true,
    afterLoss: true,
  };
  /** NaN while waiting for a PES packet with a PTS. */
  #nextPtsTicks: number = NaN;

  constructor(private readonly onFrame: (frame: CodedFrame<AudioCodec>) => void) {}

  onPesStart(ptsTicks: number): void {
    if (Number.isNaN(this.#nextPtsTicks)) this.#nextPtsTicks = ptsTicks;
    this.#queue.addPts(ptsTicks, ptsTicks);
  }

  onPayload(packet: Packet, start: number, end: number): void {
    if (Number.isNaN(this.#nextPtsTicks)) return;
    this.#queue.append(packet.view, start, end);
    while (this.#takePacket());
  }

  onLoss(): void {
    this.reset();
  }

  /** Whole packets have been emitted already. */
  flush(): void {
    this.reset();
  }

  reset(): void {
    this.#queue.clear();
    this.#nextPtsTicks = NaN;
    this.#frame.afterLoss = true;
  }

  /** False if the queue does not start with a whole packet. */
  #takePacket(): boolean {
    const { bytes, length } = this.#queue;
    if (length < 2) return false;
    const flags: number = uint16At(bytes, 0);
    let at: number = 2;
    let payloadBytes: number = 0;
    while (at < length && bytes[at] === 0xff) payloadBytes += bytes[at++];
    if ((flags & PREFIX_MASK) !== CONTROL_HEADER_PREFIX || payloadBytes > MAX_AUDIO_FRAME_BYTES) {
      this.reset();
      return false;
    }
    if (at >= length) return false;
    payloadBytes += bytes[at++];
    if (flags & START_TRIM_FLAG) at += 2;
    if (flags & END_TRIM_FLAG) at += 2;
    if (flags & CONTROL_EXTENSION_FLAG) at += 1 + (at < length ? bytes[at] : 0);
    if (at + payloadBytes > length) return false;
    this.#emit(bytes.subarray(at, at + payloadBytes));
    this.#queue.discard(at + payloadBytes);
    return true;
  }

  #emit(packet: Uint8Array): void {
    const frame: CodedFrame<AudioCodec> = this.#frame;
    frame.ptsTicks = frame.dtsTicks = this.#queue.takePts(0)?.ptsTicks ?? this.#nextPtsTicks;
    frame.durationTicks = durationMsOf(packet) * TICKS_PER_SECOND / 1000;
    frame.bytes = packet;
    this.#nextPtsTicks = wrapTicks(frame.ptsTicks + frame.durationTicks);
    if (frame.durationTicks > 0) this.onFrame(frame);
    frame.afterLoss = frame.durationTicks === 0;
  }
}
