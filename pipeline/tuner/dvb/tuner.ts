// One open frontend. While it has users it is kept on their multiplex.
import type { Frontend, StatusBit } from "../../../ffi/dvb/frontend.ts";
import { SatelliteControl } from "../../../ffi/dvb/satellite_control.ts";
import { YagiError } from "../../base/errors.ts";
import { toYagiError } from "../../base/to_yagi_error.ts";
import { type FrontendInfo, tunerGone } from "./list_frontends.ts";
import { systemValue, tuningProperties } from "./properties.ts";
import { DishDriver } from "./satellite/dish_driver.ts";
import { megahertz, type TuningPlan } from "./tuning_plan.ts";

/** Removal raises no event, and some drivers look at a locked signal only once a minute. */
const STATUS_INTERVAL_MS = 500;
/** A short fade mends itself. */
const RETUNE_AFTER_LOSS_MS = 2000;
/** Longer than any demodulator takes, so that a try is never cut short. */
const RETUNE_INTERVAL_MS = 8000;
/** Commands on a shared cable can collide, so they are repeated sooner, and at random. */
const UNICABLE_RETUNE_MS = 1500;

export interface TunerUser {
  /** An index into `PRIORITIES`. */
  rank: number;
  /** The tuner has been taken for a user of a higher rank. */
  evicted?: YagiError;
  onNotice?: (message: string) => void;
  /** The status, the progress or `failure` has changed. */
  onChange?: () => void;
}

export class Tuner implements AsyncDisposable {
  readonly users: Set<TunerUser> = new Set();
  plan: TuningPlan | undefined;
  status: StatusBit[] = [];
  /** By `performance.now()`, when the search for this multiplex began. Until then packets are of another. */
  tunedAtMs: number | undefined;
  /** It has locked on this multiplex, even if it is not locked now. */
  hasLocked = false;
  failure: YagiError | undefined;
  readonly #dish: DishDriver;
  #told = new Set<string>();
  #stop = new AbortController();
  #running: Promise<void> = Promise.resolve();

  constructor(readonly info: FrontendInfo, readonly frontend: Frontend, private readonly onGone: () => void) {
    this.#dish = new DishDriver(
      new SatelliteControl(frontend.device),
      (message) => this.#noticeOnce(message),
    );
  }

  /** Until then, no signal is to be expected. */
  get rotorArrivalMs(): number {
    return this.#dish.arrivalMs.latest;
  }

  /** Goes to a multiplex or, without a plan, carries on with the one that it was locked to. */
  start(plan?: TuningPlan): void {
    this.stop();
    const { signal } = this.#stop = new AbortController();
    const wanted = this.plan = plan ?? this.plan!;
    this.status = [];
    this.tunedAtMs = this.failure = undefined;
    this.hasLocked = false;
    this.#told = new Set();
    this.#running = this.#running.then(() => this.#hold(wanted, !plan, signal)).catch(async (error) => {
      const present = await this.frontend.isPresent();
      if (!present) this.onGone();
      if (signal.aborted) return;
      this.failure = present ? toYagiError(error) : tunerGone(this.frontend.device.path);
      this.#report([]);
    });
  }

  /** Stops looking after the signal. The frontend stays as it is. */
  stop(): void {
    this.#stop.abort();
    this.frontend.device.interrupt();
  }

  async #hold(plan: TuningPlan, alreadyThere: boolean, stop: AbortSignal): Promise<void> {
    const where = megahertz(plan.tuning.frequencyHz);
    const nextTryMs = (): number =>
      Math.max(performance.now(), this.rotorArrivalMs) +
      (plan.dish?.unicable ? UNICABLE_RETUNE_MS * (1 + Math.random()) : RETUNE_INTERVAL_MS);

    const stillLocked = alreadyThere && (await this.frontend.status())?.includes("lock");
    if (!stillLocked && !await this.#tune(plan, false, stop) && !stop.aborted) {
      throw new YagiError(
        "unsupported",
        `The tuner refuses the parameters for ${where}: check the channel list`,
      );
    }
    let retuneAtMs = nextTryMs();
    let wasReset = false;
    for (let waitMs = 0; !stop.aborted; waitMs = STATUS_INTERVAL_MS) {
      const event = await this.frontend.nextEvent(waitMs);
      // An event may be old news by now.
      const status = await this.frontend.status();
      if (!status && !await this.frontend.isPresent()) throw tunerGone(this.frontend.device.path);
      if (stop.aborted) return;
      const [locked, wasLocked] = [status, this.status].map((bits) => bits?.includes("lock"));
      if (locked) this.#dish.arrivalMs = { earliest: 0, latest: 0 };
      if (locked && !wasLocked && this.hasLocked) this.#notice(`The signal at ${where} is back`);
      if (!locked && wasLocked) {
        this.#notice(`The signal at ${where} is lost: waiting for it`);
        retuneAtMs = performance.now() + RETUNE_AFTER_LOSS_MS;
      }
      this.tunedAtMs ??= performance.now();
      this.#report(status ?? []);

      const reset = [event, status].some((bits) => bits?.includes("reinit"));
      const newlyReset = reset && !wasReset;
      wasReset = reset;
      if (newlyReset) this.#notice(`The tuner was reset: tuning to ${where} again`);
      if (newlyReset || (!locked && performance.now() >= retuneAtMs)) {
        await this.#tune(plan, true, stop);
        retuneAtMs = nextTryMs();
      }
    }
  }

  async #tune(plan: TuningPlan, afresh: boolean, stop: AbortSignal): Promise<boolean> {
    const { tuning, tunerHz, dish, lna, doubts } = plan;
    if (stop.aborted) return false;
    if (doubts.length) {
      this.#noticeOnce(`${this.info.name} does not claim ${doubts.join(", ")}: trying anyway`);
    }
    if (!dish) await this.#dish.release();
    // In this order, since what clearing leaves depends on the system, and so may the way to the dish.
    if (!await this.frontend.set([["DTV_DELIVERY_SYSTEM", systemValue(tuning.system)], ["DTV_CLEAR"]])) {
      return false;
    }
    if (lna !== undefined && !await this.frontend.set([["DTV_LNA", Number(lna)]])) {
      this.#noticeOnce("The tuner cannot switch its amplifier: trying without");
    }
    if (dish) {
      await this.#dish.select(dish, afresh);
      // On its way the dish passes other satellites, which may use the same frequency.
      for (let leftMs; !stop.aborted && (leftMs = this.#dish.arrivalMs.earliest - performance.now()) > 0;) {
        await this.frontend.nextEvent(Math.ceil(Math.min(leftMs, STATUS_INTERVAL_MS)));
      }
    }
    return !stop.aborted && await this.frontend.set([...tuningProperties(tuning, tunerHz), ["DTV_TUNE"]]);
  }

  #report(status: StatusBit[]): void {
    this.status = status;
    this.hasLocked ||= status.includes("lock");
    for (const user of this.users) user.onChange?.();
  }

  #notice(message: string): void {
    // Users often share a listener, which should hear it once.
    for (const listener of new Set([...this.users].map((user) => user.onNotice))) listener?.(message);
  }

  #noticeOnce(message: string): void {
    if (!this.#told.has(message)) this.#notice(message);
    this.#told.add(message);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await using _frontend = this.frontend;
    this.stop();
    await this.#running;
    if (this.plan?.dish?.unicable) await this.#dish.release();
  }
}
