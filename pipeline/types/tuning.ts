// How to receive a multiplex. Values are spelled as in dvbv5 channel lists.

/** The values of {@linkcode DeliverySystem}. */
export const DELIVERY_SYSTEMS = [
  "DVBT",
  "DVBT2",
  "DVBC/ANNEX_A",
  "DVBC/ANNEX_B",
  "DVBC/ANNEX_C",
  "DVBC2",
  "DVBS",
  "DVBS2",
  "TURBO",
  "DSS",
  "DVBH",
  "ATSC",
  "ATSCMH",
  "ISDBT",
  "ISDBS",
  "ISDBC",
  "DTMB",
  "CMMB",
  "DAB",
] as const;
/** A broadcast standard. */
export type DeliverySystem = typeof DELIVERY_SYSTEMS[number];

export function isSatellite(system: DeliverySystem): boolean {
  return ["DVBS", "DVBS2", "TURBO", "DSS", "ISDBS"].includes(system);
}

/** The modulations that a tuning may name. */
export const MODULATIONS = [
  "QPSK",
  "QAM/16",
  "QAM/32",
  "QAM/64",
  "QAM/128",
  "QAM/256",
  "QAM/1024",
  "QAM/4096",
  "QAM/AUTO",
  "QAM/4_NR",
  "VSB/8",
  "VSB/16",
  "PSK/8",
  "APSK/16",
  "APSK/32",
  "APSK/64",
  "APSK/8_L",
  "APSK/16_L",
  "APSK/32_L",
  "APSK/64_L",
  "DQPSK",
] as const;

/** The FEC code rates that a tuning may name. */
export const CODE_RATES = [
  "NONE",
  "1/2",
  "2/3",
  "3/4",
  "4/5",
  "5/6",
  "6/7",
  "7/8",
  "8/9",
  "3/5",
  "9/10",
  "2/5",
  "AUTO",
  // DVB-S2X
  "1/3",
  "1/4",
  "5/9",
  "7/9",
  "8/15",
  "11/15",
  "13/18",
  "9/20",
  "11/20",
  "23/36",
  "25/36",
  "13/45",
  "26/45",
  "28/45",
  "32/45",
  "77/90",
  "11/45",
  "4/15",
  "14/45",
  "7/15",
] as const;

/** The values that each named parameter may have. */
export const TUNING_CHOICES = {
  inversion: ["OFF", "ON", "AUTO"],
  modulation: MODULATIONS,
  innerFec: CODE_RATES,
  codeRateHp: CODE_RATES,
  codeRateLp: CODE_RATES,
  transmissionMode: ["1K", "2K", "4K", "8K", "16K", "32K", "C1", "C3780", "AUTO"],
  guardInterval: [
    "1/4",
    "1/8",
    "1/16",
    "1/32",
    "1/64",
    "1/128",
    "19/128",
    "19/256",
    "PN420",
    "PN595",
    "PN945",
    "AUTO",
  ],
  hierarchy: ["NONE", "1", "2", "4", "AUTO"],
  interleaving: ["NONE", "240", "720", "AUTO"],
  pilot: ["ON", "OFF", "AUTO"],
  rolloff: ["35", "25", "20", "15", "10", "5", "AUTO"],
  polarisation: ["HORIZONTAL", "VERTICAL", "LEFT", "RIGHT", "OFF"],
} as const;

/** The parameters of a tuning that take one of a list of values. */
export type TuningChoices = {
  -readonly [Name in keyof typeof TUNING_CHOICES]?: typeof TUNING_CHOICES[Name][number];
};

/** One of the three layers of ISDB-T. */
export interface IsdbLayer {
  /** The inner code rate. */
  fec?: typeof CODE_RATES[number];
  /** The modulation of the layer's carriers. */
  modulation?: typeof MODULATIONS[number];
  /** How many of the 13 segments the layer has. */
  segmentCount?: number;
  /** The length of the time interleaver. */
  timeInterleaving?: number;
}

/** How to receive one multiplex. The tuner works out what is left out. */
export interface Tuning extends TuningChoices {
  /** The broadcast standard. */
  system: DeliverySystem;
  /** For satellite, the frequency at the dish, before the LNB. */
  frequencyHz: number;
  /** The width of a terrestrial channel. */
  bandwidthHz?: number;
  /** In symbols a second. */
  symbolRate?: number;
  /** The PLP of DVB-T2, the ISI of DVB-S2 or the stream of ISDB-S. Left out, there is no filter. */
  streamId?: number;
  /** The gold code of DVB-S2, 0 to 262142. */
  scramblingIndex?: number;
  /** The satellite, in degrees east; west is negative. */
  orbitalDegrees?: number;
  /** The input of a DiSEqC switch, from 0, for lists that name no satellite. */
  satelliteNumber?: number;
  /** One of libdvbv5's LNB names. */
  lnb?: string;
  /** Layers A, B and C. */
  isdbLayers?: IsdbLayer[];
  /** Other numeric properties of the kernel's API, by name without `DTV_`, such as ISDBT_LAYER_ENABLED. */
  properties?: Record<string, number>;
  /** A channel of an HDHomeRun's own line-up, such as "5.1". The system and the frequency then mean nothing. */
  lineupNumber?: string;
}

/** For messages, such as "474 MHz". */
export function megahertz(hz: number): string {
  return `${Number((hz / 1e6).toFixed(3))} MHz`;
}

/** For messages: "474 MHz", or "channel 5.1". */
export function placeOf({ lineupNumber, frequencyHz }: Tuning): string {
  return lineupNumber ? `channel ${lineupNumber}` : megahertz(frequencyHz);
}
