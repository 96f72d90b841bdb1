// One open frontend. While it has users it is kept on their multiplex.
import type { DvbDevice } from "../../../ffi/dvb/device.ts";
import type { Frontend, StatusBit } from "../../../ffi/dvb/frontend.ts";
import { SatelliteControl } from "../../../ffi/dvb/satellite_control.ts";
import { YagiError } from "../../base/errors.ts";
import { toYagiError } from "../../base/to_yagi_error.ts";
import { megahertz, type Tuning } from "../../types/tuning.ts";
import type { FrontendInfo, LockOptions, Tuner, TunerStream, TunerUser } from "../backend.ts";
import { tunerGone } from "./list_frontends.ts";
import { contradicts, dependsOnCommand, isSuspect, type MultiplexIds } from "./multiplex_check.ts";
import { MultiplexMonitor } from "./multiplex_monitor.ts";
import { openStream, slowLockMs, type TuningProgress } from "./open_stream.ts";
import { systemValue, tuningProperties } from "./properties.ts";
import { DishDriver } from "./satellite/dish_driver.ts";
import type { TuningPlan } from "./tuning_plan.ts";

/** Removal raises no event, and some drivers look at a locked signal only once a minute. */
const STATUS_INTERVAL_MS = 500;
/** The demodulator recovers from a short fade by itself. */
const RETUNE_AFTER_LOSS_MS = 2000;
/** Longer than any demodulator takes, so that a try is never cut short. */
const RETUNE_INTERVAL_MS = 8000;
/** When a command to the dish may have been lost. The slowest satellite demodulators allow themselves 3 s. */
const RESEND_MS = 4000;
/** Commands on a shared cable can collide, so they are first repeated sooner, and always at random. */
const UNICABLE_RESEND_MS = 1500;
/** If the same multiplex comes after this many more commands, it is the list that is wrong. */
const MAX_REJECTIONS = 2;

/** How long to wait for lock, when `retunes` tries have failed already. */
export function retuneDelayMs(plan: TuningPlan, retunes: number): number {
  const slowMs = slowLockMs(plan.tuning);
  if (plan.dish?.unicable) {
    return (retunes ? RESEND_MS + slowMs : UNICABLE_RESEND_MS) + UNICABLE_RESEND_MS * Math.random();
  }
  return dependsOnCommand(plan) && !retunes ? RESEND_MS : RETUNE_INTERVAL_MS + slowMs;
}

export class DvbTuner implements Tuner, TuningProgress {
  readonly users: Set<TunerUser> = new Set();
  plan: TuningPlan | undefined;
  status: StatusBit[] = [];
  tunedAtMs: number | undefined;
  hasLocked = false;
  sawSignal = false;
  everSawSignal = false;
  isChecked = false;
  rejections = 0;
  failure: YagiError | undefined;
  readonly #dish: DishDriver;
  readonly #monitor: MultiplexMonitor;
  #lastReceived: { plan: TuningPlan; found: MultiplexIds } | undefined;
  #noticesSent = new Set<string>();
  #stop = new AbortController();
  #running: Promise<void> = Promise.resolve();

  constructor(readonly info: FrontendInfo, readonly frontend: Frontend, private readonly onGone: () => void) {
    this.#dish = new DishDriver(
      new SatelliteControl(frontend.device),
      (message) => this.#noticeOnce(message),
    );
    this.#monitor = new MultiplexMonitor(
      info,
      () => [...this.users].flatMap(({ expected }) => expected ?? []),
      (message) => this.#noticeOnce(message),
    );
  }

  get dependsOnCommand(): boolean {
    return this.plan !== undefined && dependsOnCommand(this.plan);
  }

  openDemux(): Promise<DvbDevice> {
    return this.#monitor.openSubscriberDemux();
  }

  get rotorArrivalMs(): number {
    return this.#dish.arrivalMs.latest;
  }

  get isLocked(): boolean {
    return this.status.includes("lock");
  }

  isPresent(): Promise<boolean> {
    return this.frontend.isPresent();
  }

  openStream(user: TunerUser, tuning: Tuning, options: LockOptions): Promise<TunerStream> {
    return openStream(this, user, tuning, options);
  }

  start(plan?: TuningPlan): void {
    this.stop();
    this.#stop = new AbortController();
    const { signal } = this.#stop;
    const wanted = plan ?? this.plan!;
    this.plan = wanted;
    this.status = [];
    this.tunedAtMs = undefined;
    this.failure = undefined;
    this.hasLocked = false;
    this.sawSignal = false;
    this.isChecked = false;
    this.#noticesSent = new Set();
    this.#running = this.#running.then(() => this.#keepTuned(wanted, !plan, signal)).catch(async (error) => {
      const present = await this.frontend.isPresent();
      if (!present) this.onGone();
      if (signal.aborted) return;
      this.failure = present ? toYagiError(error) : tunerGone(this.frontend.device.path);
      this.#report([]);
    });
  }

  /** Stops monitoring and retuning. The frontend stays as it is. */
  stop(): void {
    this.#stop.abort();
    this.frontend.device.interrupt();
  }

  async #keepTuned(plan: TuningPlan, alreadyThere: boolean, stop: AbortSignal): Promise<void> {
    const where = megahertz(plan.tuning.frequencyHz);
    let retunes = 0;
    const nextTryMs = (): number =>
      Math.max(performance.now(), this.rotorArrivalMs) + retuneDelayMs(plan, retunes);

    const stillLocked = alreadyThere && (await this.frontend.status())?.includes("lock");
    if (!stillLocked && !await this.#tune(plan, false, stop) && !stop.aborted) {
      throw new YagiError(
        "unsupported",
        `The tuner refuses the parameters for ${where}: check the channel list`,
      );
    }
    let retuneAtMs = nextTryMs();
    let wasReset = false;
    let rejectionsLeft = MAX_REJECTIONS;
    let isRejected = false;
    const onPat = (found: MultiplexIds): boolean => {
      if (stop.aborted) return false;
      isRejected = !this.#check(plan, found, rejectionsLeft-- > 0);
      return !isRejected;
    };
    await using monitor = this.#monitor;
    for (let waitMs = 0; !stop.aborted; waitMs = STATUS_INTERVAL_MS) {
      const event = await this.frontend.nextEvent(waitMs);
      // The status in a queued event may be stale.
      const status = await this.frontend.status();
      if (!status && !await this.frontend.isPresent()) throw tunerGone(this.frontend.device.path);
      if (stop.aborted) return;
      if (isRejected) {
        await monitor.stop();
        isRejected = false;
        await this.#tune(plan, true, stop);
        retuneAtMs = nextTryMs();
        continue;
      }
      // The kernel may have restarted the demodulator since the event.
      this.sawSignal ||= [...event ?? [], ...status ?? []].some((bit) =>
        bit !== "timedout" && bit !== "reinit"
      );
      this.everSawSignal ||= this.sawSignal;
      const locked = status?.includes("lock");
      const wasLocked = this.isLocked;
      if (locked) this.#dish.arrivalMs = { earliest: 0, latest: 0 };
      if (locked && !wasLocked && this.hasLocked) this.#notice(`The signal at ${where} is back`);
      if (!locked && wasLocked) {
        this.#notice(`The signal at ${where} is lost: waiting for it`);
        retuneAtMs = performance.now() + RETUNE_AFTER_LOSS_MS;
      }
      this.tunedAtMs ??= performance.now();
      this.#report(status ?? []);
      if (locked) monitor.start(plan.tuning, onPat);

      const reset = [event, status].some((bits) => bits?.includes("reinit"));
      const newlyReset = reset && !wasReset;
      wasReset = reset;
      if (newlyReset) this.#notice(`The tuner was reset: tuning to ${where} again`);
      if (newlyReset || (!locked && performance.now() >= retuneAtMs)) {
        // These commands can be lost too, so what comes next is checked again.
        await monitor.stop();
        if (this.isChecked) rejectionsLeft = MAX_REJECTIONS;
        this.isChecked = false;
        isRejected = false;
        await this.#tune(plan, true, stop);
        retunes++;
        retuneAtMs = nextTryMs();
      }
    }
  }

  /** Whether to stay on the multiplex that has come. If not, the dish is to get its commands again. */
  #check(plan: TuningPlan, found: MultiplexIds, mayReject: boolean): boolean {
    const expected = [...this.users].flatMap((user) => user.expected ?? []);
    if (mayReject && isSuspect(plan, found, expected, this.#lastReceived)) {
      this.rejections++;
      this.tunedAtMs = undefined;
      this.hasLocked = false;
      this.#report([]);
      this.frontend.device.interrupt();
      return false;
    }
    this.#lastReceived = { plan, found };
    this.isChecked = true;
    for (const { expected: all, onNotice } of this.users) {
      const [expected] = [all ?? []].flat();
      if (!expected || !contradicts(found, expected)) continue;
      const remedy = dependsOnCommand(plan) ? "check [[dish]] in the settings, or scan again" : "scan again";
      onNotice?.(
        `The multiplex at ${megahertz(plan.tuning.frequencyHz)} has the id ${found.transportStreamId}, ` +
          `and the channel list says ${expected.transportStreamId}: ${remedy}`,
      );
    }
    this.#report(this.status);
    return true;
  }

  async #tune(plan: TuningPlan, afresh: boolean, stop: AbortSignal): Promise<boolean> {
    const { tuning, tunerHz, dish, lna, unclaimedCapabilities } = plan;
    if (stop.aborted) return false;
    if (unclaimedCapabilities.length) {
      this.#noticeOnce(`${this.info.name} does not claim ${unclaimedCapabilities.join(", ")}: trying anyway`);
    }
    if (!dish) await this.#dish.release();
    // The system comes first: the defaults that DTV_CLEAR sets depend on it, and so may the LNB controls.
    if (!await this.frontend.setSystem(systemValue(tuning.system))) return false;
    if (dish) {
      await this.#dish.select(dish, afresh);
      // On its way the dish passes other satellites, which may use the same frequency.
      while (!stop.aborted) {
        const leftMs = this.#dish.arrivalMs.earliest - performance.now();
        if (leftMs <= 0) break;
        await this.frontend.nextEvent(Math.ceil(Math.min(leftMs, STATUS_INTERVAL_MS)));
      }
    }
    if (stop.aborted) return false;
    const outcome = await this.frontend.tune(tuningProperties(tuning, tunerHz), lna);
    if (outcome === "no-lna") this.#noticeOnce("The tuner cannot switch its amplifier: trying without");
    return outcome !== "refused";
  }

  #report(status: StatusBit[]): void {
    this.status = status;
    this.hasLocked ||= status.includes("lock");
    for (const user of this.users) user.onChange?.();
  }

  #notice(message: string): void {
    // Users often share a listener, which is called only once.
    for (const listener of new Set([...this.users].map((user) => user.onNotice))) listener?.(message);
  }

  #noticeOnce(message: string): void {
    if (!this.#noticesSent.has(message)) this.#notice(message);
    this.#noticesSent.add(message);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await using _frontend = this.frontend;
    this.stop();
    await this.#running;
    if (this.plan?.dish?.unicable) await this.#dish.release();
  }
}
