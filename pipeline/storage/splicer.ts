import { TICKS_PER_SECOND } from "../transport/coded_frame.ts";
import { type Packet, setContinuityCounter, setPcr } from "../transport/packets/packet.ts";
import {
  dtsTicksAt,
  pesHeaderBytesAt,
  ptsTicksAt,
  setTimestamps,
  startsMediaPes,
} from "../transport/pes/pes_header.ts";
import type { ElementaryStream } from "../transport/service.ts";
import { ticksBetween } from "./survey.ts";

// Values of nal_unit_type.
const HEVC_BLA_W_LP = 16;
const HEVC_CRA = 21;

/** A timestamp further than this from a cut belongs to another clock, and its packet is cut by position. */
const NEAR_TICKS = 10 * TICKS_PER_SECOND;
/** Sound is sent at most this long after its pictures. */
const TRAILING_TICKS = 1.5 * TICKS_PER_SECOND;
/** No picture is decoded more frames before it is shown. */
const MAX_REORDERED_FRAMES = 16;

/** A part, by the positions and presentation times of its timing track. */
export interface Splice {
  track: ElementaryStream;
  startTicks: number;
  /** When its last frame is over. */
  endTicks: number;
  /** Where its last frames begin. */
  closingPosition: number;
  endPosition: number;
}

/** One PID, within one part. */
class Lane {
  /** Whether the PES packet or section in hand is kept. */
  keeps: boolean = false;
  hasBegun: boolean = false;
  lastPtsTicks: number = NaN;
  lastCounter: number = NaN;
}

/**
 * Joins parts into one stream whose timestamps and counters run on. Sound and subtitles are cut by their time,
 * in whole PES packets, and pictures that refer to what came before a part are left out.
 */
export class Splicer {
  /** Nothing more of the part can come. */
  isPartOver: boolean = false;
  #splice: Splice | null = null;
  #lanes: Map<number, Lane> = new Map();
  #shiftTicks: number = 0;
  #timestampsInPart: number = 0;
  #marker: BrokenLinkMarker | null = null;
  /** In H.264 they take part in managing references. At the very start a decoder hides them by itself. */
  #keepsLeadingPictures: boolean = false;
  // Of the output.
  readonly #counters: Map<number, number> = new Map();
  #lastDtsTicks: number = NaN;
  #lastPcrTicks: number = NaN;

  constructor(private readonly frameTicks: number) {}

  begin(splice: Splice): void {
    if (this.#splice) this.#shiftTicks += this.#splice.endTicks - splice.startTicks;
    this.#marker = this.#splice && splice.track.codec === "hevc" ? new BrokenLinkMarker() : null;
    this.#keepsLeadingPictures = !this.#splice && splice.track.codec === "h264";
    this.#splice = splice;
    this.#lanes = new Map();
    this.#timestampsInPart = 0;
    this.isPartOver = false;
  }

  /** Changes the packet in place, and returns whether it is kept. */
  take(packet: Packet, position: number): boolean {
    const { track, endPosition } = this.#splice!;
    const { pid, bytes, payloadStart, continuityCounter } = packet;
    const lane: Lane = this.#lanes.get(pid) ?? new Lane();
    this.#lanes.set(pid, lane);
    const hasHeader: boolean = startsMediaPes(packet) &&
      payloadStart + pesHeaderBytesAt(bytes, payloadStart) <= packet.end;
    const ptsTicks: number = hasHeader ? ptsTicksAt(bytes, payloadStart) : NaN;
    if (!Number.isNaN(ptsTicks)) {
      lane.keeps = pid === track.pid
        ? this.#keepsFrame(ptsTicks, position)
        : this.#keepsOther(lane, ptsTicks, position);
    } else if (packet.unitStart) lane.keeps = position < endPosition && (lane.keeps || pid !== track.pid);

    // A gap in the original's counter stays a gap.
    let step: number = Number.isNaN(lane.lastCounter) ? 1 : continuityCounter - lane.lastCounter;
    if (packet.hasPayload) lane.lastCounter = continuityCounter;
    else step = 0;
    if (!(packet.hasPayload ? lane.keeps : position < endPosition)) return false;
    const counter: number = (this.#counters.get(pid) ?? continuityCounter - step) + step & 0x0f;
    this.#counters.set(pid, counter);
    setContinuityCounter(packet, counter);
    if (packet.hasPcr) this.#shiftPcr(packet);
    if (!Number.isNaN(ptsTicks)) this.#shiftTimestamps(packet, ptsTicks);
    if (pid === track.pid && this.#timestampsInPart === 1) this.#marker?.push(packet);
    return true;
  }

  #keepsFrame(ptsTicks: number, position: number): boolean {
    const { startTicks, endTicks, endPosition } = this.#splice!;
    if (position < endPosition) {
      return this.#keepsLeadingPictures || this.#timestampsInPart > MAX_REORDERED_FRAMES ||
        !isShortlyBefore(ptsTicks, startTicks);
    }
    this.isPartOver = Math.abs(ticksBetween(endTicks, ptsTicks)) > TRAILING_TICKS;
    return false;
  }

  #keepsOther(lane: Lane, ptsTicks: number, position: number): boolean {
    const { startTicks, endTicks, closingPosition, endPosition } = this.#splice!;
    // It is taken to last as long as the one before, unless it is of a sparse stream such as subtitles.
    const stepTicks: number = ticksBetween(lane.lastPtsTicks, ptsTicks);
    const overTicks: number = ptsTicks + (stepTicks > 0 && stepTicks < TICKS_PER_SECOND / 2 ? stepTicks : 1);
    lane.lastPtsTicks = ptsTicks;
    lane.hasBegun ||= !isShortlyBefore(ptsTicks, startTicks);
    if (!lane.hasBegun || position < closingPosition || endPosition === Infinity) return lane.hasBegun;
    return position < endPosition
      ? !isShortlyBefore(endTicks, overTicks)
      : isShortlyBefore(overTicks - 1, endTicks);
  }

  #shiftTimestamps(packet: Packet, originalPtsTicks: number): void {
    const ptsTicks: number = originalPtsTicks + this.#shiftTicks;
    let dtsTicks: number = dtsTicksAt(packet.bytes, packet.payloadStart) + this.#shiftTicks;
    if (packet.pid === this.#splice!.track.pid) {
      // The first picture was to be decoded early, to make way for those that have been left out.
      const earliestTicks: number = this.#lastDtsTicks + (this.#timestampsInPart === 0 ? this.frameTicks : 1);
      if (this.#timestampsInPart++ < MAX_REORDERED_FRAMES && isShortlyBefore(dtsTicks, earliestTicks)) {
        dtsTicks = isShortlyBefore(earliestTicks, ptsTicks) ? earliestTicks : ptsTicks;
      }
      this.#lastDtsTicks = dtsTicks;
    }
    setTimestamps(packet, ptsTicks, dtsTicks);
  }

  #shiftPcr(packet: Packet): void {
    const ticks: number = packet.pcrTicks + this.#shiftTicks;
    const isHeld: boolean = this.#timestampsInPart < 2 * MAX_REORDERED_FRAMES &&
      isShortlyBefore(ticks, this.#lastPcrTicks);
    this.#lastPcrTicks = isHeld ? this.#lastPcrTicks + 1 : ticks;
    setPcr(packet, this.#lastPcrTicks);
  }
}

function isShortlyBefore(ticks: number, laterTicks: number): boolean {
  const gapTicks: number = ticksBetween(ticks, laterTicks);
  return gapTicks > 0 && gapTicks < NEAR_TICKS;
}

/** Turns an HEVC clean random access picture into a broken link, so that a decoder expects a splice. */
class BrokenLinkMarker {
  #lastThreeBytes: number = 0xff_ffff;

  /** Takes the picture's packets in order. */
  push({ bytes, payloadStart, end, unitStart }: Packet): void {
    for (
      let at: number = payloadStart + (unitStart ? pesHeaderBytesAt(bytes, payloadStart) : 0);
      at < end;
      at++
    ) {
      // After a start code: forbidden_zero_bit, nal_unit_type and the top bit of nuh_layer_id (H.265, 7.3.1.2).
      if (this.#lastThreeBytes === 1 && bytes[at] >> 1 === HEVC_CRA) {
        bytes[at] = HEVC_BLA_W_LP << 1 | bytes[at] & 1;
      }
      this.#lastThreeBytes = (this.#lastThreeBytes << 8 | bytes[at]) & 0xff_ffff;
    }
  }
}
