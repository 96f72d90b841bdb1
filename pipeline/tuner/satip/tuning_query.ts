// The query that tunes one server.
import { isSatellite, type Tuning } from "../../types/tuning.ts";
import { chooseDish } from "../dvb/satellite/dish_plan.ts";
import type { NetworkPlan } from "../network/protocol.ts";
import { queryOf } from "./query.ts";
import type { Quirks } from "./quirks.ts";

const COMMITTED_INPUTS = 4;

/** From 0. The server sends the commands itself, and needs only the position. */
function positionOf({ tuning, dishes }: NetworkPlan, adapter: number): number {
  const { committedInput, uncommittedInput, unicable, toneBurst } = chooseDish(tuning, dishes, adapter);
  if (committedInput !== undefined) return (uncommittedInput ?? 0) * COMMITTED_INPUTS + committedInput;
  const byBurst = toneBurst && Number(toneBurst === "B");
  return uncommittedInput ?? unicable?.position ?? byBurst ?? Math.max(tuning.satelliteNumber ?? 0, 0);
}

function stated<T extends string>(value: T | undefined, fallback: T | false): T | undefined {
  return value && value !== "AUTO" ? value : fallback || undefined;
}

/** Only what the specification has for the system, as servers refuse the rest. @throws {YagiError} "unsupported" */
export function tuningQuery(plan: NetworkPlan, adapter: number, quirks: Quirks): string {
  const { system, frequencyHz, modulation, streamId, symbolRate, innerFec, ...rest } = plan.tuning;
  const common: Tuning = { system, frequencyHz, modulation };
  const code = (rate: Tuning["innerFec"]): Tuning["innerFec"] => rate === "NONE" ? undefined : rate;
  if (isSatellite(system)) {
    const secondGeneration = system === "DVBS2" && {
      pilot: stated(rest.pilot, quirks.needsPilot && "ON"),
      rolloff: stated(rest.rolloff, quirks.needsRolloff && "35"),
      scramblingIndex: rest.scramblingIndex || undefined,
      streamId,
    };
    const { polarisation } = rest;
    const satelliteNumber = positionOf(plan, adapter);
    return queryOf({
      ...common,
      satelliteNumber,
      polarisation,
      symbolRate,
      innerFec: code(innerFec),
      ...secondGeneration,
    });
  }
  if (system.startsWith("DVBC")) return queryOf({ ...common, symbolRate, inversion: rest.inversion });
  if (system === "ATSC") return queryOf(common);
  const { bandwidthHz, transmissionMode, guardInterval } = rest;
  const plp = system === "DVBT2" ? { streamId } : {};
  return queryOf({
    ...common,
    bandwidthHz,
    transmissionMode,
    guardInterval,
    codeRateHp: code(rest.codeRateHp),
    ...plp,
  });
}
