import { openSeekable } from "../../storage/open_seekable.ts";
import { OVERWRITTEN, type SeekableSource, type SeekPoint } from "../../storage/seekable_source.ts";
import type { SharedStateFor } from "../../threads/shared_state.ts";
import type { Reporter, SeekTarget } from "../../threads/messages.ts";
import type { CodedFrame } from "../../transport/coded_frame.ts";
import type { ServiceSelection } from "../../transport/service.ts";
import { READ_BYTES } from "../../source/stream_reader.ts";
import { RingFeeder } from "./ring_feeder.ts";
import { ServiceFeed } from "./service_feed.ts";

/** How soon to look again at the end of a recording that is still being made. */
const GROWTH_WAIT_MS = 100;
/** Keeps winding to 30 pictures a second at the highest speed. */
const LEAST_SCAN_STEP_SECONDS = 0.4;
/** An entry whose picture has not come within this is damaged. */
const MAX_STILL_BYTES = 8 * 2 ** 20;
/** Far enough from the oldest end of a ring not to be overtaken again at once. */
const RING_MARGIN_SECONDS = 2;
/** Positions are sums of rounded times, and must not fall just before the entry that they name. */
const ROUNDING_SECONDS = 0.005;

/** Reads a file or a recording, from any place and in any play mode. */
export class SeekableReception implements Disposable {
  readonly #seekable: SeekableSource;
  readonly #feeder: RingFeeder;
  readonly #feed: ServiceFeed;
  readonly #chunk = new Uint8Array(READ_BYTES);
  #generation = -1;
  #scanning = false;
  /** While scanning: the entry whose picture is wanted. */
  #wanted: SeekPoint | null = null;

  constructor(
    readonly path: string,
    selection: ServiceSelection,
    private readonly shared: SharedStateFor<"ingest">,
    report: Reporter,
  ) {
    const feeder = this.#feeder = new RingFeeder(shared, false, report);
    this.#feed = new ServiceFeed(selection, {
      // While scanning the timeline stays empty, so no subtitle finds a place on it.
      sideReader: feeder.sideReader,
      onService: (service, video, audio) => feeder.onService(service, video, audio),
      onVideoFrame: (frame) => this.#scanning ? this.#takeStill(frame) : feeder.onVideoFrame(frame),
      onAudioFrame: (frame) => this.#scanning || feeder.onAudioFrame(frame),
    }, shared);
    this.#seekable = openSeekable(path, {
      serviceId: typeof selection.service === "number" ? selection.service : undefined,
    });
  }

  get #cleared(): boolean {
    return this.shared.main.generation !== this.#generation;
  }

  /** Returns at the end of the reel, or as soon as the buffers are cleared. */
  run(generation: number, { seconds, keyframeDirection: scan, exact }: SeekTarget): void {
    this.#generation = generation;
    if (this.#cleared) return;
    this.#scanning = scan !== 0;
    this.#feeder.begin(generation);
    // From the very beginning no index is needed, and sound before the first picture is not missed.
    const entry = seconds > 0 || scan ? this.#seekable.entryAt(seconds + ROUNDING_SECONDS) : null;
    if (scan) return this.#scan(entry, scan);
    this.#feeder.placeAt(entry?.seconds ?? 0, exact ? seconds : NaN);
    this.#play(entry?.position ?? 0);
  }

  #play(position: number): void {
    this.#feed.reset();
    while (!this.#cleared) {
      let count = this.#seekable.read(position, this.#chunk);
      if (count === 0 && this.#seekable.growing) {
        this.#awaitGrowth();
        continue;
      }
      // It may have grown once more before it stopped.
      count ||= this.#seekable.read(position, this.#chunk);
      if (count === 0) {
        this.#feed.end();
        return this.#feeder.end();
      }
      if (count === OVERWRITTEN) position = this.#leaveLostPart();
      else {
        this.#feed.push(this.#chunk.subarray(0, count));
        position += count;
      }
    }
  }

  #leaveLostPart(): number {
    const entry = this.#seekable.entryAt(this.#seekable.startSeconds + RING_MARGIN_SECONDS);
    if (!entry) throw new Error(`Cannot read ${this.path}: its files have gone`);
    this.#feed.reset();
    this.#feeder.placeAt(entry.seconds, NaN);
    return entry.position;
  }

  #scan(first: SeekPoint | null, direction: number): void {
    const seekable = this.#seekable;
    for (let entry = first; entry && !this.#cleared;) {
      this.#readStill(entry);
      // Radio has nothing to show; the clock alone winds.
      if (!this.shared.ingest.hasVideo) return;
      const from = entry.seconds;
      const next = (): SeekPoint | null =>
        direction > 0
          ? seekable.entryAfter(from + LEAST_SCAN_STEP_SECONDS)
          : seekable.entryAt(from - LEAST_SCAN_STEP_SECONDS);
      while (!(entry = next()) && direction > 0 && seekable.growing && !this.#cleared) this.#awaitGrowth();
      if (entry && (entry.seconds - from) * direction <= 0) return;
    }
  }

  #readStill(entry: SeekPoint): void {
    this.#feed.reset();
    this.#wanted = entry;
    for (let readBytes = 0; this.#wanted && readBytes < MAX_STILL_BYTES && !this.#cleared;) {
      const count = this.#seekable.read(entry.position + readBytes, this.#chunk);
      if (count <= 0) return;
      this.#feed.push(this.#chunk.subarray(0, count));
      readBytes += count;
    }
  }

  #takeStill(frame: CodedFrame): void {
    if (!this.#wanted || !frame.keyframe) return;
    this.#feeder.queueStill(frame, this.#wanted.seconds * 1e6);
    this.#wanted = null;
  }

  #awaitGrowth(): void {
    const wakeEvent = this.shared.events.ingest;
    const count = wakeEvent.count;
    if (!this.#cleared) wakeEvent.wait(count, GROWTH_WAIT_MS);
  }

  [Symbol.dispose](): void {
    this.#seekable[Symbol.dispose]();
  }
}
