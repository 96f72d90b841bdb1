// Changes transport packets in place.
import { TIMESTAMP_WRAP_TICKS } from "../transport/coded_frame.ts";
import type { Packet } from "../transport/packets/packet.ts";

const HEVC_CRA = 21;
const HEVC_BLA_W_LP = 16;

function wrapped(ticks: number): number {
  return (ticks % TIMESTAMP_WRAP_TICKS + TIMESTAMP_WRAP_TICKS) % TIMESTAMP_WRAP_TICKS;
}

/** For a packet that starts a PES packet with a PTS. The DTS is written only if there is one. */
export function setTimestamps(
  { bytes, view, payloadStart }: Packet,
  ptsTicks: number,
  dtsTicks: number,
): void {
  const write = (at: number, ticks: number): void => {
    bytes[at] = bytes[at] & 0xf1 | Math.floor(ticks / 2 ** 30) << 1;
    view.setUint16(at + 1, Math.floor(ticks / 2 ** 15) % 2 ** 15 << 1 | 1);
    view.setUint16(at + 3, ticks % 2 ** 15 << 1 | 1);
  };
  write(payloadStart + 9, wrapped(ptsTicks));
  if (bytes[payloadStart + 7] >> 6 === 3) write(payloadStart + 14, wrapped(dtsTicks));
}

export function setPcr({ bytes, view, start }: Packet, ticks: number): void {
  view.setUint32(start + 6, Math.floor(wrapped(ticks) / 2));
  bytes[start + 10] = bytes[start + 10] & 0x7f | wrapped(ticks) % 2 << 7;
}

export function setContinuityCounter({ bytes, start }: Packet, counter: number): void {
  bytes[start + 3] = bytes[start + 3] & 0xf0 | counter & 0x0f;
}

/** Turns an HEVC clean random access picture into a broken link, which tells a decoder of a splice. */
export class BrokenLinkMarker {
  #lastThreeBytes: number = 0xff_ffff;

  /** Takes the picture's packets in order. */
  push({ bytes, payloadStart, end, unitStart }: Packet): void {
    for (let at: number = payloadStart + (unitStart ? 9 + bytes[payloadStart + 8] : 0); at < end; at++) {
      if (this.#lastThreeBytes === 1 && bytes[at] >> 1 === HEVC_CRA) {
        bytes[at] = HEVC_BLA_W_LP << 1 | bytes[at] & 1;
      }
      this.#lastThreeBytes = (this.#lastThreeBytes << 8 | bytes[at]) & 0xff_ffff;
    }
  }
}
