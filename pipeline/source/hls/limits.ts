// What an HLS server may ask of Yagi. docs/limits.md states them.

/** A day of two-second segments with long addresses. */
export const MAX_PLAYLIST_BYTES = 8 * 2 ** 20;
export const MAX_LINE_CHARS = 16 * 1024;
export const MAX_SEGMENTS = 100_000;
/** Of variants, of renditions and of variables, each. */
export const MAX_LISTED = 512;
/** Ten seconds at 50 Mbit/s. */
export const MAX_SEGMENT_BYTES = 64 * 2 ** 20;
export const MAX_SUBTITLE_BYTES = 4 * 2 ** 20;
export const MAX_INIT_BYTES = 2 ** 20;
export const KEY_BYTES = 16;
/** Of sound and of subtitles, each. All are fetched, so that any can be chosen and all are recorded. */
export const MAX_RENDITIONS = 8;
/** Playlists of variants that lead to further ones. */
export const MAX_NESTING = 3;
