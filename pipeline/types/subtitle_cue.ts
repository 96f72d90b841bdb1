// What a subtitle track shows at one moment.

/** Straight, not premultiplied, 0xAARRGGBB. */
export type Argb = number;

/** A run of subtitle text in one style. */
export interface TextSpan {
  /** Plain text, never markup. */
  text: string;
  /** The colour of the text. */
  colour: Argb;
  /** Whether the text is in italics. */
  italic: boolean;
}

/** One region of a DVB subtitle, in pixels of the canvas. */
export interface SubtitleBitmap {
  /** From the canvas's left edge. */
  x: number;
  /** From the canvas's top edge. */
  y: number;
  /** Pixels in a row. */
  width: number;
  /** The number of rows. */
  height: number;
  /** Rows of premultiplied 0xAARRGGBB, with no gaps. */
  pixels: Uint32Array<ArrayBuffer>;
}

/** What a subtitle track shows. Each cue replaces the one before. */
export type SubtitleCue =
  | { kind: "none" }
  | { kind: "text"; lines: TextSpan[][]; place: "top" | "bottom" }
  /** The canvas covers the whole picture, whatever the picture's own size. */
  | { kind: "bitmaps"; canvas: { width: number; height: number }; bitmaps: SubtitleBitmap[] };

/** One of a service's subtitle or caption tracks. */
export interface SubtitleTrack {
  /** Unique within the service. */
  id: string;
  /** How the track is coded. */
  kind: "dvb" | "teletext" | "cea608" | "text";
  /** ISO 639-2, as broadcast. */
  language: string | null;
  /** It also describes sounds, for the hard of hearing. */
  hardOfHearing: boolean;
}
