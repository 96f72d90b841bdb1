// One of an HDHomeRun's tuners: one connection, shared by its users and kept up while it has any.
import { BackOff } from "../../base/back_off.ts";
import type { YagiError } from "../../base/errors.ts";
import { toYagiError } from "../../base/to_yagi_error.ts";
import { SubscriberPipe } from "../../network/subscriber_pipe.ts";
import { placeOf, type Tuning } from "../../types/tuning.ts";
import type { FrontendInfo, LockOptions, Plan, Tuner, TunerStream, TunerUser } from "../backend.ts";
import { sameMultiplex } from "../same_multiplex.ts";
import type { SignalReading } from "../signal_reading.ts";
import { waitUntil } from "../wait_until.ts";
import { streamError, type TunerStatus, tuningOf } from "./answers.ts";
import { type HdHomeRun, readStatus, readStatusByControl } from "./device.ts";
import { receive, STREAM_TIMEOUTS, type StreamTimeouts } from "./stream.ts";

const FIRST_RETRY_MS = 100;
const MAX_RETRY_MS = 2000;
/** An empty channel's noise has some strength too. This is libhdhomerun's limit. */
const MIN_SIGNAL_PERCENT = 35;

function statusOf(statuses: TunerStatus[], tuning: Tuning): TunerStatus | undefined {
  return statuses.find(({ number, frequencyHz = 0 }) =>
    tuning.lineupNumber ? number === tuning.lineupNumber : sameMultiplex(tuning, { ...tuning, frequencyHz })
  );
}

export class HdHomeRunTuner implements Tuner {
  readonly users: Set<TunerUser> = new Set();
  plan: Plan | undefined;
  hasLocked = false;
  isLocked = false;
  readonly #pipes = new Set<SubscriberPipe>();
  /** Why the last request brought nothing. A new object for each. */
  #refusal: YagiError | undefined;
  #stop = new AbortController();
  #running: Promise<void> = Promise.resolve();

  constructor(
    private device: HdHomeRun,
    readonly info: FrontendInfo,
    private readonly locate: () => Promise<HdHomeRun | null>,
    private readonly timeouts: StreamTimeouts = STREAM_TIMEOUTS,
  ) {}

  isPresent(): Promise<boolean> {
    return Promise.resolve(true);
  }

  start(plan?: Plan): void {
    if (!plan && this.isLocked) return;
    const { tuning } = this.plan = plan ?? this.plan!;
    this.#stop.abort();
    const { signal } = this.#stop = new AbortController();
    this.hasLocked = this.isLocked = false;
    this.#refusal = undefined;
    this.#running = this.#running.then(() => this.#keepReceiving(tuning, signal));
  }

  /** A stream that flows is kept until the pool closes the tuner, as the next channel may be in it. */
  stop(): void {
    if (!this.isLocked) this.#stop.abort();
  }

  async #keepReceiving(tuning: Tuning, stop: AbortSignal): Promise<void> {
    const backOff = new BackOff(FIRST_RETRY_MS, MAX_RETRY_MS);
    while (!stop.aborted) {
      try {
        for await (const bytes of receive(this.device, tuning, this.timeouts, stop)) {
          if (stop.aborted) return;
          if (!this.isLocked) this.#setLocked(true, tuning);
          for (const pipe of this.#pipes) pipe.push(bytes);
        }
      } catch (error) {
        if (stop.aborted) return;
        this.#refusal = toYagiError(error);
        this.#setLocked(false, tuning);
      }
      if (!this.users.size) return;
      await backOff.wait(stop);
      if (this.#refusal?.code === "network" && !stop.aborted) await this.#relocate(stop);
    }
  }

  /** It may have restarted with another address. The search may outlast the tuner. */
  async #relocate(stop: AbortSignal): Promise<void> {
    const stopped = Promise.withResolvers<null>();
    const onAbort = (): void => stopped.resolve(null);
    stop.addEventListener("abort", onAbort);
    this.device = await Promise.race([this.locate(), stopped.promise]) ?? this.device;
    stop.removeEventListener("abort", onAbort);
  }

  #setLocked(isLocked: boolean, tuning: Tuning): void {
    if (this.hasLocked && isLocked !== this.isLocked) {
      const news = isLocked ? "is back" : "is lost: waiting for it";
      // Users often share a listener, which is called only once.
      for (const listener of new Set([...this.users].map((user) => user.onNotice))) {
        listener?.(`The signal of ${placeOf(tuning)} from ${this.device.name} ${news}`);
      }
    }
    this.isLocked = isLocked;
    this.hasLocked ||= isLocked;
    for (const user of this.users) user.onChange?.();
  }

  async openStream(user: TunerUser, tuning: Tuning, options: LockOptions): Promise<TunerStream> {
    const { signal, waitForLock = true, lockTimeoutMs = Infinity } = options;
    const pipe = new SubscriberPipe((message) => user.onNotice?.(message), () => {});
    const close = (): Promise<void> => (this.#pipes.delete(pipe), pipe[Symbol.asyncDispose]());
    await using onFailure = new AsyncDisposableStack();
    onFailure.defer(close);
    // A meter does not read its stream, which would only pile up.
    if (waitForLock) this.#pipes.add(pipe);

    const before = this.#refusal;
    const deadlineMs = performance.now() + (waitForLock ? lockTimeoutMs : this.timeouts.busyAnswerMs);
    await waitUntil(this, user, signal, () => this.isLocked || this.#refusal !== before, () => deadlineMs);
    if (!this.isLocked) {
      const refusal = this.#refusal ?? streamError(503, "807", this.device.name, placeOf(tuning));
      if (waitForLock || refusal.code !== "no-signal") throw refusal;
    }
    onFailure.move();
    return {
      streamHandle: { fd: pipe.fd, name: this.device.name, live: true, network: true },
      signal: () => this.#readSignal(tuning),
      detectedTuning: () => this.#detectTuning(tuning),
      [Symbol.asyncDispose]: close,
    };
  }

  async #readSignal(tuning: Tuning): Promise<SignalReading> {
    const { strengthPercent = null, qualityPercent = null } =
      statusOf(await readStatus(this.device), tuning) ?? {};
    return {
      locked: this.isLocked,
      status: this.isLocked
        ? ["signal", "carrier", "viterbi", "sync", "lock"]
        : (strengthPercent ?? 0) >= MIN_SIGNAL_PERCENT
        ? ["signal"]
        : [],
      ...{ strengthPercent, cnrPercent: qualityPercent, strengthDbm: null, cnrDb: null },
      ...{ ber: null, berBefore: null, berAfter: null, per: null, layers: [] },
      raw: { snr: null, ber: null, uncorrectedBlocks: null },
    };
  }

  /** The device is given only a frequency, so it locks on DVB-T2 when a scan tries DVB-T. */
  async #detectTuning(tuning: Tuning): Promise<Tuning> {
    const modulation = statusOf(await readStatusByControl(this.device), tuning)?.modulation;
    return (!tuning.lineupNumber && tuningOf(modulation ?? "", tuning.frequencyHz)) || tuning;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#stop.abort();
    await this.#running;
  }
}
