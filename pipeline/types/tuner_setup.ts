// The aerial amplifier and the satellite equipment. Plain data.

/** An LNB that has no name. */
export interface Oscillators {
  lowMhz: number;
  /** Chosen with the 22 kHz tone. */
  highMhz?: number;
  /** Where the high band begins: by default 11700. */
  switchMhz?: number;
}

/** A DiSEqC 1.2 motor: sent to a position that it has stored, or by USALS to an angle. */
export type Rotor =
  & ({ storedPosition: number } | { latitudeDegrees: number; longitudeDegrees: number })
  & { degreesPerSecond?: number };

export interface Unicable {
  standard: "EN50494" | "EN50607";
  /** From 1, as printed on the equipment. */
  userBand: number;
  frequencyMhz: number;
  pin?: number;
  /** Which of the satellites on the cable, from 0. */
  position?: number;
}

export const LEGACY_SWITCHES = ["SW21", "SW42", "SW64"] as const;

/** The signal path from some tuners to one satellite or, with a rotor, to many. Inputs count from 0. */
export interface Dish {
  /** The tuners that are cabled to it: by default all. */
  adapters?: number[];
  /** In degrees east. Left out, it serves every satellite that no other dish names. */
  orbitalDegrees?: number;
  /** One of libdvbv5's names, or oscillators. */
  lnb?: string | Oscillators;
  /** About a volt more, for a long cable. */
  highVoltage?: boolean;
  /** The input of a DiSEqC 1.0 switch, 0 to 3. */
  committedInput?: number;
  /** The input of a DiSEqC 1.1 switch, 0 to 15. */
  uncommittedInput?: number;
  toneBurst?: "A" | "B";
  /** How often switch commands are sent again, for switches behind switches. */
  repeats?: number;
  /** Asks DiSEqC 2 equipment to confirm each command. */
  replies?: boolean;
  legacySwitch?: { model: typeof LEGACY_SWITCHES[number]; input: number };
  rotor?: Rotor;
  unicable?: Unicable;
}

export interface TunerSetup {
  /** The tuner's own aerial amplifier. Left out, the driver decides. */
  lna?: boolean;
  /** With none, each tuner has one LNB, behind the switch input that a tuning names. */
  dishes?: Dish[];
}
