// The tuner's state, which a server sends as text in an RTCP APP packet (SAT>IP 1.2, 3.5.16.2).
import { uint16At } from "../../transport/bytes.ts";
import { rtcpPackets } from "../../transport/rtp/rtcp.ts";
import type { SignalReading } from "../signal_reading.ts";

const APP_TYPE = 204;
const NAME_AT = 8, LENGTH_AT = 14, TEXT_AT = 16;
const MAX_LEVEL = 255, MAX_QUALITY = 15;

export interface SignalReport {
  level: number;
  lock: boolean;
  quality: number;
}

export function parseSignalReport(datagram: Uint8Array): SignalReport | null {
  const decoder = new TextDecoder("latin1");
  for (const { type, bytes } of rtcpPackets(datagram)) {
    if (type !== APP_TYPE || bytes.length < TEXT_AT) continue;
    if (decoder.decode(bytes.subarray(NAME_AT, NAME_AT + 4)) !== "SES1") continue;
    const text = decoder.decode(bytes.subarray(TEXT_AT, TEXT_AT + uint16At(bytes, LENGTH_AT)));
    const [, level, lock, quality] = /tuner=[^,;]*,(\d+),(\d),(\d+)/.exec(text) ?? [];
    if (!level) continue;
    return {
      level: Math.min(Number(level), MAX_LEVEL),
      lock: lock !== "0",
      quality: Math.min(Number(quality), MAX_QUALITY),
    };
  }
  return null;
}

/** `locked` is whether packets come: servers report a lock before they have one, and none when they have. */
export function readingOf(report: SignalReport | undefined, locked: boolean): SignalReading {
  const isMeasured = report && !(locked && report.level === 0 && report.quality === 0);
  const percent = (share: number): number => Math.round(share * 1000) / 10;
  return {
    locked,
    status: locked ? ["signal", "carrier", "viterbi", "sync", "lock"] : report?.quality ? ["signal"] : [],
    strengthDbm: null,
    strengthPercent: isMeasured ? percent(report.level / MAX_LEVEL) : null,
    cnrDb: null,
    cnrPercent: isMeasured ? percent(report.quality / MAX_QUALITY) : null,
    ber: null,
    berBefore: null,
    berAfter: null,
    per: null,
    layers: [],
    raw: { snr: null, ber: null, uncorrectedBlocks: null },
  };
}
