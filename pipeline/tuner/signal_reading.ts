import type { StatusBit } from "../../ffi/dvb/frontend.ts";

/** Null where the driver does not say. The error ratios are over the time since the reading before. */
export interface SignalFigures {
  strengthDbm: number | null;
  /** Of the driver's own scale. */
  strengthPercent: number | null;
  cnrDb: number | null;
  /** Of the driver's own scale. */
  cnrPercent: number | null;
  /** The share of wrong bits before the inner code corrects them, and after. */
  berBefore: number | null;
  berAfter: number | null;
  /** The share of packets that stay damaged. */
  per: number | null;
}

export interface SignalReading extends SignalFigures {
  locked: boolean;
  status: StatusBit[];
  /** Before correction or, where the driver counts only that, after. */
  ber: number | null;
  /** ISDB-T's layers A to C, where the driver tells them apart. */
  layers: SignalFigures[];
  /** From old drivers, in units that differ from one to the next; and damaged packets that have no total. */
  raw: { snr: number | null; ber: number | null; uncorrectedBlocks: number | null };
}
