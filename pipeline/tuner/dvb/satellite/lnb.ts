// An LNB's conversion of a transponder's frequency to the intermediate frequency.
import { YagiError } from "../../../base/errors.ts";
import type { Tuning } from "../../../types/tuning.ts";
import { isHorizontal } from "../../same_multiplex.ts";
import type { Oscillators } from "../../../types/tuner_setup.ts";

/** In MHz. A band with a polarisation is stacked: all of them are in the cable at once. */
type Band = [from: number, to: number, oscillator: number, polarisation?: "V" | "H"];

const UNIVERSAL: Band[] = [[10700, 11700, 9750], [11700, 12750, 10600]];

/** By libdvbv5's names. Where two bands are not stacked, the tone chooses the second. */
const LNBS: Record<string, Band[]> = {
  "UNIVERSAL": UNIVERSAL,
  "EXTENDED": UNIVERSAL,
  "DBS": [[12200, 12700, 11250]],
  "STANDARD": [[10945, 11450, 10000]],
  "L10700": [[11750, 12750, 10700]],
  "L10750": [[11700, 12200, 10750]],
  "L11300": [[12250, 12750, 11300]],
  "ENHANCED": [[10700, 11700, 9750]],
  "QPH031": [[11700, 12200, 10750], [12200, 12700, 11250]],
  "C-BAND": [[3700, 4200, 5150]],
  "C-MULT": [[3700, 4200, 5150, "V"], [3700, 4200, 5750, "H"]],
  "DISHPRO": [[12200, 12700, 11250, "V"], [12200, 12700, 14350, "H"]],
  "110BS": [[11710, 12751, 10678]],
  "STACKED-BRASILSAT": [[10700, 11700, 9710, "H"], [10700, 11700, 9750, "V"]],
  "OI-BRASILSAT": [[10950, 11200, 10000], [11800, 12200, 10445]],
  "AMAZONAS": [[11037, 11450, 9670, "V"], [11770, 12070, 9922, "H"], [10950, 11280, 10000, "H"]],
  "GVT-BRASILSAT": [
    [11010, 11067, 12860, "V"],
    [11704, 11941, 13435, "V"],
    [10962, 11199, 13112, "H"],
    [11704, 12188, 13138, "H"],
  ],
};
export const LNB_NAMES: string[] = Object.keys(LNBS);

/** LNBs work some way past their stated bands: C band, for one, goes down to 3400 MHz. */
const BAND_MARGIN_MHZ = 600;
/** Nothing is broadcast this low. Lists for ISDB-S give the frequency in the cable. */
const HIGHEST_CABLE_MHZ = 2400;

export interface Conversion {
  intermediateHz: number;
  highBand: boolean;
  /** Voltage does not choose the polarisation. */
  stacked: boolean;
}

function bandsOf(lnb: string | Oscillators): Band[] {
  if (typeof lnb !== "string") {
    const { lowMhz, highMhz, switchMhz = 11700 } = lnb;
    return highMhz ? [[0, switchMhz, lowMhz], [switchMhz, Infinity, highMhz]] : [[0, Infinity, lowMhz]];
  }
  if (LNB_NAMES.includes(lnb.toUpperCase())) return LNBS[lnb.toUpperCase()];
  throw new YagiError("unsupported", `There is no LNB "${lnb}": choose from ${LNB_NAMES.join(", ")}`);
}

function usualLnb({ system, frequencyHz }: Tuning): string {
  if (system === "ISDBS") return "110BS";
  return frequencyHz < 5e9 ? "C-BAND" : "UNIVERSAL";
}

/** @throws {YagiError} "unsupported" */
export function convert(tuning: Tuning, lnb: string | Oscillators = usualLnb(tuning)): Conversion {
  const mhz = tuning.frequencyHz / 1e6;
  if (mhz <= HIGHEST_CABLE_MHZ) {
    return { intermediateHz: tuning.frequencyHz, highBand: false, stacked: false };
  }
  const bands = bandsOf(lnb);
  const side = isHorizontal(tuning) ? "H" : "V";
  const missMhz = ([from, to]: Band): number => Math.max(from - mhz, mhz - to, 0);
  // The border between two bands belongs to the upper.
  const band = bands.filter(([, , , polarisation = side]) => polarisation === side)
    .reduce((best, each) => missMhz(each) <= missMhz(best) ? each : best);
  if (missMhz(band) > BAND_MARGIN_MHZ) {
    throw new YagiError(
      "unsupported",
      `An LNB of type ${lnb} does not receive ${mhz} MHz: name yours under [[dish]] in the settings`,
    );
  }
  const [, , oscillatorMhz, polarisation] = band;
  return {
    // An oscillator above the band, as in C band, mirrors it.
    intermediateHz: Math.abs(tuning.frequencyHz - Math.round(oscillatorMhz * 1e6)),
    highBand: !polarisation && band !== bands[0],
    stacked: polarisation !== undefined,
  };
}
