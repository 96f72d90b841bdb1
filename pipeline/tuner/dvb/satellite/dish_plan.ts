// Works out the LNB voltage, tone and DiSEqC commands that select a transponder.
import type { Voltage } from "../../../../ffi/dvb/satellite_control.ts";
import { YagiError } from "../../../base/errors.ts";
import type { TunerSource } from "../../../types/source.ts";
import { isSatellite, type Tuning } from "../../../types/tuning.ts";
import { isHorizontal, sameSatellite } from "../../same_multiplex.ts";
import type { Dish } from "../../../types/tuner_setup.ts";
import { convert } from "./lnb.ts";
import { orbitalName, planMove, type RotorMove } from "./rotor.ts";
import { channelChange, powerOffCommand } from "./unicable.ts";

const ANY_SWITCH = 0x10;
const WRITE_COMMITTED = 0x38;
const WRITE_UNCOMMITTED = 0x39;
/** A committed switch of four inputs on each of an uncommitted switch's sixteen. */
const MAX_INPUTS = 64;

/** For each input, the command for vertical and the command for horizontal. */
export const LEGACY_COMMANDS = {
  SW21: [[0x34, 0xb4], [0x65, 0xe5]],
  SW42: [[0x46, 0x46], [0x17, 0x17]],
  SW64: [[0x39, 0x1a], [0x4b, 0x5c], [0x0d, 0x2e]],
};

export interface DishPlan {
  tunerHz: number;
  voltage: Voltage;
  highVoltage: boolean;
  tone: boolean;
  /** DiSEqC commands without their framing byte. */
  switchCommands: number[][];
  repeats: number;
  replies: boolean;
  toneBurst?: "A" | "B";
  legacyCommand?: number;
  move?: RotorMove;
  unicable?: { command: number[]; powerOff: number[] };
  /** Equipment that other tuners reach too, each with the setting that this plan needs. */
  shared: Record<string, string>;
}

/** @throws {YagiError} "unsupported" */
export function chooseDish(
  { orbitalDegrees, satelliteNumber }: Tuning,
  dishes: Dish[],
  adapter: number,
): Dish {
  if (!dishes.length) return {};
  const cabled = dishes.filter(({ adapters }) => adapters?.includes(adapter) ?? true);
  const inputOf = (dish: Dish): number | undefined =>
    dish.unicable?.position ?? dish.committedInput ?? dish.uncommittedInput ?? dish.legacySwitch?.input;
  const candidates = orbitalDegrees === undefined ? cabled : [
    ...cabled.filter((dish) => sameSatellite(dish.orbitalDegrees ?? NaN, orbitalDegrees)),
    ...cabled.filter((dish) => dish.orbitalDegrees === undefined),
  ];
  const named = orbitalDegrees !== undefined && candidates[0]?.orbitalDegrees !== undefined;
  const dish = named || satelliteNumber === undefined
    ? candidates[0]
    : candidates.find((each) => inputOf(each) === satelliteNumber) ??
      candidates.find((each) => inputOf(each) === undefined);
  if (dish) return dish;
  const input = satelliteNumber === undefined ? "" : ` on input ${satelliteNumber + 1}`;
  const wanted = orbitalDegrees === undefined ? input : ` for ${orbitalName(orbitalDegrees)}`;
  throw new YagiError("unsupported", `Tuner ${adapter} has no dish${wanted}: add a [[dish]] to the settings`);
}

/** A channel's own switch input counts where the dish has none. */
function withListedInput(dish: Dish, input: number | undefined): Dish {
  const switched = dish.committedInput ?? dish.uncommittedInput ?? dish.toneBurst ?? dish.legacySwitch;
  if (input === undefined || input < 0 || switched !== undefined || dish.unicable) return dish;
  if (input >= MAX_INPUTS) {
    throw new YagiError(
      "unsupported",
      `No switch has an input ${input}: check SAT_NUMBER in the channel list`,
    );
  }
  return {
    ...dish,
    committedInput: input & 3,
    uncommittedInput: input > 3 ? input >> 2 : undefined,
    toneBurst: input & 1 ? "B" : "A",
  };
}

/** @throws {YagiError} "unsupported" */
export function planDish(tuning: Tuning, dishes: Dish[], adapter: number): DishPlan {
  const dish = withListedInput(chooseDish(tuning, dishes, adapter), tuning.satelliteNumber);
  const { committedInput, uncommittedInput, legacySwitch, rotor, unicable } = dish;
  const { intermediateHz, highBand, stacked } = convert(tuning, dish.lnb ?? tuning.lnb);
  const horizontal = stacked || isHorizontal(tuning);
  const plan: DishPlan = {
    tunerHz: intermediateHz,
    voltage: tuning.polarisation === "OFF" ? "OFF" : horizontal ? "18" : "13",
    highVoltage: dish.highVoltage ?? false,
    tone: highBand,
    switchCommands: [],
    repeats: dish.repeats ?? 0,
    replies: dish.replies ?? false,
    toneBurst: dish.toneBurst,
    legacyCommand: legacySwitch &&
      LEGACY_COMMANDS[legacySwitch.model][legacySwitch.input][Number(horizontal)],
    shared: {},
  };
  if (uncommittedInput !== undefined) {
    plan.switchCommands.push([ANY_SWITCH, WRITE_UNCOMMITTED, 0xf0 | uncommittedInput]);
  }
  if (committedInput !== undefined) {
    const state = committedInput << 2 | Number(horizontal) << 1 | Number(highBand);
    plan.switchCommands.push([ANY_SWITCH, WRITE_COMMITTED, 0xf0 | state]);
  }
  const cable = `on tuners ${dish.adapters ?? "all"}`;
  if (rotor) {
    plan.move = planMove(rotor, dish.orbitalDegrees ?? tuning.orbitalDegrees);
    plan.shared[`rotor ${cable}`] = plan.move.command.join();
  }
  if (!unicable) return plan;
  const position = unicable.position ?? Math.max(tuning.satelliteNumber ?? 0, 0);
  const { command, tunerHz } = channelChange(unicable, { intermediateHz, position, horizontal, highBand });
  plan.shared[`user band ${unicable.userBand} ${cable}`] = `${command} for tuner ${adapter}`;
  // 18 V or a tone would drown the commands of the others on the cable.
  return {
    ...plan,
    tunerHz,
    voltage: "13",
    tone: false,
    unicable: { command, powerOff: powerOffCommand(unicable) },
  };
}

/** Whether tuning to the source could move a rotor, on any tuner that might be chosen. */
export function mayTurnRotor({ tuning, adapter, setup: { dishes = [] } = {} }: TunerSource): boolean {
  const anyOther = -1;
  const adapters = adapter === undefined
    ? [anyOther, ...dishes.flatMap(({ adapters }) => adapters ?? [])]
    : [adapter];
  return isSatellite(tuning.system) && adapters.some((each) => {
    try {
      return planDish(tuning, dishes, each).move !== undefined;
    } catch {
      return false;
    }
  });
}
