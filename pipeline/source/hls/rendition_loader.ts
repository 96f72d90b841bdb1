// Follows one media playlist, and hands its segments to the remuxer in order.
import { BackOff, sleep } from "../../base/back_off.ts";
import { YagiError } from "../../base/errors.ts";
import { toYagiError } from "../../base/to_yagi_error.ts";
import { HttpStatusError } from "../../network/http_client.ts";
import type { HttpTimeouts } from "../network/http_answer.ts";
import type { Addresses, Entry } from "./addresses.ts";
import { type Cursor, cursorAfter, cursorAt, nextStep, transfer } from "./cursor.ts";
import type { Downloader } from "./downloader.ts";
import { MAX_SEGMENT_BYTES, MAX_SUBTITLE_BYTES } from "./limits.ts";
import type { MediaPlaylist, Segment } from "./playlist.ts";
import type { SegmentRemuxer } from "./segment_remuxer.ts";
import type { DownloadProgress } from "./variant_policy.ts";
import type { VariantSwitch } from "./variant_switch.ts";

const FIRST_RETRY_MS = 100;
/** A live playlist with nothing new for this many target durations has stalled. */
const STALL_TARGETS = 3;
/** A live rendition is often one segment behind the video, as their playlists are not loaded together. */
const MAX_LAG_TARGETS = 1.5;
/** After this many lost segments in a row, another variant is tried. */
const MAX_LOST_IN_A_ROW = 2;
/** With less buffer than this, a segment is played as it comes. Until then it is held, and can be given up unseen. */
const FEED_BELOW_SECONDS = 1;

/** What the loaders of one reception share. */
export interface LoaderContext {
  name: string;
  addresses: Addresses;
  downloader: Downloader;
  remuxer: SegmentRemuxer;
  timeouts: HttpTimeouts;
  signal: AbortSignal;
  bufferSeconds(): number;
  /** Resolves when the loader may fetch its next segment. */
  turnOf(loader: RenditionLoader): Promise<void>;
  /** How far the video is ahead of this loader. */
  lagSecondsOf(loader: RenditionLoader): number;
  onProgress(): void;
  /** A fault that the loader goes on from. It may throw, to end the reception. */
  onFault(loader: RenditionLoader, fault: YagiError, cost: "segment" | "delay"): void;
}

export interface LoaderStart {
  /** Among the remuxer's renditions. */
  index: number;
  kind: "main" | "audio" | "subtitles";
  entry: Entry;
  playlist: MediaPlaylist;
  segment: Segment;
  /** When that segment begins, from the start of the variant's first one. */
  positionSeconds: number;
  variants?: VariantSwitch;
}

export class RenditionLoader {
  readonly kind: LoaderStart["kind"];
  readonly #index: number;
  readonly #variants?: VariantSwitch;
  #entry: Entry;
  #playlist: MediaPlaylist;
  /** That of the addresses from which the playlist came. */
  #epoch: number;
  #cursor: Cursor;
  #reloadAtMs: number;
  #progressAtMs = performance.now();
  /** Counted here, from 0, since many live servers leave out EXT-X-DISCONTINUITY-SEQUENCE. */
  #discontinuity = 0;
  /** The segment at the cursor is the first, or is being tried again, so its discontinuity is not to be counted. */
  #isCounted = true;
  #isAfterGap = false;
  #hasRetried = false;
  #isGivenUp = false;
  #lostInARow = 0;
  /** What the remuxer was told not to wait for, beyond `positionSeconds`. */
  #skippedAheadSeconds = 0;
  /** The end of what has been written or skipped. Infinite after the last segment. */
  positionSeconds: number;

  constructor(private readonly context: LoaderContext, start: LoaderStart) {
    this.kind = start.kind;
    this.#index = start.index;
    this.#variants = start.variants;
    this.#entry = start.entry;
    this.#playlist = start.playlist;
    this.#epoch = context.addresses.epoch;
    this.#cursor = cursorAt(start.segment);
    this.#reloadAtMs = performance.now() + this.#targetMs;
    this.positionSeconds = start.positionSeconds;
  }

  get #targetMs(): number {
    return this.#playlist.targetSeconds * this.context.timeouts.playlistSecondMs;
  }

  /** Resolves at the end of the playlist. @throws {YagiError} if it cannot go on, or the signal's reason. */
  async run(): Promise<void> {
    const { context } = this;
    while (!this.#isGivenUp) {
      await context.turnOf(this);
      context.signal.throwIfAborted();
      if (this.#variants && this.#variants.current !== this.#entry) await this.#reload();
      const isStalled = performance.now() - this.#progressAtMs > STALL_TARGETS * this.#targetMs;
      const step = nextStep(this.#playlist, this.#cursor, isStalled);
      if (step === "end") break;
      if (step === "wait") await this.#awaitSegments(isStalled);
      else await this.#load(step.segment, step.jump);
    }
    this.positionSeconds = Infinity;
    context.remuxer.end(this.#index);
    context.onProgress();
  }

  async #awaitSegments(isStalled: boolean): Promise<void> {
    const { context } = this;
    await sleep(Math.max(0, this.#reloadAtMs - performance.now()), context.signal);
    await this.#reload();
    if (nextStep(this.#playlist, this.#cursor, isStalled) !== "wait") return;
    this.#keepUp();
    if (!isStalled) return;
    context.onFault(
      this,
      new YagiError("network", `${context.name} lists nothing new: check the server`),
      "delay",
    );
    this.#progressAtMs = performance.now();
    // The session may have ended, or this variant's encoder.
    this.#variants?.fail();
    await context.addresses.renew(this.#epoch);
  }

  /** The remuxer waits for every language, so one that has stopped must not hold up the others. */
  #keepUp(): void {
    const durationSeconds = this.context.lagSecondsOf(this) - this.#skippedAheadSeconds;
    const allowedSeconds = this.#skippedAheadSeconds ? 0 : MAX_LAG_TARGETS * this.#playlist.targetSeconds;
    if (durationSeconds <= allowedSeconds || this.#playlist.hasEnded) return;
    this.context.remuxer.skip(this.#index, { discontinuity: this.#discontinuity, durationSeconds });
    this.#skippedAheadSeconds += durationSeconds;
    this.#isAfterGap = true;
  }

  /** Loads the playlist of the variant that is wanted, and tries until the server answers. */
  async #reload(): Promise<void> {
    const { context, context: { addresses, signal, timeouts: { maxRetryMs } } } = this;
    const backOff = new BackOff(Math.min(FIRST_RETRY_MS, maxRetryMs), maxRetryMs);
    for (let failures = 0;; failures++) {
      const [entry, { epoch }, startMs] = [
        this.#variants?.current ?? this.#entry,
        addresses,
        performance.now(),
      ];
      try {
        return this.#adopt(await addresses.load(entry), entry, epoch, startMs);
      } catch (error) {
        signal.throwIfAborted();
        const fault = toYagiError(error);
        if (fault.code === "scrambled") throw fault;
        // What is on demand can go on with the playlist that it has.
        const isRefused = fault instanceof HttpStatusError && fault.status < 500;
        if (isRefused && this.#playlist.hasEnded && entry === this.#entry) return;
        if (failures > 0) {
          if (!this.#variants?.fail()) context.onFault(this, fault, "delay");
          this.#keepUp();
          await backOff.wait(signal);
        }
        await addresses.renew(epoch);
      }
    }
  }

  #adopt(playlist: MediaPlaylist, entry: Entry, epoch: number, startMs: number): void {
    const before = this.#playlist;
    const [last, lastBefore] = [playlist, before].map(({ segments }) => segments.at(-1));
    if (entry !== this.#entry || playlist.url.href !== before.url.href) {
      this.#cursor = transfer(this.#cursor, before, playlist);
    }
    [this.#playlist, this.#entry, this.#epoch] = [playlist, entry, epoch];
    // RFC 8216, 6.3.4.
    this.#reloadAtMs = startMs + this.#targetMs / (last?.sequence === lastBefore?.sequence ? 2 : 1);
  }

  async #load(segment: Segment, jump?: "gap" | "restart"): Promise<void> {
    const { context } = this;
    if (jump === "restart") context.downloader.forget();
    if (jump || !this.#isCounted) {
      const listed = segment.discontinuitySequence -
        (this.#cursor.previous?.discontinuitySequence ?? Infinity);
      this.#discontinuity += jump === "restart" ? 1 : Math.max(listed, Number(segment.followsDiscontinuity));
    }
    if (jump) {
      const what = jump === "gap" ? "has moved on before all of it was fetched" : "has begun again";
      context.onFault(
        this,
        new YagiError("network", `${context.name} ${what}: check the network`),
        "segment",
      );
      this.#cursor = cursorAt(segment);
      this.positionSeconds += this.#skippedAheadSeconds;
      this.#isAfterGap = true;
    }
    this.#isCounted = true;
    this.#skippedAheadSeconds = 0;
    if (segment.isGap) this.#skip(segment.durationSeconds);
    else if (!await this.#tryToWrite(segment)) return;
    this.#cursor = cursorAfter(segment);
    this.#isCounted = this.#hasRetried = false;
    this.#progressAtMs = performance.now();
    context.onProgress();
    if (this.#lostInARow >= MAX_LOST_IN_A_ROW) this.#variants?.fail();
    else if (nextStep(this.#playlist, this.#cursor, false) !== "end") this.#variants?.choose();
  }

  /** False if the same place is to be tried again, from another variant or at a new address. */
  async #tryToWrite(segment: Segment): Promise<boolean> {
    const { context } = this;
    const late = new AbortController();
    const progress = { receivedBytes: 0, totalBytes: NaN, isFed: false };
    try {
      await this.#write(segment, progress, late);
      this.positionSeconds += segment.durationSeconds;
      this.#isAfterGap = false;
      this.#lostInARow = 0;
      return true;
    } catch (error) {
      context.signal.throwIfAborted();
      this.#isAfterGap ||= progress.isFed;
      if (late.signal.aborted) return false;
      const fault = toYagiError(error);
      if (!this.#hasRetried && fault.code === "network") {
        this.#hasRetried = true;
        await context.addresses.renew(this.#epoch);
        await this.#reload();
        return false;
      }
      // A wrong key shows only as a segment that cannot be read.
      if (segment.key) context.downloader.forget();
      this.#lostInARow++;
      this.#isGivenUp = this.kind === "subtitles" && fault.code === "unsupported";
      context.onFault(this, fault, "segment");
      this.#skip(segment.durationSeconds);
      return true;
    } finally {
      late.abort();
    }
  }

  #skip(durationSeconds: number): void {
    this.context.remuxer.skip(this.#index, { discontinuity: this.#discontinuity, durationSeconds });
    this.positionSeconds += durationSeconds;
    this.#isAfterGap = true;
    this.context.onProgress();
  }

  async #write(segment: Segment, progress: DownloadProgress, late: AbortController): Promise<void> {
    const { downloader, remuxer, bufferSeconds } = this.context;
    const { durationSeconds } = segment;
    const { url } = this.#playlist;
    const maxBytes = this.kind === "subtitles" ? MAX_SUBTITLE_BYTES : MAX_SEGMENT_BYTES;
    const loadingInit = downloader.init(segment, url);
    const chunks = downloader.segment(segment, url, { maxBytes, progress, signal: late.signal });
    using watch = this.#variants?.watch(durationSeconds, progress, () => late.abort());
    const canGiveUp = this.#variants?.hasLower;
    const held: Uint8Array[] = [];
    const hold = async (): Promise<boolean> => {
      do {
        const { done, value } = await chunks.next();
        if (done) return true;
        held.push(value);
      } while (canGiveUp && bufferSeconds() >= FEED_BELOW_SECONDS);
      return false;
    };
    const [init, isWhole] = await Promise.all([loadingInit, hold()]);
    if (isWhole) watch?.finish();
    progress.isFed = true;
    async function* bytes(): AsyncGenerator<Uint8Array> {
      yield* held.splice(0);
      yield* chunks;
      if (!isWhole) watch?.finish();
    }
    const facts = { discontinuity: this.#discontinuity, afterGap: this.#isAfterGap, variant: this.#entry };
    await remuxer.write(this.#index, { ...facts, durationSeconds, init }, bytes());
  }
}
