// A WebVTT segment of HLS: RFC 8216, 3.5.
import { TICKS_PER_SECOND } from "../coded_frame.ts";
import type { TextCue } from "./text_cue.ts";
import { plainWebVtt } from "./text_markup.ts";

export interface TimedCue extends TextCue {
  /** On the clock of the pictures and the sound. */
  ptsTicks: number;
}

const TIME = String.raw`(?:\d{1,9}:)?\d\d?:\d\d[.,]\d{1,3}`;
const TIMINGS = new RegExp(String.raw`^[ \t]*(${TIME})[ \t]*-->[ \t]*(${TIME})`);
const LOCAL_TIME = new RegExp(`LOCAL:(${TIME})`);

function ticksOf(time: string): number {
  const seconds: number = time.replace(",", ".").split(":").reduce((sum, part) => 60 * sum + Number(part), 0);
  return Math.round(seconds * TICKS_PER_SECOND);
}

/** The cues that have text and a duration. Without an X-TIMESTAMP-MAP, time 0 is PTS 0. */
export function* webVttCues(text: string): Generator<TimedCue> {
  let offsetTicks: number = 0;
  let timings: RegExpExecArray | null = null;
  let lines: string[] = [];
  for (const [, line] of `${text}\n\n`.matchAll(/([^\r\n]*)(?:\r\n?|\n)/g)) {
    const next: RegExpExecArray | null = TIMINGS.exec(line);
    if (line !== "" && next === null) {
      if (timings !== null) lines.push(line);
      else if (line.startsWith("X-TIMESTAMP-MAP")) {
        offsetTicks = Number(/MPEGTS:(\d{1,15})/.exec(line)?.[1] ?? 0) -
          ticksOf(LOCAL_TIME.exec(line)?.[1] ?? "0");
      }
      continue;
    }
    if (timings !== null) {
      const [start, end] = [ticksOf(timings[1]), ticksOf(timings[2])];
      const plain: string = plainWebVtt(lines.join("\n"));
      if (plain && end > start) {
        yield { text: plain, ptsTicks: start + offsetTicks, durationTicks: end - start };
      }
    }
    timings = next;
    lines = [];
  }
}
