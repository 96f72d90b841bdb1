/** What must be done to a decoded picture to show it upright. */
export interface Orientation {
  /** Clockwise. */
  degrees: 0 | 90 | 180 | 270;
  /** Left and right are swapped, before the turn. */
  mirrored: boolean;
}
