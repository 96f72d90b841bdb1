// One of a SAT>IP server's tuners. Until it is closed it keeps a session on its users' multiplex.
import { SubscriberPipe } from "../../network/subscriber_pipe.ts";
import { BackOff, sleep } from "../../base/back_off.ts";
import { YagiError } from "../../base/errors.ts";
import { toYagiError } from "../../base/to_yagi_error.ts";
import { unlessAborted } from "../../base/unless_aborted.ts";
import type { RtpPacket } from "../../transport/rtp/rtp_packet.ts";
import { megahertz, type Tuning } from "../../types/tuning.ts";
import type { FrontendInfo, LockOptions, Tuner, TunerStream, TunerUser } from "../backend.ts";
import type { NetworkPlan } from "../network/protocol.ts";
import { waitUntil } from "../wait_until.ts";
import type { SatipServer } from "./find_server.ts";
import { Reception } from "./reception.ts";
import { Refusal, SatipSession } from "./session.ts";
import { parseSignalReport, readingOf } from "./signal_report.ts";
import { tuningQuery } from "./tuning_query.ts";

/** Silences are counted in these, not by the clock, so that a busy main thread does not look like one. */
const TICK_MS = 250;
/** A server reports five times a second, with or without a signal. */
const SILENT_TICKS = 6;
const RETUNE_TICKS = 32;
const LOCK_TIMEOUT_MS = 7000;
const FIRST_RETRY_MS = 100, MAX_RETRY_MS = 4000;
const MIN_PIDS = 8;

export class SatipTuner implements Tuner {
  readonly users: Set<TunerUser> = new Set();
  plan: NetworkPlan | undefined;
  isLocked = false;
  hasLocked = false;
  failure: YagiError | undefined;
  #session: SatipSession | undefined;
  #reception = new Reception(() => {});
  /** By `performance.now()`, when the server accepted the tuning. */
  #tunedAtMs: number | undefined;
  #pids = "";
  #ticksWithoutPackets = 0;
  #ticksWithoutAnything = 0;
  #isInterrupted = false;
  #stop = new AbortController();
  #wake = new AbortController();
  #running: Promise<void> = Promise.resolve();

  constructor(
    readonly info: FrontendInfo,
    private server: SatipServer,
    private readonly locate: () => Promise<SatipServer | null>,
  ) {}

  isPresent(): Promise<boolean> {
    return Promise.resolve(true);
  }

  start(plan?: NetworkPlan): void {
    if (!plan) return;
    this.#stop.abort();
    const { signal } = this.#stop = new AbortController();
    const before = this.#reception;
    this.#reception = new Reception(() => this.#wake.abort());
    this.#reception.follow(this.#session && before);
    this.plan = plan;
    this.isLocked = this.hasLocked = this.#isInterrupted = false;
    this.failure = this.#tunedAtMs = undefined;
    this.#running = this.#running.then(() => this.#keepTuned(plan, signal));
  }

  /** The session stays for as long as the pool keeps the tuner, so that the next user need only retune. */
  stop(): void {}

  onExpectedChanged(): void {
    this.#wake.abort();
  }

  async openStream(user: TunerUser, tuning: Tuning, options: LockOptions): Promise<TunerStream> {
    const reception = this.#reception;
    await using owned = new AsyncDisposableStack();
    const pipe = owned.use(new SubscriberPipe((message) => user.onNotice?.(message), () => {}));
    reception.pipes.add(pipe);
    owned.defer(() => void reception.pipes.delete(pipe));
    this.onExpectedChanged();
    await waitUntil(this, user, options.signal, () => this.#tunedAtMs !== undefined);
    if (options.waitForLock !== false) await this.#waitForLock(user, tuning, options);
    const stream = owned.move();
    return {
      streamHandle: { fd: pipe.fd, name: "the tuner", live: true, network: true },
      signal: () => Promise.resolve(readingOf(reception.report, this.isLocked)),
      detectedTuning: () => Promise.resolve(tuning),
      [Symbol.asyncDispose]: () => stream.disposeAsync(),
    };
  }

  async #waitForLock(user: TunerUser, tuning: Tuning, options: LockOptions): Promise<void> {
    const { signal, lockTimeoutMs = LOCK_TIMEOUT_MS, giveUpWithoutSignalMs = Infinity } = options;
    const startMs = performance.now();
    const deadlineMs = (): number => {
      const { lock, quality } = this.#reception.report ?? {};
      const timeoutMs = lock || quality ? lockTimeoutMs : Math.min(lockTimeoutMs, giveUpWithoutSignalMs);
      return Math.max(startMs, this.#tunedAtMs ?? 0) + timeoutMs;
    };
    await waitUntil(this, user, signal, () => this.isLocked, deadlineMs);
    if (this.isLocked) return;
    const remedy = this.server.transport
      ? "check its aerial or cable, and the channel list"
      : "nothing at all comes from it, so check that no firewall blocks UDP";
    throw new YagiError(
      "no-signal",
      `${this.server.name} has no signal at ${megahertz(tuning.frequencyHz)}: ${remedy}`,
    );
  }

  /** A failure of the first tuning is final, so that another tuner is tried. Later ones are retried. */
  async #keepTuned(plan: NetworkPlan, stop: AbortSignal): Promise<void> {
    const backOff = new BackOff(FIRST_RETRY_MS, MAX_RETRY_MS);
    while (!stop.aborted) {
      try {
        await this.#tune(plan, stop);
        await this.#maintain(plan, stop);
      } catch (caught) {
        if (stop.aborted) return;
        const error = toYagiError(caught);
        if (this.#tunedAtMs === undefined) this.failure = error;
        else this.#interrupt(`${error.message.replace(/: [^:]*$/, "")}: trying again`);
        this.#notifyUsers();
        await this.#endSession();
        if (this.failure) return;
        await backOff.wait(stop);
        if (!(error instanceof Refusal) && !stop.aborted) await this.#relocate(stop);
      }
    }
  }

  /** After a restart it may have another address. */
  async #relocate(stop: AbortSignal): Promise<void> {
    const found = await unlessAborted(this.locate(), stop).catch(() => null);
    if (found && found.server !== this.server.server) this.server = found;
  }

  async #tune(
    plan: NetworkPlan,
    stop: AbortSignal,
    transport = this.server.transport ?? "udp",
  ): Promise<void> {
    const { quirks } = this.server;
    const tuning = tuningQuery(plan, this.info.adapter, quirks);
    if (quirks.needsTeardownToRetune || this.#session?.isBroken) await this.#endSession();
    let isGuessing = false;
    while (true) {
      const isNew = !this.#session;
      const pids = this.#wantedPids(plan);
      const query = `${tuning}&pids=${pids}`;
      try {
        if (isNew) await this.#openSession(transport).setUp(query, stop);
        await this.#session!.play(isNew && !quirks.needsTuningInPlay ? "" : query, stop);
        stop.throwIfAborted();
        this.#pids = pids;
        break;
      } catch (error) {
        // An old session may have been forgotten, or be tied to a tuner of another kind.
        if (stop.aborted) throw error;
        // Not every server says that it is `pids=all` that it refuses.
        const isUnexplained = error instanceof Refusal && error.about === "tuning";
        if (isNew && isUnexplained && pids === "all" && !this.server.transport) {
          quirks.givesWholeMultiplex = false;
          isGuessing = true;
        } else if (isNew && !this.#askForLess(error)) {
          quirks.givesWholeMultiplex ||= isGuessing;
          throw error;
        }
        await this.#endSession();
      }
    }
    this.#reception.retuned();
    this.#tunedAtMs = performance.now();
    this.#ticksWithoutPackets = this.#ticksWithoutAnything = 0;
    this.#notifyUsers();
  }

  /** Whether the refusal may be of the PIDs, and there is less to ask for. */
  #askForLess(error: unknown): boolean {
    const { quirks } = this.server;
    if (!(error instanceof Refusal) || error.about !== "pids") return false;
    if (quirks.givesWholeMultiplex) quirks.givesWholeMultiplex = false;
    else if (quirks.maxPids > MIN_PIDS) quirks.maxPids = Math.max(MIN_PIDS, quirks.maxPids >> 1);
    else return false;
    return true;
  }

  #wantedPids({ tuning }: NetworkPlan): string {
    const { givesWholeMultiplex, maxPids } = this.server.quirks;
    if (givesWholeMultiplex) return "all";
    const expected = [...this.users].flatMap(({ expected }) => expected ?? []);
    return this.#reception.tables.pidsFor(expected, tuning, maxPids).join();
  }

  /** Returns when the server is to be tuned again. */
  async #maintain(plan: NetworkPlan, stop: AbortSignal): Promise<void> {
    while (!stop.aborted && !this.#session!.isBroken) {
      const wake = this.#wake = new AbortController();
      const interrupt = (): void => wake.abort();
      await this.#updatePids(plan, stop);
      await this.#session!.keepAlive(stop);
      stop.throwIfAborted();
      stop.addEventListener("abort", interrupt);
      await sleep(TICK_MS, wake.signal);
      stop.removeEventListener("abort", interrupt);
      if (wake.signal.aborted) continue;
      if (++this.#ticksWithoutPackets >= SILENT_TICKS && this.isLocked) {
        this.#interrupt(`The signal at ${megahertz(plan.tuning.frequencyHz)} is lost: waiting for it`);
      }
      const isSilent = ++this.#ticksWithoutAnything >= SILENT_TICKS;
      const { transport, refusesTcp } = this.server;
      if (isSilent && !transport && !refusesTcp && this.#session!.transport === "udp") {
        await this.#tryTcp(plan, stop);
      } else if (this.#ticksWithoutPackets >= RETUNE_TICKS || (isSilent && this.hasLocked)) return;
    }
  }

  async #updatePids(plan: NetworkPlan, stop: AbortSignal): Promise<void> {
    for (let pids; (pids = this.#wantedPids(plan)) !== this.#pids;) {
      const { quirks } = this.server;
      const tuning = quirks.needsTuningInPlay ? `${tuningQuery(plan, this.info.adapter, quirks)}&` : "";
      try {
        // The whole list, as not every server has `addpids` and `delpids`.
        await this.#session!.play(`${tuning}pids=${pids}`, stop);
        this.#pids = pids;
      } catch (error) {
        if (!this.#askForLess(error)) throw error;
      }
    }
  }

  /** A firewall or NAT may be in the way of UDP. */
  async #tryTcp(plan: NetworkPlan, stop: AbortSignal): Promise<void> {
    await this.#endSession();
    try {
      await this.#tune(plan, stop, "tcp");
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.server.refusesTcp = true;
      await this.#endSession();
      await this.#tune(plan, stop);
    }
  }

  #openSession(transport: "udp" | "tcp"): SatipSession {
    this.#reception.follow(undefined);
    const onAnything = (): void => {
      this.server.transport ??= transport;
      this.#ticksWithoutAnything = 0;
    };
    return this.#session = new SatipSession(this.server, transport, {
      onPackets: (packets) => (onAnything(), this.#onPackets(packets)),
      onRtcp: (bytes) => {
        onAnything();
        this.#reception.report = parseSignalReport(bytes) ?? this.#reception.report;
        if (!this.hasLocked) this.#notifyUsers();
      },
    });
  }

  #onPackets(packets: RtpPacket[]): void {
    if (!this.#reception.push(packets)) return;
    this.#ticksWithoutPackets = 0;
    if (this.isLocked) return;
    if (this.#isInterrupted) {
      this.#notice(`The signal at ${megahertz(this.plan!.tuning.frequencyHz)} is back`);
    }
    this.isLocked = this.hasLocked = true;
    this.#isInterrupted = false;
    this.#notifyUsers();
  }

  #interrupt(message: string): void {
    if (!this.#isInterrupted) this.#notice(message);
    this.#isInterrupted = true;
    this.isLocked = false;
  }

  async #endSession(): Promise<void> {
    const session = this.#session;
    this.#session = this.#reception.report = undefined;
    await session?.[Symbol.asyncDispose]();
  }

  #notifyUsers(): void {
    for (const user of this.users) user.onChange?.();
  }

  #notice(message: string): void {
    for (const listener of new Set([...this.users].map(({ onNotice }) => onNotice))) listener?.(message);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#stop.abort();
    await this.#running;
    await this.#endSession();
  }
}
