// Channels as streams for network viewers.
import { TunerBusyError, YagiError } from "../../pipeline/base/errors.ts";
import { unlessAborted } from "../../pipeline/base/unless_aborted.ts";
import type { Relay, RelayLimits } from "../../pipeline/record/relay.ts";
import { VIEWER_LIMITS, type ViewerStream } from "../../pipeline/record/service_broadcast.ts";
import { sameMultiplex } from "../../pipeline/tuner/same_multiplex.ts";
import type { TunerManager } from "../../pipeline/tuner/tuner_manager.ts";
import type { TunerSource, UrlSource } from "../../pipeline/types/source.ts";
import type { Channel } from "../channels/channel.ts";
import { sourceOfChannel } from "../channels/resolve_source.ts";
import type { TunedMultiplexes } from "../guide/tuned_multiplexes.ts";
import type { Configuration } from "../settings/load_settings.ts";

type LiveSource = TunerSource | UrlSource;

export interface StreamLimits extends RelayLimits {
  /** A refused viewer waits this long for another to leave: players open the next channel before they close the last. */
  zapWaitMs: number;
  /** A multiplex is kept this long after its last use, for a player that opens it again. Anyone may take its tuner. */
  lingerMs: number;
  /** For the first keyframe. It is enough for a rotor to turn. */
  startTimeoutMs: number;
}

const LIMITS: StreamLimits = {
  ...VIEWER_LIMITS,
  // A whole group of pictures of 2 s, and the keyframe after it.
  keptMs: 2750,
  zapWaitMs: 1500,
  lingerMs: 500,
  startTimeoutMs: 60_000,
};

interface Owner {
  configuration: Configuration;
  tuners: TunerManager;
  multiplexes: TunedMultiplexes;
}

function isSame(a: LiveSource, b: LiveSource): boolean {
  if (a.kind === "url" || b.kind === "url") return a.kind === "url" && b.kind === "url" && a.url === b.url;
  return a.adapter === b.adapter && a.server === b.server && sameMultiplex(a.tuning, b.tuning);
}

function isBusy(error: unknown): boolean {
  return error instanceof YagiError && error.code === "busy";
}

/** While it exists, the last seconds of what the television and the recordings have tuned are kept too. */
export class LiveStreams implements AsyncDisposable {
  readonly #limits: StreamLimits;
  readonly #relays = new Set<Relay>();
  readonly #lingerTimers = new Map<Relay, ReturnType<typeof setTimeout>>();
  /** Subscriptions of others that have been followed once. A failure is not tried again. */
  readonly #followed = new WeakSet<object>();
  readonly #channels = new Map<ViewerStream, Channel>();
  readonly #watching: Disposable;
  readonly #closed = new AbortController();
  #relayClass: typeof Relay | undefined;
  #nextIdle = Promise.withResolvers<void>();

  constructor(private readonly owner: Owner, limits: Partial<StreamLimits> = {}) {
    this.#limits = { ...LIMITS, ...limits };
    this.#watching = owner.tuners.onChange(() => this.#review());
    this.#review();
  }

  /** What is being watched: one for each viewer. */
  get channels(): Channel[] {
    return [...this.#channels.values()];
  }

  /**
   * Resolves when the first keyframe can be read. `signal` aborts only the start.
   *
   * @throws {YagiError} "busy" if no tuner is free, or why the channel cannot be received.
   */
  async open(channel: Channel, signal?: AbortSignal): Promise<ViewerStream> {
    const { startTimeoutMs, zapWaitMs } = this.#limits;
    using timers = new DisposableStack();
    const late = new AbortController();
    const failure = new YagiError("no-signal", "The channel sends no picture or sound: try another");
    timers.adopt(setTimeout(() => late.abort(failure), startTimeoutMs), clearTimeout);
    const stop = AbortSignal.any([late.signal, this.#closed.signal, ...signal ? [signal] : []]);
    await this.#load();
    let zapWait: Promise<boolean> | undefined;
    while (true) {
      const someoneLeft = this.#nextIdle.promise.then(() => true);
      const hadRivals = this.#hasTunedViewers();
      try {
        return await this.#join(channel, stop);
      } catch (error) {
        if (!isBusy(error) || !hadRivals) throw error;
        zapWait ??= new Promise((resolve) =>
          timers.adopt(setTimeout(() => resolve(false), zapWaitMs), clearTimeout)
        );
        if (!await unlessAborted(Promise.race([zapWait, someoneLeft]), stop)) throw error;
      }
    }
  }

  async #load(): Promise<void> {
    this.#relayClass ??= (await import("../../pipeline/record/relay.ts")).Relay;
  }

  #hasTunedViewers(): boolean {
    return this.#relays.values().some(({ source, viewerCount }) =>
      source.kind === "tuner" && viewerCount > 0
    );
  }

  async #join(channel: Channel, signal: AbortSignal): Promise<ViewerStream> {
    signal.throwIfAborted();
    const { source, selection } = sourceOfChannel(channel, this.owner.configuration);
    if (source.kind !== "tuner" && source.kind !== "url") {
      throw new YagiError("unsupported", "That channel is not a broadcast: choose another");
    }
    let relay = this.#find(source);
    if (!relay?.isClaimed) {
      relay?.close();
      relay = this.#add(source, true);
    }
    this.#stopLingering(relay);
    relay.tapSections(() => this.owner.multiplexes.publish(channel).onSections);
    const { stream, started } = relay.join(selection, source.kind === "tuner" ? source.expected : undefined);
    try {
      await unlessAborted(started, signal);
    } catch (error) {
      stream[Symbol.dispose]();
      throw error;
    }
    this.#channels.set(stream, channel);
    stream.ended.then(() => this.#channels.delete(stream));
    return stream;
  }

  #find(source: LiveSource): Relay | undefined {
    return this.#relays.values().find((relay) => relay.isShareable && isSame(relay.source, source));
  }

  #add(source: LiveSource, forViewer: boolean): Relay {
    const onIdle = (): void => {
      // One that was refused has freed nothing.
      if (relay.hasStarted) {
        this.#nextIdle.resolve();
        this.#nextIdle = Promise.withResolvers();
      }
      this.#review();
    };
    const { tuners } = this.owner;
    const relay: Relay = new this.#relayClass!(source, forViewer, { tuners, limits: this.#limits, onIdle });
    this.#relays.add(relay);
    relay.closed.then(() => {
      this.#stopLingering(relay);
      this.#relays.delete(relay);
    });
    return relay;
  }

  /** Follows the sources of the television and the recordings, and lets go of what nobody needs. */
  #review(): void {
    if (this.#closed.signal.aborted) return;
    const others = this.owner.tuners.subscriptions.filter(({ isShareable, priority }) =>
      isShareable && (priority === "watching" || priority === "recording")
    );
    if (others.length && !this.#relayClass) return void this.#load().then(() => this.#review());
    for (const other of others) {
      if (this.#find(other.source) || this.#followed.has(other)) continue;
      this.#followed.add(other);
      this.#add(other.source, false);
    }
    for (const other of this.owner.tuners.subscriptions) {
      if (!others.includes(other)) this.#followed.delete(other);
    }
    for (const relay of this.#relays) {
      if (relay.isClosed) continue;
      if (relay.viewerCount > 0 || others.some(({ source }) => isSame(source, relay.source))) {
        this.#stopLingering(relay);
      } else if (relay.source.kind === "url" || !relay.hasStarted) relay.close();
      else if (!this.#lingerTimers.has(relay)) {
        this.#lingerTimers.set(relay, setTimeout(() => relay.close(), this.#limits.lingerMs));
      }
    }
  }

  #stopLingering(relay: Relay): void {
    clearTimeout(this.#lingerTimers.get(relay));
    this.#lingerTimers.delete(relay);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#closed.abort(new TunerBusyError("Yagi is stopping: try again when it has started"));
    this.#watching[Symbol.dispose]();
    for (const stream of this.#channels.keys()) stream[Symbol.dispose]();
    for (const relay of this.#relays) relay.close();
    await Promise.all([...this.#relays].map(({ closed }) => closed));
  }
}
