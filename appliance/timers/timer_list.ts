// The timers and what they have booked. By itself it records nothing.
import { YagiError } from "../../pipeline/base/errors.ts";
import { SerialQueue } from "../../pipeline/base/serial_queue.ts";
import { toYagiError } from "../../pipeline/base/to_yagi_error.ts";
import type { FrontendInfo } from "../../pipeline/tuner/dvb/list_frontends.ts";
import { runInSlices } from "../base/steps.ts";
import type { Channels } from "../channels/lineup.ts";
import type { ProgrammeGuide } from "../guide/programme_guide.ts";
import { defaultTuners, type TunersOption } from "../../pipeline/source/default_tuners.ts";
import { type Configuration, tunerSetupOf } from "../settings/load_settings.ts";
import type { KeepContext } from "./keep_newest.ts";
import { DAY_MS, localText, MINUTE_MS } from "./local_time.ts";
import type { Plan, Planned } from "./plan.ts";
import { endMsOf } from "./airing.ts";
import { happensOnce, isSameTimer, type Timer, timerFor } from "./timer.ts";
import type { Booking, KeepOutcome, TimerListing, TimerRequest, TimerService } from "./timer_service.ts";
import { TimerStore } from "./timer_store.ts";
import type { Notify } from "../base/notices.ts";

const MAX_TIMERS = 1000;
/** The clock may be wrong, so a timer that was missed goes only when the user sets another, this much later. */
const MISSED_KEPT_MS = 7 * DAY_MS;

export interface TimerListOptions extends TunersOption {
  configuration: Configuration;
  channels(): Promise<Channels>;
  guide: ProgrammeGuide;
  notify: Notify;
  /** For what the viewer need not see. By default `notify`. */
  log?(message: string): void;
  /** Whether a recording is in use, although nobody holds its lock. */
  isInUse?(path: string): boolean;
  /** A series has deleted some of its recordings. */
  onDeleted?(): void;
  /** By default those in /dev/dvb and the network tuners. */
  frontends?(): Promise<FrontendInfo[]>;
}

export class TimerList implements TimerService {
  protected readonly store: TimerStore;
  protected timers: Timer[] = [];
  protected plan: Plan = { planned: [], lost: [] };
  /** How long the last plan took to make. */
  protected planningMs = 0;
  /** What is to be fetched again for the next plan. */
  protected readonly stale = { timers: true, channels: true, frontends: true };
  /** Every change and every new plan runs in here. */
  protected readonly queue = new SerialQueue();
  /** Deleting can take long, and must not hold up the start of a recording. */
  protected readonly deletions = new SerialQueue();
  #channels: Channels = [];
  #frontends: FrontendInfo[] = [];
  #bookings: Booking[] = [];
  #listings: TimerListing[] = [];
  /** The bookings and listings that listeners last got, as JSON. */
  #published = JSON.stringify([[], []]);
  #listedAtMs = 0;
  readonly #reported = new Set<string>();
  readonly #listeners = new Set<() => void>();

  constructor(protected readonly options: TimerListOptions) {
    this.store = new TimerStore(options.configuration.state_dir, options.notify);
  }

  list(): TimerListing[] {
    return [...this.#listings];
  }

  bookings(): readonly Booking[] {
    return this.#bookings;
  }

  watch(listener: () => void): Disposable {
    this.#listeners.add(listener);
    return { [Symbol.dispose]: () => this.#listeners.delete(listener) };
  }

  /** @throws {YagiError} if the timers' file or the channel list cannot be used. */
  load(): Promise<void> {
    return this.queue.run(async () => {
      this.timers = await this.store.read();
      this.stale.timers = false;
      await this.update();
    });
  }

  add(request: TimerRequest): Promise<{ id: number; conflicts: string[] }> {
    return this.queue.run(async () => {
      const { guide } = this.options;
      const timer = timerFor(request, this.nowMs(), guide);
      const timers = await this.store.read();
      const missed = timers.filter((old) => happensOnce(old) && endMsOf(old) < this.nowMs() - MISSED_KEPT_MS);
      const duplicate = timers.find((other) => isSameTimer(other, timer));
      if (!duplicate && timers.length - missed.length >= MAX_TIMERS) {
        throw new YagiError("failed", `There are already ${MAX_TIMERS} timers: remove one`);
      }
      const keyOf = ({ channel, startMs }: Planned): string => `${channel.number} ${startMs}`;
      const known = new Set(this.plan.planned.filter(({ conflict }) => conflict).map(keyOf));
      const id = duplicate?.id ?? await this.store.insert(timer);
      for (const old of missed) await this.store.remove(old.id);
      this.stale.timers = this.stale.frontends = true;
      await this.update();
      const conflicts = this.plan.planned
        .filter((each) =>
          each.conflict && (!known.has(keyOf(each)) || each.timers.some((own) => own.id === id))
        )
        .map(({ title, channel, startMs, conflict }) =>
          `"${title}" on ${channel.name}, ${localText(startMs, guide)}. ${conflict}`
        );
      return { id, conflicts };
    });
  }

  remove(id: number): Promise<void> {
    return this.queue.run(async () => {
      if (!(await this.store.read()).some((timer) => timer.id === id)) {
        throw new YagiError("failed", `There is no timer ${id}: "yagi timers" lists them`);
      }
      await this.store.remove(id);
      this.stale.timers = true;
      await this.update();
    });
  }

  setKeep(id: number, keep: number | null, mode?: "confirmed" | "preview"): Promise<KeepOutcome> {
    return this.deletions.run(async () => {
      const timer = (await this.store.read()).find((timer) => timer.id === id);
      if (timer?.kind !== "series") {
        throw new YagiError("failed", `There is no series with the number ${id}: "yagi timers" lists them`);
      }
      const { findSurplus } = await import("./keep_newest.ts");
      const surplus = keep ? await findSurplus(this.keepContext, id, keep) : [];
      if (mode === "preview" || (surplus.length && !mode)) {
        return { applied: false, deletes: surplus.map(({ recording }) => recording) };
      }
      await this.queue.run(async () => {
        await this.store.setKeep(id, keep);
        this.stale.timers = true;
        await this.update();
      });
      return { applied: true, deletes: surplus.length ? await this.deleteSurplus(id) : [] };
    });
  }

  protected get keepContext(): KeepContext {
    const { configuration, notify, log = notify, isInUse = () => false } = this.options;
    return { store: this.store, library: configuration.recordings, isInUse, log };
  }

  /** Call only inside `deletions.run()`. */
  protected async deleteSurplus(id: number): Promise<KeepOutcome["deletes"]> {
    const timer = (await this.store.read()).find((timer) => timer.id === id);
    const { deleteSurplus } = await import("./keep_newest.ts");
    const deleted = timer ? await deleteSurplus(this.keepContext, timer) : [];
    if (deleted.length) this.options.onDeleted?.();
    return deleted;
  }

  protected nowMs(): number {
    return this.options.guide.nowMs();
  }

  /** Logs each distinct message once, as lasting trouble recurs with every plan. */
  protected report(error: unknown): void {
    const { message } = toYagiError(error);
    if (!this.#reported.has(message)) this.options.notify(message);
    this.#reported.add(message);
  }

  /** After a failure, what was fetched before is used, and the next plan tries again. */
  async #refresh(what: keyof TimerList["stale"], fetch: () => Promise<unknown>): Promise<void> {
    if (!this.stale[what]) return;
    this.stale[what] = false;
    await fetch().catch((error) => {
      this.stale[what] = true;
      this.report(error);
    });
  }

  async #listFrontends(): Promise<FrontendInfo[]> {
    this.#listedAtMs = performance.now();
    if (this.options.frontends) return this.options.frontends();
    const { listTuners } = await import("../../pipeline/tuner/list_tuners.ts");
    const { configuration, tuners = defaultTuners } = this.options;
    return listTuners(tuners, { adapter: configuration.adapter, setup: tunerSetupOf(configuration) });
  }

  /** The guide is about to be read, and may change before the plan is made. */
  protected onPlanning(): void {}

  /** Returns the time that the plan is for. */
  protected async replan(): Promise<number> {
    await this.#refresh("timers", async () => this.timers = await this.store.read());
    if (!this.timers.length) {
      this.plan = { planned: [], lost: [] };
      return this.nowMs();
    }
    const { makePlan } = await import("./plan.ts");
    await this.#refresh("channels", async () => this.#channels = await this.options.channels());
    // Tuners come and go, and at boot they may come after Yagi.
    this.stale.frontends ||= this.plan.planned.some(({ conflict }) => conflict) &&
      performance.now() - this.#listedAtMs > MINUTE_MS;
    await this.#refresh("frontends", async () => this.#frontends = await this.#listFrontends());
    const nowMs = this.nowMs();
    const beganMs = performance.now();
    this.onPlanning();
    const inputs = { ...this.options, channels: this.#channels, frontends: this.#frontends };
    this.plan = await runInSlices(makePlan(this.timers, inputs, nowMs));
    this.planningMs = performance.now() - beganMs;
    return nowMs;
  }

  protected async update(): Promise<void> {
    await this.replan();
    this.publish(this.plan.planned, new Set());
  }

  protected publish(planned: Planned[], recording: Set<Planned>): void {
    const next = new Map<number, Booking>();
    const bookings = planned.map((each) => {
      const { channel, startMs, seconds, title, timers } = each;
      const conflict = recording.has(each) ? null : each.conflict;
      const booking = {
        timerId: timers[0].id,
        timerIds: timers.map(({ id }) => id),
        channel,
        startMs,
        seconds,
        title,
        recording: recording.has(each),
        conflict,
        cause: conflict ? each.cause : null,
      };
      for (const { id } of timers) if (!next.has(id)) next.set(id, { ...booking, timerId: id });
      return booking;
    });
    const listings = this.timers.map((timer) => this.#listingOf(timer, next.get(timer.id) ?? null))
      .sort((a, b) => (a.next?.startMs ?? Number.MAX_VALUE) - (b.next?.startMs ?? Number.MAX_VALUE));
    const published = JSON.stringify([bookings, listings]);
    if (published === this.#published) return;
    this.#bookings = bookings;
    this.#listings = listings;
    this.#published = published;
    for (const listener of this.#listeners) listener();
  }

  #listingOf(timer: Timer, next: Booking | null): TimerListing {
    const { id, kind, channel, weekdays, keep } = timer;
    const channelName = channel && (next?.channel.name ?? channel.name);
    const listing = {
      id,
      kind,
      title: timer.title || next?.title || channelName || "",
      channelName,
      weekdays,
      keep,
      next,
    };
    if (next) return listing;
    if (this.plan.lost.includes(timer)) {
      return { ...listing, idle: "channel-lost", note: "Its channel is not in the list" };
    }
    if (kind === "series") return { ...listing, idle: "no-episode", note: "No new episode is in the guide" };
    return {
      ...listing,
      idle: "missed",
      note: `Missed, or cut short, on ${localText(timer.startMs, this.options.guide)}`,
    };
  }
}
