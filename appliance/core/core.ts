// Everything that works without a viewer: channels, guide, timers, recordings and tuners. It has no Player.
import { resolve } from "node:path";
import type { Recording } from "../../pipeline/record/recorder.ts";
import type { Candidate } from "../../pipeline/scan/scan_queue.ts";
import { createTunerManager } from "../../pipeline/source/default_tuners.ts";
import type { RecordingInfo } from "../../pipeline/storage/library.ts";
import type { TunerManager } from "../../pipeline/tuner/tuner_manager.ts";
import type { NoticeCode } from "../base/notices.ts";
import { say } from "../base/terminal.ts";
import type { Lineup } from "../channels/lineup.ts";
import { LineupService } from "../channels/lists/lineup_service.ts";
import type { LogoStore } from "../channels/logos/logo_store.ts";
import { Guide } from "../guide/guide.ts";
import { visitIdleMultiplexes, type VisitTimes } from "../guide/idle_visits.ts";
import { TunedMultiplexes } from "../guide/tuned_multiplexes.ts";
import { InstantRecordings } from "../recordings/instant_recordings.ts";
import { recordingIdOf } from "../recordings/recording_id.ts";
import type { Configuration } from "../settings/load_settings.ts";
import { rememberNetworkTuners } from "../settings/network_tuners.ts";
import { SettingsStore, type StoreOptions } from "../settings/settings_store.ts";
import { type RunningTimers, runTimers, type TimerClock } from "../timers/run_timers.ts";
import type { LiveStreams, StreamLimits } from "./live_streams.ts";
import { ParentalControl } from "./parental/parental_control.ts";
import { Refresher, type RefreshTimes } from "./refresher.ts";
import type { CoreScan, CoreScanOptions } from "./scan.ts";

/** A player on the network may close its connection while it is paused, or has read ahead. */
const STREAMED_IN_USE_MS = 60 * 60_000;

export interface CoreOptions {
  /** It runs for ever, as a kiosk does. Idle tuners then gather the guide, unless `guide_scan` forbids it. */
  unattended?: boolean;
  /** For a process that already uses a tuner. By default Core makes its own. */
  tuners?: TunerManager;
  /** In place of the box's. */
  clock?: TimerClock;
  visitTimes?: VisitTimes;
  refreshTimes?: RefreshTimes;
  streamLimits?: Partial<StreamLimits>;
  settings?: Omit<StoreOptions, "log">;
  /** Takes each message, as one line. By default they go to standard error. */
  log?: (message: string) => void;
}

export type CoreEvent =
  /** A list or a channel's number has changed. */
  | { type: "channels"; lineup: Lineup }
  /** One has been deleted or marked. */
  | { type: "recordings" }
  /** The PIN has changed, or what it locks, or for whom. */
  | { type: "parental" }
  /** About a timer or a recording, for a viewer who may have no terminal. It has been logged already. */
  | { type: "message"; message: string; code?: NoticeCode };

interface Services {
  guide: Guide;
  timers: RunningTimers;
  instantRecordings: InstantRecordings;
}

/**
 * The constructor opens nothing, so that a client can start its threads while `start` reads the disk.
 *
 * @example
 * await using core = new Core(configuration);
 * await core.start();
 * await core.timers.add({ kind: "series", channel: null, title: "News" });
 */
export class Core implements AsyncDisposable {
  readonly tuners: TunerManager;
  /** Whoever reads a multiplex passes its sections in here, and the guide takes them. */
  readonly multiplexes = new TunedMultiplexes();
  /** The lists, and the user's favourites and numbers. */
  readonly lists: LineupService;
  readonly refresher: Refresher;
  readonly parental: ParentalControl;
  /** The guide's time, once that is open. */
  readonly clock: TimerClock;
  /** Changes `configuration`, and saves that. */
  readonly settings: SettingsStore;
  readonly #options: CoreOptions;
  readonly #log: (message: string) => void;
  readonly #owned = new AsyncDisposableStack();
  readonly #listeners = new Set<(event: CoreEvent) => void>();
  readonly #closers: (() => Promise<unknown>)[] = [];
  /** By their ids, as of the last listing. */
  #recordingPaths = new Map<string, string>();
  /** When each was last asked for over the network, by `performance.now()`. */
  readonly #streamedAtMs = new Map<string, number>();
  #loading: Promise<unknown> | null = null;
  #services: Services | null = null;
  #logos: Promise<LogoStore> | undefined;
  #streams: Promise<LiveStreams> | undefined;

  constructor(readonly configuration: Configuration, options: CoreOptions = {}) {
    this.#options = options;
    this.#log = options.log ?? say;
    this.settings = this.#owned.use(
      new SettingsStore(configuration, { ...options.settings, log: this.#log }),
    );
    this.lists = LineupService.of(configuration);
    this.lists.warn = this.#log;
    this.refresher = new Refresher(configuration, this.lists, this.#log, options.refreshTimes);
    this.clock = options.clock ?? {
      nowMs: () => this.#services?.guide.nowMs() ?? Date.now(),
      after(delayMs, callback): () => void {
        const timer = setTimeout(callback, delayMs);
        return () => clearTimeout(timer);
      },
    };
    this.parental = new ParentalControl(this, this.#log, () => this.#notify({ type: "parental" }));
    this.tuners = options.tuners ?? createTunerManager();
    this.tuners.onDeviceMoved = (device) =>
      rememberNetworkTuners(configuration, [device]).catch((error) => this.#log(error.message));
    if (!options.tuners) this.#owned.defer(() => this.tuners.closeNetworkTuners());
  }

  /** Opens the guide and runs the timers. Call it once. Trouble with their files is logged, not thrown. */
  async start(): Promise<void> {
    const { configuration, tuners } = this;
    const { clock } = this.#options;
    const owned = this.#owned;
    const channels = (): Promise<Lineup> => this.channels();
    const notify = (message: string, code?: NoticeCode): void => {
      this.#log(message);
      this.#notify({ type: "message", message, code });
    };

    await this.settings.start();
    const guide = owned.use(Guide.open(configuration, clock?.nowMs ?? Date.now, this.#log));
    owned.use(this.multiplexes.subscribe((origin) => guide.listenTo(origin)));
    tuners.openSectionSink = (source) => this.multiplexes.publish(source).onSections;
    owned.defer(async () => await (await this.#streams)?.[Symbol.asyncDispose]());
    if (configuration.guide_scan ?? this.#options.unattended) {
      const times = this.#options.visitTimes;
      owned.use(visitIdleMultiplexes(guide, { configuration, tuners, channels, times, notify: this.#log }));
    }
    const timers = owned.use(
      await runTimers({
        clock,
        configuration,
        tuners,
        channels,
        guide,
        notify,
        log: this.#log,
        isInUse: (path) =>
          performance.now() - (this.#streamedAtMs.get(resolve(path)) ?? -Infinity) < STREAMED_IN_USE_MS,
        onDeleted: () => this.#notify({ type: "recordings" }),
      }),
    );
    const instantRecordings = owned.use(
      new InstantRecordings({
        library: configuration.recordings,
        stateFolder: configuration.state_dir,
        tuners,
        guide,
        notify,
      }),
    );
    owned.use(this.lists.listen(() => {
      timers.channelsChanged();
      this.#notify({ type: "channels", lineup: this.lists.lineup });
    }));
    // The plan depends on the margins and the dishes.
    owned.use(this.settings.listen(() => timers.channelsChanged()));
    this.refresher.importInto(guide);
    owned.use(this.refresher).start();
    this.#services = { guide, timers, instantRecordings };
    await instantRecordings.resume();
  }

  get #started(): Services {
    if (!this.#services) throw new Error("Core has not been started");
    return this.#services;
  }

  get guide(): Guide {
    return this.#started.guide;
  }

  get timers(): RunningTimers {
    return this.#started.timers;
  }

  get instantRecordings(): InstantRecordings {
    return this.#started.instantRecordings;
  }

  /** The streams for network viewers. A server calls it when it starts, so that the first viewer does not wait. */
  streams(): Promise<LiveStreams> {
    return this.#streams ??= import("./live_streams.ts").then(({ LiveStreams }) =>
      new LiveStreams(this, this.#options.streamLimits)
    );
  }

  listen(listener: (event: CoreEvent) => void): Disposable {
    this.#listeners.add(listener);
    return { [Symbol.dispose]: () => this.#listeners.delete(listener) };
  }

  #notify(event: CoreEvent): void {
    for (const listener of this.#listeners) listener(event);
  }

  /**
   * The same object until a list or a number changes. It waits for a server only if there are no channels without it.
   *
   * @throws {YagiError} if there are lists, and none can be read.
   */
  async channels(): Promise<Lineup> {
    if (!this.lists.lineup.length) {
      // Calls that come meanwhile share one download.
      await (this.#loading ??= this.lists.load({ signal: this.refresher.signal }).finally(() =>
        this.#loading = null
      ));
    }
    return this.lists.lineup;
  }

  /** Call it when the list's file has been replaced. */
  async reloadChannels(): Promise<void> {
    await this.lists.loadKept();
    // The tuners may have changed too.
    this.#services?.timers.channelsChanged();
  }

  /**
   * Scans, saves what it finds, and makes that the channel list. An unfinished scan leaves an existing list in force.
   *
   * @throws {YagiError} if the list cannot be written. A tuner's failure is returned as `failure`.
   */
  async scan(candidates: readonly Candidate[], options: CoreScanOptions = {}): Promise<CoreScan> {
    const { scanAndSave } = await import("./scan.ts");
    const scan = await scanAndSave(candidates, this.configuration, this.tuners, options);
    // The tuners may have changed too.
    if (scan.isNewList) this.#services?.timers.channelsChanged();
    return scan;
  }

  /** The channels' logos, as files. */
  async logos(): Promise<LogoStore> {
    const logos =
      await (this.#logos ??= import("../channels/logos/logo_store.ts").then(({ LogoStore }) =>
        new LogoStore(this.configuration, this.lists, { signal: this.refresher.signal })
      ));
    await logos.readPicons();
    return logos;
  }

  /** Instant recordings, then those of timers. */
  get runningRecordings(): Recording[] {
    return [...this.instantRecordings.running, ...this.timers.recordings];
  }

  /** Also while a timer's recording is starting, or waits to try again. */
  get isRecording(): boolean {
    return this.runningRecordings.length > 0 || this.timers.isRecording;
  }

  /** The library, oldest first. Empty if its folder does not exist yet. */
  async listRecordings(): Promise<RecordingInfo[]> {
    const library = this.configuration.recordings;
    const isMissing = await Deno.stat(library).then(
      () => false,
      (error) => error instanceof Deno.errors.NotFound,
    );
    if (isMissing) return [];
    const { listRecordings } = await import("../../pipeline/storage/library.ts");
    const recordings = await listRecordings(library);
    this.#recordingPaths = new Map(recordings.map(({ path }) => [recordingIdOf(library, path), path]));
    return recordings;
  }

  /** By its `recordingIdOf`. The library is searched only for one that has not been listed before. */
  async findRecording(id: string): Promise<RecordingInfo | undefined> {
    const known = this.#recordingPaths.get(id);
    const { listRecordings } = await import("../../pipeline/storage/library.ts");
    const found = known ? await listRecordings(known).catch(() => []) : await this.listRecordings();
    return found.find(({ path }) => path === this.#recordingPaths.get(id));
  }

  /** Keeps what has been recorded. False if this Yagi is not recording to `path`. */
  async stopRecording(path: string): Promise<boolean> {
    const recording = this.runningRecordings.find((each) => resolve(each.path) === resolve(path));
    if (!recording) return false;
    if (!await this.timers.stopRecording(recording.path)) await recording.stop();
    return true;
  }

  /** `path` is one that `listRecordings` gave. A viewer that plays it should stop first. */
  async deleteRecording(path: string): Promise<void> {
    const { deleteRecording } = await import("../../pipeline/storage/library.ts");
    await deleteRecording(path);
    this.#notify({ type: "recordings" });
  }

  async markRecording(path: string, mark: "watched" | "new" | "keep" | "unkeep"): Promise<void> {
    const { markWatched } = await import("../../pipeline/storage/library.ts");
    const { setFlag } = await import("../../pipeline/storage/watched.ts");
    if (mark === "watched" || mark === "new") await markWatched(path, mark === "watched");
    else await setFlag(path, "keep", mark === "keep");
    this.#notify({ type: "recordings" });
  }

  /** Its series does not delete it for a while. */
  noteStreamed(path: string): void {
    this.#streamedAtMs.set(resolve(path), performance.now());
  }

  /** For work that outlives its command, and must end before the tuners are closed. `close` must not reject. */
  beforeClose(close: () => Promise<unknown>): void {
    this.#closers.push(close);
  }

  /** Closes the recordings. Their timers stay, so that the next start resumes them. */
  async [Symbol.asyncDispose](): Promise<void> {
    await Promise.all(this.#closers.splice(0).map((close) => close()));
    await this.#owned.disposeAsync();
  }
}
