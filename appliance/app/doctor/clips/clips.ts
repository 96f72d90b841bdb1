// The clips of `doctor --test`, and what each of their pictures shows. tools/make_clips.ts encodes them from this.
import type { VideoCodec } from "../../../../pipeline/transport/coded_frame.ts";

export interface Clip {
  /** Of its file, without ".m2t". */
  name: string;
  codec: Exclude<VideoCodec, "mpeg4">;
  width: number;
  height: number;
  interlaced: boolean;
}

export const CLIPS: readonly Clip[] = [
  { name: "mpeg2-576i", codec: "mpeg2video", width: 720, height: 576, interlaced: true },
  { name: "h264-1080i", codec: "h264", width: 1920, height: 1080, interlaced: true },
  { name: "hevc-1080p", codec: "hevc", width: 1920, height: 1080, interlaced: false },
];

/** More than any decoder's pool, so that each buffer is used again. */
export const FRAME_COUNT = 50;
export const PICTURES_PER_SECOND = 50;

/** A picture is a grid of flat cells. Picture N is the first in which cell N is lit, and it stays lit. */
export const COLUMNS = 15;
export const ROWS = 9;
export const CELL_COUNT = COLUMNS * ROWS;

/** A field of an interlaced clip is a picture. */
export function pictureCount({ interlaced }: Clip): number {
  return interlaced ? 2 * FRAME_COUNT : FRAME_COUNT;
}

/** Y, Cb and Cr. Each differs from that of the four neighbours, so that a shift shows. */
export function cellColour(cell: number, isLit: boolean): [number, number, number] {
  const [column, row] = [cell % COLUMNS, Math.floor(cell / COLUMNS)];
  return [
    (isLit ? 160 : 40) + 48 * ((column + row) % 2),
    96 + 32 * ((column + row) % 3),
    96 + 32 * ((column + 2 * row) % 3),
  ];
}

export function readClip({ name }: Clip): Promise<Uint8Array> {
  // Both forms of the executable keep the files beside this module: see tools/executable/program.ts.
  return Deno.readFile(new URL(`./${name}.m2t`, import.meta.url));
}
