// Carries out a dish plan, with the pauses that the DiSEqC bus needs. It skips settings that are unchanged.
import type { SatelliteControl, Voltage } from "../../../../ffi/dvb/satellite_control.ts";
import { SerialQueue } from "../../../base/serial_queue.ts";
import type { DishPlan } from "./dish_plan.ts";
import { type RotorMove, travelMs } from "./rotor.ts";

/** The silence before and after each message. */
const GAP_MS = 15;
/** Start-up time after power-on. A cascaded switch gets power only when the one before it has switched. */
const POWER_UP_MS = 100;
/** A rotor takes longer to start, and misses a command that comes sooner. */
const ROTOR_POWER_UP_MS = 900;
const REPLY_TIMEOUT_MS = 150;
const ATTEMPTS_FOR_REPLY = 3;
const FRAMING = { first: 0xe0, repeated: 0x01, replyWanted: 0x02, replyOk: 0xe4 };

/** Tuners share a Unicable, on which one that is at 18 V drowns the command of another. */
const unicableQueue = new SerialQueue();

function pause(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

function hex(bytes: number[]): string {
  return bytes.map((byte) => byte.toString(16).padStart(2, "0")).join(" ");
}

export class DishDriver {
  #voltage: Voltage | undefined;
  #poweredAtMs: number | undefined;
  #highVoltage = false;
  #tone: boolean | undefined;
  #route: string | undefined;
  #move: RotorMove | undefined;
  #powerOff: number[] | undefined;
  /** When the rotor may have arrived, and when it must have, by `performance.now()`. */
  arrivalMs = { earliest: 0, latest: 0 };

  constructor(
    private readonly control: SatelliteControl,
    private readonly notice: (message: string) => void,
  ) {}

  /** `afresh` sends unchanged settings too, for when the signal has failed. */
  async select(plan: DishPlan, afresh: boolean): Promise<void> {
    if (afresh) {
      // A short circuit latches the power off. Most drivers have no such latch, and refuse.
      await this.control.resetOverload();
      this.#voltage = undefined;
      this.#tone = undefined;
      this.#route = undefined;
    }
    if (this.#powerOff && this.#powerOff.join() !== plan.unicable?.powerOff.join()) {
      await this.#sendUnicable(this.#powerOff);
    }
    if (plan.highVoltage !== this.#highVoltage || (afresh && plan.highVoltage)) {
      this.#highVoltage = plan.highVoltage;
      await this.#check("raise the LNB's voltage", this.control.highVoltage(plan.highVoltage));
    }
    const route = JSON.stringify([plan.switchCommands, plan.toneBurst, plan.legacyCommand]);
    if (route !== this.#route) await this.#switch(plan);
    this.#route = route;
    if (plan.move && (afresh || plan.move.command.join() !== this.#move?.command.join())) {
      await this.#moveRotor(plan.move, plan);
    }
    if (plan.unicable) await this.#sendUnicable(plan.unicable.command);
    this.#powerOff = plan.unicable?.powerOff;
    await this.#setVoltage(plan.voltage);
    await this.#setTone(plan.tone);
  }

  /** Frees a user band and cuts the power, if the dish has been used. */
  async release(): Promise<void> {
    if (this.#powerOff) await this.#sendUnicable(this.#powerOff);
    if (this.#voltage) {
      await this.#setTone(false);
      await this.#setVoltage("OFF");
    }
    this.#powerOff = undefined;
    this.#route = undefined;
  }

  async #switch(plan: DishPlan): Promise<void> {
    const { switchCommands, toneBurst, legacyCommand } = plan;
    if (!switchCommands.length && !toneBurst && legacyCommand === undefined) return;
    await this.#quietBus(plan.voltage === "OFF" ? "13" : plan.voltage);
    if (legacyCommand !== undefined) {
      await this.#check("work a legacy switch", this.control.legacySwitch(legacyCommand));
      // The legacy command is sent by changing the voltage.
      this.#voltage = undefined;
    }
    for (let round = 0; round <= plan.repeats; round++) {
      for (const [index, command] of switchCommands.entries()) {
        if (round || index) await pause(POWER_UP_MS);
        await this.#send(command, plan.replies, round > 0);
      }
    }
    if (!toneBurst) return;
    await this.#check("send a tone burst", this.control.burst(toneBurst));
    await pause(GAP_MS);
  }

  async #moveRotor(move: RotorMove, plan: DishPlan): Promise<void> {
    await this.#quietBus(plan.voltage === "OFF" ? "13" : plan.voltage);
    const startingMs = (this.#poweredAtMs ?? 0) + ROTOR_POWER_UP_MS - performance.now();
    if (startingMs > 0) await pause(Math.ceil(startingMs));
    await this.#send(move.command, plan.replies, false);
    if (move.command.join() === this.#move?.command.join()) return;
    const nowMs = performance.now();
    // Stopped half-way, it is at an unknown angle.
    const { least, most } = travelMs(nowMs < this.arrivalMs.earliest ? undefined : this.#move, move);
    this.arrivalMs = { earliest: nowMs + least, latest: nowMs + most };
    this.#move = move;
    if (least >= 1000) this.notice(`Turning the dish, for about ${Math.round(least / 1000)} s`);
  }

  /** The change to 18 V tells the equipment that a command follows. */
  async #sendUnicable(command: number[]): Promise<void> {
    if (this.#voltage !== "13") await this.#quietBus("13");
    await unicableQueue.run(async () => {
      await this.#quietBus("18");
      await this.#check("send DiSEqC commands", this.control.diseqc(command));
      await pause(GAP_MS);
      await this.#setVoltage("13");
    });
  }

  async #send(command: number[], wantReply: boolean, repeated: boolean): Promise<void> {
    let reply: number[] | null = null;
    for (let attempt = 0; attempt < ATTEMPTS_FOR_REPLY; attempt++) {
      const framing = FRAMING.first | (wantReply ? FRAMING.replyWanted : 0) |
        (repeated || attempt ? FRAMING.repeated : 0);
      await this.#check("send DiSEqC commands", this.control.diseqc([framing, ...command]));
      if (wantReply) reply = await this.control.reply(REPLY_TIMEOUT_MS);
      await pause(GAP_MS);
      if (!wantReply || reply?.[0] === FRAMING.replyOk) return;
    }
    const answer = reply?.length ? `the reply ${hex(reply)}` : "no reply";
    this.notice(`The DiSEqC command ${hex(command)} got ${answer}: check the cable, or set replies = false`);
  }

  async #quietBus(voltage: Voltage): Promise<void> {
    const powered = this.#voltage === "13" || this.#voltage === "18";
    await this.#setTone(false);
    await this.#setVoltage(voltage);
    await pause(powered ? GAP_MS : POWER_UP_MS);
  }

  async #setVoltage(voltage: Voltage): Promise<void> {
    if (voltage !== this.#voltage) await this.#check("set the LNB's voltage", this.control.voltage(voltage));
    this.#voltage = voltage;
    this.#poweredAtMs = voltage === "OFF" ? undefined : this.#poweredAtMs ?? performance.now();
  }

  async #setTone(on: boolean): Promise<void> {
    // A tuner without a tone is as good as one whose tone is off.
    if (on !== this.#tone && !await this.control.tone(on) && on) this.notice(cannot("send the 22 kHz tone"));
    this.#tone = on;
  }

  async #check(action: string, done: Promise<boolean>): Promise<void> {
    if (!await done) this.notice(cannot(action));
  }
}

function cannot(action: string): string {
  return `The tuner cannot ${action}: trying without`;
}
