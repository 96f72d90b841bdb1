import { isSatellite, type Tuning } from "../types/tuning.ts";

/** Transmitters sit up to 500 kHz off their channel's centre, and the closest channels are 1.7 MHz apart. */
const TERRESTRIAL_TOLERANCE_HZ = 600_000;
/** Lists and networks disagree by a few MHz about a wide transponder. */
const SATELLITE_TOLERANCE_HZ = 4_000_000;

/** Lists give one position as 28.2°E and 28.5°E, or 0.8°W and 1°W. */
export function sameSatellite(aDegrees: number, bDegrees: number): boolean {
  const apart = Math.abs(aDegrees - bDegrees) % 360;
  return Math.min(apart, 360 - apart) < 0.45;
}

/** Horizontal and left are the two that an LNB gives at 18 V. */
export function isHorizontal({ polarisation }: Tuning): boolean {
  return polarisation === "HORIZONTAL" || polarisation === "LEFT";
}

/** Whether two tunings lead to the same transport stream. */
export function sameMultiplex(a: Tuning, b: Tuning): boolean {
  if (a.lineupNumber !== b.lineupNumber) return false;
  if (a.system !== b.system || (a.streamId ?? 0) !== (b.streamId ?? 0)) return false;
  const apartHz = Math.abs(a.frequencyHz - b.frequencyHz);
  if (!isSatellite(a.system)) return apartHz <= TERRESTRIAL_TOLERANCE_HZ;
  const sameDish = a.orbitalDegrees !== undefined && b.orbitalDegrees !== undefined
    ? sameSatellite(a.orbitalDegrees, b.orbitalDegrees)
    : (a.satelliteNumber ?? 0) === (b.satelliteNumber ?? 0);
  // Narrow carriers lie closer together, but never closer than their symbol rate.
  const toleranceHz = Math.min(
    SATELLITE_TOLERANCE_HZ,
    ...[a, b].map((each) => (each.symbolRate || Infinity) / 2),
  );
  return sameDish && isHorizontal(a) === isHorizontal(b) && apartHz <= toleranceHz;
}
