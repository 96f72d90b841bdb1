import { type IndexedBitmap, SubtitleDecoder } from "../../../ffi/ffmpeg/subtitles.ts";
import type { Argb, SubtitleBitmap } from "../../types/subtitle_cue.ts";
import { uint16At } from "../../transport/bytes.ts";
import { type CueDecoder, type DecodedCue, NO_CUE } from "./cue_decoder.ts";
import { DISPLAY_DEFINITION, PAGE_COMPOSITION, SEGMENT_HEADER_BYTES, segmentsOf } from "./dvb_segments.ts";

/** Of a stream with no display definition. */
const USUAL_CANVAS = { width: 720, height: 576 };
const LARGEST_CANVAS_SIDE = 4096;
/** For a page whose time-out is 0, which would otherwise never be seen. */
const USUAL_TIME_OUT_MS = 30_000;

function premultiplied(colour: Argb): Argb {
  const alpha = colour >>> 24;
  const scaled = (shift: number): number => Math.round((colour >> shift & 0xff) * alpha / 255) << shift;
  return alpha << 24 | scaled(16) | scaled(8) | scaled(0);
}

function coloured({ indices, palette, ...box }: IndexedBitmap): SubtitleBitmap {
  const colours = palette.map(premultiplied);
  const pixels = new Uint32Array(indices.length);
  for (let at = 0; at < pixels.length; at++) pixels[at] = colours[indices[at]];
  return { ...box, pixels };
}

export class DvbDecoder implements CueDecoder {
  #decoder = new SubtitleDecoder("dvbsub");
  #canvas = USUAL_CANVAS;

  decode(bytes: Uint8Array): DecodedCue | null {
    this.#followCanvas(bytes);
    const subtitle = this.#decoder.decode(bytes);
    if (!subtitle) return null;
    const bitmaps = subtitle.bitmaps.map(coloured).filter(({ pixels }) =>
      pixels.some((pixel) => pixel !== 0)
    );
    return {
      cue: bitmaps.length ? { kind: "bitmaps", canvas: { ...this.#canvas }, bitmaps } : NO_CUE,
      durationUs: (subtitle.durationMs || USUAL_TIME_OUT_MS) * 1000,
    };
  }

  /** libavcodec reports only the first size that it meets, and keeps a display window after its stream has gone. */
  #followCanvas(bytes: Uint8Array): void {
    const segments = segmentsOf(bytes);
    const bodyOf = (wanted: number): Uint8Array | undefined =>
      segments.find(({ type }) => type === wanted)?.bytes.subarray(SEGMENT_HEADER_BYTES);
    const definition = bodyOf(DISPLAY_DEFINITION);
    const isWholePage = ((bodyOf(PAGE_COMPOSITION)?.[1] ?? 0) & 0b1100) !== 0;
    const canvas = definition && definition.length >= 5
      ? { width: uint16At(definition, 1) + 1, height: uint16At(definition, 3) + 1 }
      : isWholePage
      ? USUAL_CANVAS
      : this.#canvas;
    if (Math.max(canvas.width, canvas.height) > LARGEST_CANVAS_SIDE) return;
    if (canvas.width === this.#canvas.width && canvas.height === this.#canvas.height) return;
    this.#canvas = canvas;
    using _old = this.#decoder;
    this.#decoder = new SubtitleDecoder("dvbsub");
  }

  [Symbol.dispose](): void {
    this.#decoder[Symbol.dispose]();
  }
}
