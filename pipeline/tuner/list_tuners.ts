// Local and network tuners as one list, for a scan and for a dry run.
import type { TunerSource } from "../types/source.ts";
import type { FrontendInfo, Planner } from "./backend.ts";
import { listFrontends } from "./dvb/list_frontends.ts";
import { planTuning } from "./dvb/tuning_plan.ts";
import { planNetworkTuning } from "./network/protocol.ts";
import type { TunerManager } from "./tuner_manager.ts";

/** In the order in which they are tried. @throws {YagiError} if there are only local ones, and none can be opened. */
export async function listTuners(
  tuners: TunerManager,
  { adapter, server, setup }: Pick<TunerSource, "adapter" | "server" | "setup">,
): Promise<FrontendInfo[]> {
  const network = await tuners.networkFrontends({ adapter, server, setup });
  if (server !== undefined) return network;
  const local = await listFrontends(adapter).catch((error) => network.length ? [] : Promise.reject(error));
  return [...local, ...network];
}

export const planAnyTuning: Planner = (tuning, setup, info) =>
  (info.network ? planNetworkTuning : planTuning)(tuning, setup, info);
