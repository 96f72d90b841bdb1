// DiSEqC 1.2 and USALS.
import { YagiError } from "../../../base/errors.ts";
import type { Rotor } from "../../../types/tuner_setup.ts";

const POSITIONER = 0x31;
const GO_TO_STORED = 0x6b;
const GO_TO_ANGLE = 0x6e;
/** The Earth's radius over that of the geostationary orbit. */
const RADIUS_RATIO = 6378.137 / 42164.17;
const RADIANS = Math.PI / 180;
const USUAL_DEGREES_PER_SECOND = 1.5;
/** The travel that is assumed when it is not known where the dish points. */
const LONG_TRAVEL_DEGREES = 90;

export interface RotorMove {
  /** A DiSEqC command without its framing byte. */
  command: number[];
  /** The motor's angle, or for a stored position the satellite's, where known. */
  degrees?: number;
  degreesPerSecond: number;
}

export function orbitalName(degrees: number): string {
  return `${Math.abs(degrees)}${degrees < 0 ? "W" : "E"}`;
}

/** @throws {YagiError} "unsupported" */
export function planMove(rotor: Rotor, orbitalDegrees: number | undefined): RotorMove {
  const { degreesPerSecond = USUAL_DEGREES_PER_SECOND } = rotor;
  if ("storedPosition" in rotor) {
    return {
      command: [POSITIONER, GO_TO_STORED, rotor.storedPosition],
      degrees: orbitalDegrees,
      degreesPerSecond,
    };
  }
  if (orbitalDegrees === undefined) {
    throw new YagiError(
      "unsupported",
      "The channel names no satellite to turn the dish to: scan with --satellite, or set satellite under [[dish]]",
    );
  }
  const apart = (orbitalDegrees - rotor.longitudeDegrees) * RADIANS;
  const fromAxis = Math.cos(rotor.latitudeDegrees * RADIANS);
  if (Math.cos(apart) * fromAxis <= RADIUS_RATIO) {
    throw new YagiError(
      "unsupported",
      `The satellite at ${orbitalName(orbitalDegrees)} is below the horizon: check latitude and longitude`,
    );
  }
  // The motor's axis is parallel to the Earth's, so this is the angle in the plane of the equator.
  const eastDegrees = Math.atan2(Math.sin(apart), Math.cos(apart) - RADIUS_RATIO * fromAxis) / RADIANS;
  // South of the equator the motor faces the other way.
  const degrees = rotor.latitudeDegrees < 0 ? -eastDegrees : eastDegrees;
  const sixteenths = Math.round(Math.abs(degrees) * 16);
  const direction = degrees < 0 ? 0xd0 : 0xe0;
  return {
    command: [POSITIONER, GO_TO_ANGLE, direction | sixteenths >> 8, sixteenths & 0xff],
    degrees,
    degreesPerSecond,
  };
}

/** How long a move takes: at least, and at most. */
export function travelMs(from: RotorMove | undefined, to: RotorMove): { least: number; most: number } {
  const msPerDegree = 1000 / to.degreesPerSecond;
  if (from?.degrees === undefined || to.degrees === undefined) {
    return { least: 0, most: LONG_TRAVEL_DEGREES * msPerDegree };
  }
  const expectedMs = Math.abs(to.degrees - from.degrees) * msPerDegree;
  return { least: expectedMs, most: expectedMs * 1.5 };
}
