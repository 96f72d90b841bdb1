// Local and network tuners as one list, for a scan and for a dry run.
import { sleep } from "../base/back_off.ts";
import type { TunerSource } from "../types/source.ts";
import type { FrontendInfo, Planner } from "./backend.ts";
import { listFrontends } from "./dvb/list_frontends.ts";
import { planTuning } from "./dvb/tuning_plan.ts";
import { planNetworkTuning } from "./network/protocol.ts";
import type { TunerManager } from "./tuner_manager.ts";

/** With local tuners to use, a silent device is not waited for. */
const NETWORK_WAIT_MS = 500;

/** In the order in which they are tried. @throws {YagiError} if there are only local ones, and none can be opened. */
export async function listTuners(
  tuners: TunerManager,
  { adapter, server, setup }: Pick<TunerSource, "adapter" | "server" | "setup">,
): Promise<FrontendInfo[]> {
  const asking = tuners.networkFrontends({ adapter, server, setup });
  if (server !== undefined) return await asking;
  const local = await listFrontends(adapter).catch(async (error) =>
    (await asking).length ? [] : Promise.reject(error)
  );
  const answered = new AbortController();
  const givenUp = local.length ? [sleep(NETWORK_WAIT_MS, answered.signal).then(() => [])] : [];
  const network = await Promise.race([asking, ...givenUp]);
  answered.abort();
  return [...local, ...network];
}

export const planAnyTuning: Planner = (tuning, setup, info) =>
  (info.network ? planNetworkTuning : planTuning)(tuning, setup, info);
