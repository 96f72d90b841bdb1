/** How long an image stays on the screen, unless its item says otherwise. */
export const DEFAULT_IMAGE_SECONDS = 10;
export const MIN_IMAGE_SECONDS = 0.1;
export const MAX_IMAGE_SECONDS = 86_400;

/** One entry of what {@linkcode Player.playAll} plays. */
export interface PlaylistItem {
  /** A local file or a recording's folder. */
  path: string;
  /** How long it is shown if it is an image, from 0.1 s to a day. The default is 10. */
  imageSeconds?: number;
}
