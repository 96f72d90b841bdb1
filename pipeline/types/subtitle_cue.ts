// What a subtitle track shows at one moment.

/** Straight, not premultiplied, 0xAARRGGBB. */
export type Argb = number;

export interface TextSpan {
  /** Plain text, never markup. */
  text: string;
  colour: Argb;
  italic: boolean;
}

export interface SubtitleBitmap {
  x: number;
  y: number;
  width: number;
  height: number;
  /** Rows of premultiplied 0xAARRGGBB, with no gaps. */
  pixels: Uint32Array<ArrayBuffer>;
}

/** It replaces the one before. */
export type SubtitleCue =
  | { kind: "none" }
  | { kind: "text"; lines: TextSpan[][]; place: "top" | "bottom" }
  /** The canvas covers the whole picture, whatever the picture's own size. */
  | { kind: "bitmaps"; canvas: { width: number; height: number }; bitmaps: SubtitleBitmap[] };

export interface SubtitleTrack {
  /** Unique within the service. */
  id: string;
  kind: "dvb" | "teletext" | "cea608";
  /** ISO 639-2, as broadcast. */
  language: string | null;
  hardOfHearing: boolean;
}
