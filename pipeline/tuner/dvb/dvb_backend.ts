// The kernel's DVB devices, as a back end of the tuner manager.
import type { TunerBackend } from "../backend.ts";
import { describeFrontend, findFrontends, noTuner, startFrontend } from "./list_frontends.ts";
import { DvbTuner } from "./tuner.ts";
import { planTuning } from "./tuning_plan.ts";

export const dvbBackend: TunerBackend = {
  find: findFrontends,
  describe: describeFrontend,
  plan: planTuning,
  open: async (info, onGone) => new DvbTuner(info, await startFrontend(info), onGone),
  noTunerError: ({ tuning, adapter }) => noTuner(`${tuning.system} tuner`, adapter),
};
