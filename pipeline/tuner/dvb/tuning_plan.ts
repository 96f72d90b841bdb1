// Decides whether a frontend can receive a multiplex, and how.
import { YagiError } from "../../base/errors.ts";
import { isSatellite, megahertz, type Tuning } from "../../types/tuning.ts";
import type { FrontendInfo, Plan } from "../backend.ts";
import { type DishPlan, planDish } from "./satellite/dish_plan.ts";
import type { TunerSetup } from "../../types/tuner_setup.ts";

export interface TuningPlan extends Plan {
  /** What the frontend is tuned to: for satellite, the intermediate frequency. */
  tunerHz: number;
  lna?: boolean;
  dish?: DishPlan;
  /** What the tuning needs and the driver does not claim. Drivers often claim too little. */
  unclaimedCapabilities: string[];
}

const SYSTEMS_WITH_SYMBOL_RATE = ["DVBS", "DVBS2", "TURBO", "DSS", "DVBC/ANNEX_A", "DVBC/ANNEX_C"];

function missingCapabilities(tuning: Tuning, { capabilities }: FrontendInfo): string[] {
  const { system, modulation = "", transmissionMode = "AUTO", guardInterval = "AUTO" } = tuning;
  const terrestrial = system === "DVBT" || system === "DVBT2";
  const needed = new Set<string>();
  /** A driver that finds a value itself need not list each. */
  const needOrAuto = (name: string, auto: string): void => {
    if (!capabilities.includes(auto)) needed.add(name);
  };

  if (system === "DVBT2" || system === "DVBS2") needed.add("2G_MODULATION");
  if (system === "TURBO") needed.add("TURBO_FEC");
  if (tuning.streamId && (system === "DVBT2" || system === "DVBS2")) needed.add("MULTISTREAM");
  if (modulation.startsWith("VSB/")) needed.add(`${modulation.slice(4)}VSB`);
  if (/^QAM\/(16|32|64|128|256|AUTO)$/.test(modulation) && !isSatellite(system)) {
    needOrAuto(modulation.replace("/", "_"), "QAM_AUTO");
  }
  if (terrestrial && !modulation) needed.add("QAM_AUTO");
  if (terrestrial && transmissionMode === "AUTO") needed.add("TRANSMISSION_MODE_AUTO");
  if (terrestrial && guardInterval === "AUTO") needed.add("GUARD_INTERVAL_AUTO");
  if (system === "DVBT" || system === "DVBS") {
    const rate = (terrestrial ? tuning.codeRateHp : tuning.innerFec) ?? "AUTO";
    if (rate !== "NONE") needOrAuto(`FEC_${rate.replace("/", "_")}`, "FEC_AUTO");
  }
  return [...needed].filter((name) => !capabilities.includes(name));
}

function outside(value: number, { least, most }: { least: number; most: number }): boolean {
  return !(value >= least && value <= (most || 2 ** 32 - 1));
}

/** @throws {YagiError} "unsupported" */
export function planTuning(tuning: Tuning, setup: TunerSetup, info: FrontendInfo): TuningPlan {
  const refusal = (text: string): YagiError =>
    new YagiError("unsupported", `Tuner ${info.adapter} (${info.name}) ${text}`);
  if (!info.systems.includes(tuning.system)) {
    throw refusal(`receives ${info.systems.join(", ")}, not ${tuning.system}: use a tuner that does`);
  }
  const dish = isSatellite(tuning.system) ? planDish(tuning, setup.dishes ?? [], info.adapter) : undefined;
  const tunerHz = dish?.tunerHz ?? tuning.frequencyHz;
  if (outside(tunerHz, info.frequencyHz)) {
    const range = `${megahertz(info.frequencyHz.least)} to ${megahertz(info.frequencyHz.most)}`;
    const remedy = dish
      ? `, which the LNB makes of ${megahertz(tuning.frequencyHz)}: check the type of LNB`
      : ": check the channel list";
    throw refusal(`receives ${range}, not ${megahertz(tunerHz)}${remedy}`);
  }
  if (SYSTEMS_WITH_SYMBOL_RATE.includes(tuning.system) && outside(tuning.symbolRate ?? 0, info.symbolRate)) {
    const { least, most } = info.symbolRate;
    throw refusal(
      `needs a symbol rate from ${least} to ${most}, not ${
        tuning.symbolRate ?? "none"
      }: check the channel list`,
    );
  }
  const listedLna = tuning.properties?.LNA;
  const lna = setup.lna ?? (listedLna === 0 || listedLna === 1 ? listedLna === 1 : undefined);
  return { tuning, tunerHz, lna, dish, unclaimedCapabilities: missingCapabilities(tuning, info) };
}
