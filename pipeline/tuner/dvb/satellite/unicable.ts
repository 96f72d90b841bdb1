// Several tuners on one cable: each asks for its transponder to be moved to its own user band.
import { YagiError } from "../../../base/errors.ts";
import type { Unicable } from "../../../types/tuner_setup.ts";

export const UNICABLE_LIMITS = {
  EN50494: { userBands: 8, positions: 2, tuningWords: 2 ** 10 },
  EN50607: { userBands: 32, positions: 64, tuningWords: 2 ** 11 },
};

function command({ standard, userBand, pin }: Unicable, bank: number, word: number): number[] {
  const [locked, tail] = pin === undefined ? [false, []] : [true, [pin]];
  const band = userBand - 1;
  return standard === "EN50494"
    ? [0xe0, 0x10, locked ? 0x5c : 0x5a, band << 5 | bank << 2 | word >> 8, word & 0xff, ...tail]
    : [locked ? 0x71 : 0x70, band << 3 | word >> 8, word & 0xff, bank, ...tail];
}

/** Frees the user band. */
export function powerOffCommand(unicable: Unicable): number[] {
  return command(unicable, 0, 0);
}

/**
 * The command, and where the transponder will then be.
 *
 * @throws {YagiError} "unsupported"
 */
export function channelChange(
  unicable: Unicable,
  input: { intermediateHz: number; position: number; horizontal: boolean; highBand: boolean },
): { command: number[]; tunerHz: number } {
  const { standard, frequencyMhz } = unicable;
  const { intermediateHz, position, horizontal, highBand } = input;
  const inputMhz = intermediateHz / 1e6;
  const first = standard === "EN50494";
  const word = first ? Math.round((inputMhz + frequencyMhz) / 4) - 350 : Math.round(inputMhz) - 100;
  const { positions, tuningWords } = UNICABLE_LIMITS[standard];
  if (word <= 0 || word >= tuningWords || position >= positions) {
    throw new YagiError(
      "unsupported",
      `${standard} cannot ask for ${inputMhz} MHz from satellite ${
        position + 1
      }: check [[dish]] in the settings`,
    );
  }
  return {
    command: command(unicable, position << 2 | Number(horizontal) << 1 | Number(highBand), word),
    // The first standard's oscillator moves in steps of 4 MHz, and the tuner makes up the difference.
    tunerHz: Math.round(first ? (word + 350) * 4e6 - intermediateHz : frequencyMhz * 1e6),
  };
}
