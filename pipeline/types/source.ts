import type { TunerSetup } from "./tuner_setup.ts";
import type { Tuning } from "./tuning.ts";

/** A multiplex from the air. */
export interface TunerSource {
  kind: "tuner";
  tuning: Tuning;
  /** By default one that already receives this multiplex, or else the first free one that can. */
  adapter?: number;
  /** The aerial amplifier and the satellite equipment. */
  setup?: TunerSetup;
}

/** Where a transport stream comes from. A URL may be http, https, udp or rtp. */
export type Source =
  | { kind: "file"; path: string }
  | { kind: "stdin" }
  | { kind: "url"; url: string }
  | TunerSource;
