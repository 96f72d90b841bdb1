/** The values that each parameter may have, in the spelling of dvbv5 channel lists. */
export const TUNING_CHOICES = {
  inversion: ["OFF", "ON", "AUTO"],
  modulation: ["QPSK", "QAM/16", "QAM/64", "QAM/256", "QAM/AUTO"],
  codeRateHp: ["NONE", "1/2", "2/3", "3/4", "3/5", "4/5", "5/6", "7/8", "AUTO"],
  codeRateLp: ["NONE", "1/2", "2/3", "3/4", "3/5", "4/5", "5/6", "7/8", "AUTO"],
  transmissionMode: ["1K", "2K", "4K", "8K", "16K", "32K", "AUTO"],
  guardInterval: ["1/4", "1/8", "1/16", "1/32", "1/128", "19/128", "19/256", "AUTO"],
  hierarchy: ["NONE", "1", "2", "4", "AUTO"],
} as const;

export type TuningChoices = {
  -readonly [Name in keyof typeof TUNING_CHOICES]?: typeof TUNING_CHOICES[Name][number];
};

/** How to receive one multiplex. The tuner works out what is left out. */
export interface Tuning extends TuningChoices {
  system: "DVBT" | "DVBT2";
  frequencyHz: number;
  bandwidthHz?: number;
  /** The PLP of DVB-T2. */
  streamId?: number;
}
