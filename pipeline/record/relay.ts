// The main thread's half of the output for network viewers: one multiplex or URL, and its subscription.
import { YagiError } from "../base/errors.ts";
import type { ServiceSelection } from "../transport/service.ts";
import type { GuideSection } from "../transport/guide/section_tap.ts";
import type { TunerManager, TunerSubscription } from "../tuner/tuner_manager.ts";
import type { ExpectedIds, TunerSource, UrlSource } from "../types/source.ts";
import type { Subscription } from "../types/subscription.ts";
import type { FeedReport, RelayCommand } from "./messages.ts";
import { type FeedListener, linkRecorder, type RecorderLink } from "./recorder_link.ts";
import { ServiceBroadcast, type ViewerLimits, type ViewerStream } from "./service_broadcast.ts";

/** Without viewers, it gives way to everything, even to pre-tuning. */
const IDLE_CLAIM = { priority: "pretune", order: Number.MAX_SAFE_INTEGER } as const;

/** For a message to reach the other thread, and for the kept packets' granularity. */
const HANDOVER_MS = 500;

export interface RelayLimits extends ViewerLimits {
  /** How much of the past is kept for a service's first viewer. */
  keptMs: number;
}

export interface RelayOptions {
  tuners: TunerManager;
  limits: RelayLimits;
  /** Called when its last viewer has left, and when it has closed. */
  onIdle(): void;
}

interface Output {
  id: number;
  key: string;
  selection: ServiceSelection;
  expected?: ExpectedIds;
  broadcast: ServiceBroadcast;
  started: PromiseWithResolvers<void>;
  /** Runs while it has no viewers. */
  removal?: ReturnType<typeof setTimeout>;
}

export interface Joined {
  stream: ViewerStream;
  /** Resolves when there is something to read. Rejects with the reason if there never will be. */
  started: Promise<void>;
}

export class Relay implements FeedListener {
  /** Resolves when its subscription has been given back. */
  readonly closed: Promise<void>;
  /** It has been subscribed with a viewer's priority, or has its tuner already. */
  isClaimed: boolean;
  readonly #outputs = new Map<number, Output>();
  readonly #closing = new AbortController();
  readonly #feedEnded = Promise.withResolvers<void>();
  #subscription: Subscription | TunerSubscription | undefined;
  #link: RecorderLink | undefined;
  #lastOutputId = 0;
  #onSections: ((sections: GuideSection[]) => void) | undefined;
  #isFile = false;
  #isFeedWaiting = false;

  /** Unless `forViewer`, it only follows a tuner or a connection that someone else has. */
  constructor(
    readonly source: TunerSource | UrlSource,
    forViewer: boolean,
    private readonly options: RelayOptions,
  ) {
    this.isClaimed = forViewer;
    this.closed = this.#run().finally(options.onIdle);
  }

  get isClosed(): boolean {
    return this.#closing.signal.aborted;
  }

  /** A file is read from its start for each viewer. */
  get isShareable(): boolean {
    return !this.isClosed && !this.#isFile;
  }

  get hasStarted(): boolean {
    return this.#link !== undefined;
  }

  get viewerCount(): number {
    return this.#outputs.values().reduce((sum, { broadcast }) => sum + broadcast.viewerCount, 0);
  }

  /** From now on, the guide's sections go to the function that `open` returns. */
  tapSections(open: () => (sections: GuideSection[]) => void): void {
    if (this.#onSections) return;
    this.#onSections = open();
    this.#send({ type: "relay-sections" });
  }

  join(selection: ServiceSelection, expected?: ExpectedIds): Joined {
    const key = JSON.stringify(selection.service ?? selection.pids ?? null);
    const output = this.#outputs.values().find((each) => each.key === key) ??
      this.#addOutput(key, selection, expected);
    const stream = output.broadcast.join();
    if (output.removal !== undefined) this.#setWatched(output, true);
    this.#updateClaim();
    return { stream, started: output.started.promise };
  }

  /** Its viewers' streams end. Those that have not started get the failure. */
  close(failure: unknown = new YagiError("no-signal", "The stream has ended: try again")): void {
    if (this.isClosed) return;
    this.#send({ type: "relay-close" });
    this.#closing.abort();
    for (const output of this.#outputs.values()) this.#endOutput(output, failure);
  }

  onReport(report: FeedReport): void {
    const output = "outputId" in report ? this.#outputs.get(report.outputId) : undefined;
    switch (report.type) {
      case "relay-batch":
        output?.broadcast.push(report.bytes, report.keyframeAt);
        return output?.started.resolve();
      case "relay-failed":
        return output && this.#endOutput(output, new YagiError(report.failure.code, report.failure.message));
      case "relay-waiting":
        this.#isFeedWaiting = true;
        return this.#askForMore();
      case "sections":
        return this.#onSections?.(report.sections);
      case "relay-ended":
        this.close(report.failure && new YagiError(report.failure.code, report.failure.message));
        return this.#feedEnded.resolve();
    }
  }

  onCrash(message: string): void {
    this.onReport({ type: "relay-ended", failure: { code: "failed", message } });
  }

  async #run(): Promise<void> {
    try {
      await using subscription = await this.options.tuners.subscribe(this.source, {
        ...this.isClaimed ? { priority: "streaming" } : IDLE_CLAIM,
        isPassive: () => (!this.isClaimed || this.hasStarted) && this.viewerCount === 0,
        signal: this.#closing.signal,
        onLost: (failure) => this.close(failure),
      });
      if (this.isClosed) return;
      const { streamHandle } = subscription;
      this.#subscription = subscription;
      this.#isFile = !streamHandle.live && !streamHandle.endless;
      this.isClaimed = true;
      const link = this.#link = linkRecorder(streamHandle, this, this.options.tuners.isHeadless);
      const setup: RelayCommand[] = this.#onSections ? [{ type: "relay-sections" }] : [];
      for (const { id, selection } of this.#outputs.values()) {
        setup.push({ type: "relay-add", outputId: id, selection });
      }
      link.send({
        type: "relay",
        feedId: link.feedId,
        streamHandle,
        setup,
        keptMs: this.options.limits.keptMs,
      });
      this.#updateClaim();
      await this.#feedEnded.promise;
      link.close();
    } catch (error) {
      this.close(error);
    }
  }

  #send(command: RelayCommand): void {
    if (!this.isClosed) this.#link?.send({ ...command, feedId: this.#link.feedId });
  }

  #addOutput(key: string, selection: ServiceSelection, expected?: ExpectedIds): Output {
    const broadcast: ServiceBroadcast = new ServiceBroadcast(this.options.limits, () => {
      if (broadcast.viewerCount === 0) this.#onUnwatched(output);
      else this.#askForMore();
    });
    const started = Promise.withResolvers<void>();
    // Its viewers may all have left.
    started.promise.catch(() => {});
    const output: Output = { id: ++this.#lastOutputId, key, selection, expected, broadcast, started };
    this.#outputs.set(output.id, output);
    this.#send({ type: "relay-add", outputId: output.id, selection });
    return output;
  }

  /** The feed has kept none of its pictures, so it goes on until the feed has a group of them again. */
  #onUnwatched(output: Output): void {
    if (!this.#outputs.has(output.id)) return;
    if (!this.hasStarted) return this.#removeOutput(output);
    this.#setWatched(output, false);
    this.#updateClaim();
    if (this.viewerCount === 0) this.options.onIdle();
  }

  #setWatched(output: Output, isWatched: boolean): void {
    clearTimeout(output.removal);
    const waitMs = this.options.limits.keptMs + HANDOVER_MS;
    output.removal = isWatched ? undefined : setTimeout(() => this.#endOutput(output), waitMs);
    this.#send({ type: "relay-watched", outputId: output.id, isWatched });
  }

  #endOutput(output: Output, failure?: unknown): void {
    output.started.reject(failure);
    this.#removeOutput(output);
    output.broadcast.end();
  }

  #removeOutput({ id, removal }: Output): void {
    clearTimeout(removal);
    if (!this.#outputs.delete(id)) return;
    this.#send({ type: "relay-remove", outputId: id });
    this.#updateClaim();
    if (removal === undefined && this.viewerCount === 0) this.options.onIdle();
  }

  #updateClaim(): void {
    const subscription = this.#subscription;
    if (!subscription || !("setPriority" in subscription)) return;
    if (this.viewerCount) subscription.setPriority("streaming");
    else subscription.setPriority(IDLE_CLAIM.priority, IDLE_CLAIM.order);
    // The first are passed where a filter cannot pass all.
    const outputs = [...this.#outputs.values()].sort((a, b) =>
      b.broadcast.viewerCount - a.broadcast.viewerCount
    );
    subscription.setExpected(outputs.flatMap(({ expected }) => expected ?? []));
  }

  /** A file is read only as fast as it is watched. */
  #askForMore(): void {
    if (!this.#isFeedWaiting) return;
    const aheadBytes = this.options.limits.maxLagBytes / 4;
    if (this.#outputs.values().some(({ broadcast }) => broadcast.lagBytes > aheadBytes)) return;
    this.#isFeedWaiting = false;
    this.#send({ type: "relay-more" });
  }
}
