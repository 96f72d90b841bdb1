// How servers depart from the specification, as Tvheadend and vdr-plugin-satip know them.

export interface Quirks {
  /** It takes `pids=all`. */
  givesWholeMultiplex: boolean;
  /** For a list of PIDs. */
  maxPids: number;
  /** A PLAY without the tuning is refused. */
  needsTuningInPlay: boolean;
  /** A session cannot be retuned. */
  needsTeardownToRetune: boolean;
  /** It does not know its own session ids unless their leading zeros are left out. */
  needsShortSessionId: boolean;
  /** DVB-S2 does not lock without `plts`. */
  needsPilot: boolean;
  /** Nor without `ro`. */
  needsRolloff: boolean;
  /** After a TEARDOWN, a SETUP fails for this long. */
  teardownMs: number;
}

const USUAL: Quirks = {
  givesWholeMultiplex: true,
  maxPids: 32,
  needsTuningInPlay: false,
  needsTeardownToRetune: false,
  needsShortSessionId: false,
  needsPilot: false,
  needsRolloff: false,
  teardownMs: 0,
};

/** Matched against the description's name, maker and model. */
const MODELS: [RegExp, Partial<Quirks>][] = [
  [/fritz|\bAVM\b/i, { givesWholeMultiplex: false, needsTuningInPlay: true }],
  [/fritzdvbc|fritz.*repeater/i, { needsTeardownToRetune: true }],
  [/digibit|gss\.?box|inverto|multibox-|triax/i, { needsShortSessionId: true, needsPilot: true }],
  [/tss ?400|kathrein|\bEXIP/i, {
    givesWholeMultiplex: false,
    maxPids: 64,
    needsPilot: true,
    needsRolloff: true,
  }],
  [/octopus ?net/i, { teardownMs: 250 }],
];

export function quirksOf(model: string): Quirks {
  return Object.assign(
    { ...USUAL },
    ...MODELS.filter(([name]) => name.test(model)).map(([, quirks]) => quirks),
  );
}

/** For a server that gives no description: what works with nearly all. */
export function cautiousQuirks(): Quirks {
  return { ...USUAL, givesWholeMultiplex: false, needsTuningInPlay: true, needsTeardownToRetune: true };
}
