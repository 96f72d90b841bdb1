// The aerial amplifier and the satellite equipment. Plain data.

/** An LNB that has no name. */
export interface Oscillators {
  /** The local oscillator of the low band, or of the only one. */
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

/** One user band of a single-cable (SCR) installation. */
export interface Unicable {
  /** EN 50494 is Unicable I, and EN 50607 is Unicable II (JESS). */
  standard: "EN50494" | "EN50607";
  /** From 1, as printed on the equipment. */
  userBand: number;
  /** The centre frequency of the user band. */
  frequencyMhz: number;
  /** For a user band that is protected by a PIN. */
  pin?: number;
  /** Which of the satellites on the cable, from 0. */
  position?: number;
}

/** The Dish Network switches that predate DiSEqC. */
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
  /** The input of a mini-DiSEqC switch. */
  toneBurst?: "A" | "B";
  /** How often switch commands are sent again, for switches behind switches. */
  repeats?: number;
  /** Asks DiSEqC 2 equipment to confirm each command. */
  replies?: boolean;
  /** A Dish Network switch, and its input. */
  legacySwitch?: { model: typeof LEGACY_SWITCHES[number]; input: number };
  /** The motor that turns the dish. */
  rotor?: Rotor;
  /** The user band, on a single-cable installation. */
  unicable?: Unicable;
}

/** A SAT>IP server or an HDHomeRun. */
export interface NetworkTunerAddress {
  /** A host, host:port, or the URL of its description. */
  address: string;
  /** Its UDN or device id. With it, a device that has left `address` is looked for on the network. */
  id?: string;
}

/** The equipment between the tuners and the aerials. */
export interface TunerSetup {
  /** The tuner's own aerial amplifier. Left out, the driver decides. */
  lna?: boolean;
  /** With none, each tuner has one LNB, behind the switch input that a tuning names. */
  dishes?: Dish[];
  /** Tried after the local tuners. The first one's tuners are adapters 100 and up, the second's 200 and up. */
  networkTuners?: NetworkTunerAddress[];
  /** The IPv4 addresses, with optional ports, that discovery asks in place of the local network. Empty turns it off. */
  discovery?: string[];
}
