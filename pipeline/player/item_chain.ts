// The main thread's side of gapless play: keeps ingest a few seconds ahead, and follows which item is on the screen.
import { YagiError } from "../base/errors.ts";
import type { ItemReport, StageReport } from "../threads/messages.ts";
import type { ServiceSelection } from "../transport/service.ts";
import {
  DEFAULT_IMAGE_SECONDS,
  MAX_IMAGE_SECONDS,
  MIN_IMAGE_SECONDS,
  type PlaylistItem,
} from "../types/playlist_item.ts";
import type { Engine } from "./engine.ts";
import type { ItemQueue } from "./item_queue.ts";

/** The next item is opened this long before it is due. It is time for a slow disk, and for skipping bad items. */
const LOOKAHEAD_US = 4_000_000;
/** An item that has had only decoding errors for this long is given up. */
const FIRST_PICTURE_TIMEOUT_US = 500_000;
/** The sound card corrects the clock, so long waits are split up to follow it. */
const MAX_WAIT_MS = 500;
const PICTURE_POLL_MS = 10;
/** Pictures are timed in whole microseconds. */
const ROUNDING_US = 1;

/** An item that ingest has been given, and that is not on the screen yet. */
interface Upcoming {
  item: PlaylistItem;
  /** NaN until its first frame has been read. */
  startUs: number;
  hasVideo: boolean;
  decodeErrorsBefore: number;
  /** What ingest has said about its tracks. */
  reports: StageReport[];
}

export interface ChainListener {
  /** Another item has reached the screen. */
  onItem(item: PlaylistItem): void;
  /** Playback has to begin afresh, with the queue's first item. */
  onBreak(): Promise<void>;
}

export function imageSecondsOf({ imageSeconds }: PlaylistItem): number {
  return imageSeconds! > 0
    ? Math.max(MIN_IMAGE_SECONDS, Math.min(MAX_IMAGE_SECONDS, imageSeconds!))
    : DEFAULT_IMAGE_SECONDS;
}

export class ItemChain implements Disposable {
  #upcoming: Upcoming[] = [];
  #generation = -1;
  /** Where all that has been read ends. NaN unless ingest is waiting for an item. */
  #readUntilUs = NaN;
  #isAnnounced = false;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #isDisposed = false;
  /** Where `current` starts on the timeline. NaN if it is the item that ingest was started on. */
  startUs = NaN;

  /** `current` is the queue's first item. */
  constructor(
    public current: PlaylistItem,
    private readonly queue: ItemQueue,
    private readonly selection: ServiceSelection,
    private readonly engine: Engine,
    private readonly listener: ChainListener,
  ) {}

  /** Call when ingest has been started on `current`. What it had read ahead is still in the queue. */
  restart(): void {
    this.#generation = this.engine.threads.shared.main.generation;
    this.#upcoming = [];
    this.#readUntilUs = this.startUs = NaN;
  }

  get #isCurrent(): boolean {
    return !this.#isDisposed && this.#generation === this.engine.threads.shared.main.generation;
  }

  /** True if the report is about an item that is not on the screen yet. It is handed back to the engine in time. */
  defers(report: StageReport): boolean {
    const isAboutTracks = report.type === "service" || (report.type === "subtitles" && !("unit" in report));
    const reading = isAboutTracks ? this.#upcoming.at(-1) : undefined;
    reading?.reports.push(report);
    return reading !== undefined;
  }

  receive(report: ItemReport): void {
    if (!this.#isCurrent || report.generation !== this.#generation) return;
    const reading = this.#upcoming.at(-1);
    if (report.type === "itemStarted") {
      if (reading) [reading.startUs, reading.hasVideo] = [report.startUs, report.hasVideo];
    } else {
      this.#readUntilUs = report.endUs;
      if (report.failure && reading) {
        const error = new YagiError(report.failure.code, report.failure.message);
        if (Number.isNaN(reading.startUs)) this.queue.onSkipped(this.#upcoming.pop()!.item, error);
        else reading.reports.push({ type: "warning", message: error.message });
      }
    }
    this.review();
  }

  /** Call when the state or the clock's speed has changed. */
  review(): void {
    void this.engine.queue.run(() => this.#review());
  }

  async #review(): Promise<void> {
    const { threads, state } = this.engine;
    clearTimeout(this.#timer);
    // Playback starts where both tracks have begun, which would pass over a silent item if another followed it.
    if (!this.#isCurrent || state === "buffering") return;
    if (!this.#isAnnounced) this.queue.onShown(this.current);
    this.#isAnnounced = true;
    while (this.#upcoming.length && this.#hasArrived(this.#upcoming[0])) {
      const next = this.#upcoming.shift()!;
      if (this.#hasFailed(next)) {
        const message = "None of its pictures can be decoded: the file is damaged";
        this.queue.onSkipped(next.item, new YagiError("nothing-to-play", message));
        return await this.listener.onBreak();
      }
      this.#enter(next);
    }
    if (this.#readUntilUs - threads.clockUs <= LOOKAHEAD_US) void this.#append();
    const dueUs = Math.min(
      this.#upcoming[0]?.startUs || Infinity,
      this.#readUntilUs - LOOKAHEAD_US || Infinity,
    );
    const { speed } = threads.shared.clock;
    if (speed <= 0 || dueUs === Infinity) return;
    const leftMs = (dueUs - threads.clockUs) / speed / 1000;
    this.#timer = setTimeout(
      () => this.review(),
      Math.min(MAX_WAIT_MS, Math.max(PICTURE_POLL_MS, leftMs || 0)),
    );
  }

  #isShown({ startUs }: Upcoming): boolean {
    return this.engine.threads.shared.display.shownUs >= startUs - ROUNDING_US;
  }

  #hasArrived(next: Upcoming): boolean {
    const timeoutUs = next.hasVideo ? FIRST_PICTURE_TIMEOUT_US : 0;
    return this.#isShown(next) || this.engine.threads.clockUs >= next.startUs + timeoutUs;
  }

  #hasFailed(next: Upcoming): boolean {
    const { videoDecodeErrors } = this.engine.threads.shared.video;
    return next.hasVideo && !this.#isShown(next) && videoDecodeErrors > next.decodeErrorsBefore;
  }

  #enter({ item, startUs, reports }: Upcoming): void {
    this.current = item;
    this.startUs = startUs;
    this.listener.onItem(item);
    this.queue.onShown(item);
    this.engine.teletext.dropPages();
    this.engine.subtitles.replaceTracks(() => reports.forEach((report) => this.engine.handle(report)));
  }

  async #append(): Promise<void> {
    const { threads } = this.engine;
    const generation = this.#generation;
    this.#readUntilUs = NaN;
    // Items leave the queue's front while the list is being read.
    let item, index;
    do item = await this.queue.at(index = this.#upcoming.length); while (index !== this.#upcoming.length);
    if (!this.#isCurrent || generation !== this.#generation) return;
    if (!item) return threads.continueWith({ type: "endItems" });
    const decodeErrorsBefore = threads.shared.video.videoDecodeErrors;
    this.#upcoming.push({ item, startUs: NaN, hasVideo: false, decodeErrorsBefore, reports: [] });
    const { path } = item;
    threads.continueWith({
      type: "append",
      path,
      selection: this.selection,
      imageSeconds: imageSecondsOf(item),
    });
  }

  [Symbol.dispose](): void {
    this.#isDisposed = true;
    clearTimeout(this.#timer);
  }
}
