// Makes one transport stream of an HLS address: it chooses what to fetch, runs a loader for each, and paces the result.
import { sleep } from "../../base/back_off.ts";
import { YagiError } from "../../base/errors.ts";
import { toYagiError } from "../../base/to_yagi_error.ts";
import type { HttpClient } from "../../network/http_client.ts";
import type { StreamHandle, StreamPreferences } from "../../types/subscription.ts";
import type { HttpTimeouts } from "../network/http_answer.ts";
import { concat } from "../network/stream_packets.ts";
import { Addresses, type FetchedPlaylist } from "./addresses.ts";
import { Downloader } from "./downloader.ts";
import { openRenditions } from "./open_renditions.ts";
import { Pacer } from "./pacer.ts";
import { parsePlaylist } from "./playlist.ts";
import { type LoaderContext, RenditionLoader } from "./rendition_loader.ts";
import { SegmentRemuxer } from "./segment_remuxer.ts";
import { nowSeconds } from "./variant_switch.ts";

const PACE_INTERVAL_MS = 50;
const MAX_CHUNK_BYTES = 256 * 1024;
/** No further segment is fetched while this much waits to be read. */
const MAX_QUEUED_SECONDS = 30;
const MAX_QUEUED_BYTES = 32 * 2 ** 20;
/** How far a rendition may be fetched ahead of the slowest. It is within what the remuxer holds. */
const MAX_AHEAD_SECONDS = 12;
/** How long the video waits for the subtitles of the same time, which must come first in the stream. */
const SUBTITLE_WAIT_MS = 500;
/** A stream whose first segments all fail is refused, with the reason. */
const MAX_FAULTS_AT_START = 3;
/** A fault is news again after this long without it. */
const QUIET_SECONDS = 60;

export interface HlsOptions {
  client: HttpClient;
  timeouts: HttpTimeouts;
  preferences: StreamPreferences;
  /** Fetches the original address again. */
  reopen(): Promise<FetchedPlaylist>;
  onNotice(message: string): void;
  signal: AbortSignal;
}

/** While the first segment is on its way. A missing library is reported when the segment is read. */
function preloadMp4(): void {
  Promise.all([import("../container/container_reader.ts"), import("./remux/mp4_segments.ts")])
    .then(([{ loadFormats }]) => loadFormats()).catch(() => {});
}

export class HlsReception {
  readonly #failed = new AbortController();
  readonly #signal: AbortSignal;
  #pacer?: Pacer;
  #loaders: RenditionLoader[] = [];
  /** Resolved, and replaced, whenever something happens that another task may be waiting for. */
  #change = Promise.withResolvers<void>();
  #loading?: Promise<void>;
  #isLoaded = false;
  #hasFlowed = false;
  #faultsAtStart: YagiError[] = [];
  /** Each loader's latest fault. */
  readonly #complaints = new Map<RenditionLoader, { message: string; atSeconds: number }>();
  onDemand: StreamHandle["onDemand"];

  constructor(private readonly options: HlsOptions) {
    this.#signal = AbortSignal.any([options.signal, this.#failed.signal]);
    this.#signal.addEventListener("abort", () => this.#notifyChange());
  }

  /** Resolves when the stream has begun. @throws {YagiError} */
  async open(first: FetchedPlaylist): Promise<void> {
    const { client: { name }, timeouts: { firstDataMs } } = this.options;
    const late = `No picture or sound came from ${name} in ${firstDataMs / 1000} s: check the server`;
    const timer = setTimeout(() => this.#failed.abort(new YagiError("network", late)), firstDataMs);
    try {
      await this.#start(first);
      while (!this.#hasFlowed && !this.#isLoaded && !this.#signal.aborted) await this.#change.promise;
      if (this.#hasFlowed) return;
      throw this.#faultsAtStart[0] ??
        new YagiError("nothing-to-play", `${name} has no picture or sound that Yagi can play: check the URL`);
    } catch (error) {
      this.#failed.abort(error);
      await this.#loading;
      throw this.#signal.reason;
    } finally {
      clearTimeout(timer);
    }
  }

  /** Ends with the playlist. Downloads stop while the caller waits. @throws {YagiError} if it cannot go on. */
  async *chunks(): AsyncGenerator<Uint8Array<ArrayBuffer>> {
    const [pacer, { signal }] = [this.#pacer!, this.options];
    while (!signal.aborted && (pacer.queuedBytes || !this.#isLoaded)) {
      const due = pacer.take(nowSeconds(), MAX_CHUNK_BYTES);
      if (due.length) {
        this.#notifyChange();
        yield concat(due);
      } else await (pacer.queuedBytes ? sleep(PACE_INTERVAL_MS, signal) : this.#change.promise);
    }
    await this.#loading;
    if (!signal.aborted) this.#failed.signal.throwIfAborted();
  }

  async #start(first: FetchedPlaylist): Promise<void> {
    const { client, client: { name }, timeouts, preferences, reopen, onNotice } = this.options;
    const signal = this.#signal;
    const downloader = new Downloader(client, timeouts.segmentStallMs, signal);
    const addresses = new Addresses(parsePlaylist(first, name), client, downloader, reopen);
    const bufferSeconds = (): number => this.#pacer?.bufferSeconds(nowSeconds()) ?? 0;
    const shared = { name, addresses, timeouts, signal, bufferSeconds };
    const starts = await openRenditions({ ...shared, preferences, onNotice });
    const [{ playlist: { hasEnded, durationSeconds, targetSeconds }, segment: { startSeconds } }] = starts;
    if (hasEnded) this.onDemand = { startSeconds, durationSeconds };
    const pacer = this.#pacer = new Pacer(hasEnded ? Infinity : timeouts.leadMs / 1000);
    pacer.targetSeconds = targetSeconds;
    const remuxer = new SegmentRemuxer((packets) => {
      pacer.push(packets, nowSeconds());
      this.#hasFlowed = true;
      this.#notifyChange();
    }, starts.map(({ kind, language }) => ({ kind, language })));
    const context: LoaderContext = {
      ...shared,
      downloader,
      remuxer,
      turnOf: (loader) => this.#turnOf(loader),
      lagSecondsOf: (loader) => {
        const lagSeconds = this.#loaders[0].positionSeconds - loader.positionSeconds;
        return Number.isFinite(lagSeconds) ? lagSeconds : 0;
      },
      onProgress: () => this.#notifyChange(),
      onFault: (loader, fault, cost) => this.#onFault(loader, fault, cost),
    };
    this.#loaders = starts.map((start, index) => new RenditionLoader(context, { ...start, index }));
    this.#loading = this.#load(remuxer);
    if (starts.some(({ segment }) => segment.init)) setTimeout(preloadMp4);
  }

  async #load(remuxer: SegmentRemuxer): Promise<void> {
    const fail = (error: unknown): void => this.#failed.abort(toYagiError(error));
    await Promise.all(this.#loaders.map((loader) => loader.run().catch(fail)));
    if (!this.#signal.aborted) await remuxer.finish().catch(fail);
    remuxer.close();
    this.#isLoaded = true;
    this.#notifyChange();
  }

  async #turnOf(loader: RenditionLoader): Promise<void> {
    const [pacer, signal] = [this.#pacer!, this.#signal];
    const isFull = (): boolean =>
      pacer.queuedSeconds > MAX_QUEUED_SECONDS || pacer.queuedBytes > MAX_QUEUED_BYTES;
    // A live playlist keeps its renditions together by itself, and their positions part at each jump.
    const isAhead = (): boolean =>
      this.onDemand !== undefined &&
      this.#loaders.some((other) =>
        other.kind !== "subtitles" && loader.positionSeconds > other.positionSeconds + MAX_AHEAD_SECONDS
      );
    while (!signal.aborted && (isFull() || isAhead())) await this.#change.promise;
    const areSubtitlesBehind = (): boolean =>
      this.#loaders.some((other) =>
        other.kind === "subtitles" && other.positionSeconds <= loader.positionSeconds &&
        !this.#complaints.has(other)
      );
    // A viewer's first picture waits for nothing.
    const isUrgent = this.options.preferences.screenSize?.() && pacer.bufferSeconds(nowSeconds()) < 1;
    if (loader.kind !== "main" || isUrgent || !areSubtitlesBehind()) return;
    let isTimeUp = false;
    const timer = setTimeout(() => {
      isTimeUp = true;
      this.#notifyChange();
    }, SUBTITLE_WAIT_MS);
    while (!signal.aborted && !isTimeUp && areSubtitlesBehind()) await this.#change.promise;
    clearTimeout(timer);
  }

  #onFault(loader: RenditionLoader, fault: YagiError, cost: "segment" | "delay"): void {
    if (
      !this.#hasFlowed && loader.kind === "main" && this.#faultsAtStart.push(fault) >= MAX_FAULTS_AT_START
    ) {
      throw this.#faultsAtStart[0];
    }
    const lost = loader.kind === "subtitles" ? "Some subtitles are lost" : "Part of the stream is lost";
    const message = `${fault.message}. ${cost === "segment" ? lost : "Yagi keeps trying"}`;
    const last = this.#complaints.get(loader);
    const isRepeat = last?.message === message && nowSeconds() - last.atSeconds < QUIET_SECONDS;
    this.#complaints.set(loader, { message, atSeconds: nowSeconds() });
    if (!isRepeat) this.options.onNotice(message);
  }

  #notifyChange(): void {
    this.#change.resolve();
    this.#change = Promise.withResolvers();
  }
}
