import { checkCec } from "./cec.ts";
import { checkDecoders } from "./decoders.ts";
import { checkDisplays } from "./displays.ts";
import type { Findings } from "./finding.ts";
import { checkHardware } from "./hardware.ts";
import { checkLibraries } from "./libraries.ts";
import { checkPermissions } from "./permissions.ts";
import type { Setup } from "./setup.ts";
import { checkSound } from "./sound.ts";
import { checkStorage } from "./storage.ts";
import { checkTuners } from "./tuners.ts";

/** The groups of the report, in order. No check may disturb a Yagi that is running. */
export const CHECKS: Record<string, (setup: Setup) => Findings> = {
  settings: ({ findings }) => findings,
  libraries: checkLibraries,
  decoders: checkDecoders,
  hardware: checkHardware,
  permissions: checkPermissions,
  displays: checkDisplays,
  sound: checkSound,
  tuners: checkTuners,
  cec: checkCec,
  storage: checkStorage,
};
