// WebVTT in fragmented MP4 (ISO/IEC 14496-30, 7), as a subtitle rendition of HLS has it: one track, and nothing else.
import { viewOf } from "../bytes.ts";
import { TICKS_PER_SECOND } from "../coded_frame.ts";
import { plainWebVtt } from "./text_markup.ts";
import type { TimedCue } from "./webvtt.ts";

const BOX_HEADER_BYTES = 8;
/** ISO/IEC 14496-12, 8.8.7 and 8.8.8: the flags of the optional fields, in their order. */
const TFHD = { baseOffset: 0x1, description: 0x2, duration: 0x8, size: 0x10 };
const TRUN = { dataOffset: 0x1, firstFlags: 0x4, duration: 0x100, size: 0x200, flags: 0x400, delay: 0x800 };

/** They end at the first that is damaged. */
function* boxesIn(bytes: Uint8Array): Generator<[type: string, body: Uint8Array]> {
  for (let at = 0, size; at + BOX_HEADER_BYTES <= bytes.length; at += size) {
    size = wordAt(bytes, at);
    if (size < BOX_HEADER_BYTES || at + size > bytes.length) return;
    const type = String.fromCharCode(...bytes.subarray(at + 4, at + BOX_HEADER_BYTES));
    yield [type, bytes.subarray(at + BOX_HEADER_BYTES, at + size)];
  }
}

/** Empty if there is none. */
function bodyAt(bytes: Uint8Array, ...path: string[]): Uint8Array {
  return path.reduce(
    (body, wanted) => boxesIn(body).find(([type]) => type === wanted)?.[1] ?? new Uint8Array(0),
    bytes,
  );
}

/** 0 past the end. */
function wordAt(bytes: Uint8Array, at: number): number {
  return at + 4 <= bytes.length ? viewOf(bytes).getUint32(at) : 0;
}

/** Units in a second, or 0 if the initialisation section is not of a WebVTT track. */
export function webVttTimescale(init: Uint8Array): number {
  const media = bodyAt(init, "moov", "trak", "mdia");
  const descriptions = bodyAt(media, "minf", "stbl", "stsd").subarray(8);
  if (boxesIn(descriptions).next().value?.[0] !== "wvtt") return 0;
  const header = bodyAt(media, "mdhd");
  return wordAt(header, header[0] === 1 ? 20 : 12);
}

/** The samples lie one after another in `data`. */
function* samplesOf(
  fragment: Uint8Array,
  data: Uint8Array,
  defaults: Uint8Array,
): Generator<{ time: number; duration: number; bytes: Uint8Array }> {
  const [header, start] = [bodyAt(fragment, "tfhd"), bodyAt(fragment, "tfdt")];
  const stated = wordAt(header, 0);
  const durationAt = 8 + (stated & TFHD.baseOffset ? 8 : 0) + (stated & TFHD.description ? 4 : 0);
  const sizeAt = durationAt + (stated & TFHD.duration ? 4 : 0);
  const usualDuration = stated & TFHD.duration ? wordAt(header, durationAt) : wordAt(defaults, 12);
  const usualSize = stated & TFHD.size ? wordAt(header, sizeAt) : wordAt(defaults, 16);
  let time = start[0] === 1 ? wordAt(start, 4) * 2 ** 32 + wordAt(start, 8) : wordAt(start, 4);
  for (const [type, run] of boxesIn(fragment)) {
    if (type !== "trun") continue;
    let at = 4;
    const field = (flag: number): number | undefined =>
      wordAt(run, 0) & flag ? wordAt(run, at += 4) : undefined;
    [TRUN.dataOffset, TRUN.firstFlags].forEach(field);
    for (let left = wordAt(run, 4); left > 0; left--) {
      const [duration = usualDuration, size = usualSize] = [TRUN.duration, TRUN.size, TRUN.flags, TRUN.delay]
        .map(field);
      // Even a sample with no cue holds a box, so the data bounds the count.
      if (size < BOX_HEADER_BYTES || size > data.length) return;
      yield { time, duration, bytes: data.subarray(0, size) };
      data = data.subarray(size);
      time += duration;
    }
  }
}

/** The cues that have text and a duration. Those that are shown together become one. */
export function* mp4WebVttCues(init: Uint8Array, segment: Uint8Array): Generator<TimedCue> {
  const ticksPerUnit = TICKS_PER_SECOND / webVttTimescale(init);
  if (!Number.isFinite(ticksPerUnit)) return;
  const defaults = bodyAt(init, "moov", "mvex", "trex");
  let fragment: Uint8Array = new Uint8Array(0);
  for (const [type, body] of boxesIn(segment)) {
    if (type === "moof") fragment = bodyAt(body, "traf");
    if (type !== "mdat") continue;
    for (const { time, duration, bytes } of samplesOf(fragment, body, defaults)) {
      const text = boxesIn(bytes).filter(([type]) => type === "vttc")
        .map(([, cue]) => plainWebVtt(new TextDecoder().decode(bodyAt(cue, "payl")))).filter(Boolean)
        .toArray().join("\n");
      const [ptsTicks, durationTicks] = [time, duration].map((units) => Math.round(units * ticksPerUnit));
      if (text && durationTicks > 0) yield { text, ptsTicks, durationTicks };
    }
    fragment = new Uint8Array(0);
  }
}
