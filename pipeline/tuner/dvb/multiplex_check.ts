// Judges whether the multiplex that a tuner has locked to is the one that it was asked for.
import type { ExpectedIds } from "../../types/source.ts";
import { sameMultiplex } from "../same_multiplex.ts";
import type { TuningPlan } from "./tuning_plan.ts";

/** A demodulator finds a carrier this far from where it is told to look. */
const CAPTURE_RANGE_HZ = 10e6;

/** What a PAT says. */
export interface MultiplexIds {
  transportStreamId: number;
  serviceIds: number[];
}

/** Whether a switch or a Unicable chooses the signal, by a command that can be lost. */
export function dependsOnCommand({ dish }: TuningPlan): boolean {
  if (!dish) return false;
  return Boolean(dish.unicable || dish.switchCommands.length || dish.toneBurst) ||
    dish.legacyCommand !== undefined;
}

function hasService(found: MultiplexIds, { serviceId }: ExpectedIds): boolean {
  return serviceId !== undefined && found.serviceIds.includes(serviceId);
}

/** The list's transport stream id is another, and its service is not there. One of them alone may be stale. */
export function contradicts(found: MultiplexIds, expected: ExpectedIds): boolean {
  // Lists have 0 for an id that is not known.
  return Boolean(expected.transportStreamId) && expected.transportStreamId !== found.transportStreamId &&
    !hasService(found, expected);
}

/** Whether the dish may have missed its command. `last` is what the same tuner received before. */
export function isSuspect(
  plan: TuningPlan,
  found: MultiplexIds,
  expected: ExpectedIds[],
  last?: { plan: TuningPlan; found: MultiplexIds },
): boolean {
  if (!dependsOnCommand(plan)) return false;
  if (expected.some(({ transportStreamId: id }) => id && id === found.transportStreamId)) return false;
  const isLeftOver = last?.plan.dish !== undefined && !sameMultiplex(last.plan.tuning, plan.tuning) &&
    Math.abs(last.plan.tunerHz - plan.tunerHz) <= CAPTURE_RANGE_HZ &&
    last.found.transportStreamId === found.transportStreamId &&
    last.found.serviceIds.join() === found.serviceIds.join();
  if (isLeftOver) return true;
  if (expected.some((ids) => hasService(found, ids))) return false;
  return expected.some(({ serviceId, transportStreamId }) => serviceId || transportStreamId);
}
