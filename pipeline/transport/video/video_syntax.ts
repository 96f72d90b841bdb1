import type { ParameterSets } from "./parameter_sets.ts";

/** What a unit, from one start code to the next, means for the frame boundaries. */
export type UnitRole =
  /** An access unit delimiter. */
  | "delimiter"
  /** Belongs to the picture that follows it. */
  | "header"
  /** A header that a PTS refers to even when other headers come before it. */
  | "picture-header"
  /** The first slice of a frame. */
  | "frame"
  /** The first slice of a frame's second field. */
  | "second-field"
  | "slice"
  /** A slice whose picture header is missing. */
  | "stray-slice"
  | "other";

/** `classify` may read this far. It covers an H.264 slice header up to bottom_field_flag. */
export const UNIT_LOOKAHEAD_BYTES = 16;

/** What the video framer needs to know about a codec. Offsets are of the byte after the start code. */
export interface VideoSyntax {
  readonly parameterSets: ParameterSets;
  /** Whether a zero before a start code belongs to the unit that follows. */
  readonly hasZeroByte: boolean;
  /** The unit after which no more of the picture can come. */
  readonly endOfSequence: readonly number[];
  /** Whether the slice classified last lets a decoder start, given the parameter sets. */
  readonly isRandomAccessPoint: boolean;
  /** Called once for each unit, in order, as soon as its first bytes are there. */
  classify(bytes: Uint8Array, start: number, end: number): UnitRole;
  /** Called for each header once it is whole. */
  readHeader(bytes: Uint8Array, start: number, end: number): void;
  /** Forgets the picture in progress, and keeps the parameter sets. */
  reset(): void;
}
