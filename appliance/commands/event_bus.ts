// Tells front ends what has changed. It watches nothing while nobody listens.
import type { Core, CoreEvent } from "../core/core.ts";
import type { ApiEvent, TelevisionStatus } from "./api_types.ts";

type Topic = "parental" | "channels" | "guide" | "timers" | "recordings" | "status";

/** The least time between two events of a topic. A broadcast guide changes all the time. */
const GAPS_MS: Record<Topic, number> = {
  channels: 100,
  guide: 5000,
  parental: 100,
  timers: 100,
  recordings: 250,
  status: 50,
};
/** A position this far from where playing would have taken it has been jumped to. */
const JUMP_SECONDS = 2;
const MAX_WAIT_MS = 3_600_000;

export interface ViewerState {
  status(): TelevisionStatus;
  /** Calls `listener` whenever the status may have changed. */
  watch(listener: () => void): Disposable;
}

function isNews(before: TelevisionStatus, after: TelevisionStatus): boolean {
  const steady = (status: TelevisionStatus): string =>
    JSON.stringify({ ...status, nowMs: 0, positionSeconds: 0 });
  const playedSeconds = before.speed * (after.nowMs - before.nowMs) / 1000;
  return steady(before) !== steady(after) ||
    Math.abs(after.positionSeconds - before.positionSeconds - playedSeconds) > JUMP_SECONDS;
}

export class EventBus {
  readonly #listeners = new Set<{ listener: (event: ApiEvent) => void }>();
  /** The topics that are within their gap, and whether they have changed again. */
  readonly #gaps = new Map<Topic, { timer: ReturnType<typeof setTimeout>; isDue: boolean }>();
  #watching: DisposableStack | null = null;
  #status: TelevisionStatus | null = null;
  #programmeTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly core: Core, private readonly viewer?: ViewerState) {}

  /** Core must have been started. */
  listen(listener: (event: ApiEvent) => void): Disposable {
    const entry = { listener };
    this.#listeners.add(entry);
    this.#watching ??= this.#watch();
    return {
      [Symbol.dispose]: (): void => {
        this.#listeners.delete(entry);
        if (this.#listeners.size) return;
        this.#watching?.dispose();
        this.#watching = null;
      },
    };
  }

  publish(event: ApiEvent): void {
    for (const { listener } of this.#listeners) listener(event);
  }

  #watch(): DisposableStack {
    const { core, viewer } = this;
    const watching = new DisposableStack();
    watching.use(core.listen((event) => this.#onCoreEvent(event)));
    watching.use(core.lists.listenToMarks(() => this.changed("channels")));
    watching.use(core.guide.watch(() => this.changed("guide", "status")));
    watching.use(core.timers.watch(() => this.changed("timers", "status")));
    watching.use(viewer?.watch(() => this.changed("status")));
    watching.defer(() => {
      for (const { timer } of this.#gaps.values()) clearTimeout(timer);
      this.#gaps.clear();
      clearTimeout(this.#programmeTimer);
    });
    if (viewer) this.#noteStatus(viewer.status());
    return watching;
  }

  #onCoreEvent(event: CoreEvent): void {
    if (event.type !== "message") return this.changed(event.type);
    this.publish({ type: "notice", code: event.code ?? null, message: event.message });
    this.changed("recordings", "status");
  }

  /** The event comes once the present task is done, or at the end of the topic's gap. */
  changed(...topics: Topic[]): void {
    for (const topic of this.#watching ? topics : []) {
      const gap = this.#gaps.get(topic);
      if (gap) gap.isDue = true;
      else this.#wait(topic, 0, true);
    }
  }

  #wait(topic: Topic, delayMs: number, isDue: boolean): void {
    const timer = setTimeout(() => {
      if (!this.#gaps.get(topic)?.isDue) return this.#gaps.delete(topic);
      this.#wait(topic, GAPS_MS[topic], false);
      if (topic === "status") this.#publishStatus();
      else this.publish({ type: topic });
    }, delayMs);
    this.#gaps.set(topic, { timer, isDue });
  }

  #publishStatus(): void {
    if (!this.viewer) return;
    const [before, status] = [this.#status!, this.viewer.status()];
    this.#noteStatus(status);
    // A recording that has been left has a new resume point.
    if (before.title !== null && status.title !== before.title) this.changed("recordings");
    if (isNews(before, status)) this.publish({ type: "status", status });
  }

  /** Nothing else happens when one programme gives way to the next. */
  #noteStatus(status: TelevisionStatus): void {
    const { now, next, nowMs } = this.#status = status;
    const changeMs = now ? now.startMs + now.seconds * 1000 : next?.startMs;
    clearTimeout(this.#programmeTimer);
    if (changeMs === undefined) return;
    this.#programmeTimer = setTimeout(() => this.changed("status"), Math.min(changeMs - nowMs, MAX_WAIT_MS));
  }
}
