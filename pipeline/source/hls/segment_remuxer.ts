// Makes one ordinary transport stream of the segments of a stream's renditions.
import { setImmediate } from "node:timers/promises";
import { YagiError } from "../../base/errors.ts";
import { joinBytes } from "../../transport/bytes.ts";
import { TICKS_PER_SECOND } from "../../transport/coded_frame.ts";
import { TransportMuxer } from "../../transport/mux/transport_muxer.ts";
import { type TimedCue, webVttCues } from "../../transport/subtitles/webvtt.ts";
import { mp4WebVttCues, webVttTimescale } from "../../transport/subtitles/webvtt_mp4.ts";
import { CueQueue } from "./remux/cue_queue.ts";
import { Interleaver } from "./remux/interleaver.ts";
import { IDS_PER_RENDITION, type Rendition, RenditionQueue } from "./remux/rendition_queue.ts";
import { openSegmentReader, type SegmentForm, segmentFormOf } from "./remux/segment_form.ts";
import type { SegmentReader } from "./remux/segment_reader.ts";

export type { Rendition };

/** Input is read, and output handed on, in pieces of about this size. */
const SLICE_BYTES = 128 * 1024;
/** After this much work, the rest of the main thread has its turn. */
const MAX_BUSY_MS = 3;
const MAX_SUBTITLE_BYTES = 4 * 2 ** 20;
/** An audio rendition that is this far ahead of the main one waits for it. */
const MAX_AUDIO_AHEAD_TICKS = 90 * TICKS_PER_SECOND;

export interface SegmentInfo {
  /** The discontinuity sequence number. */
  discontinuity: number;
  durationSeconds: number;
  /** The initialisation section: the same object while it is unchanged. */
  init?: Uint8Array;
  /** Segments before this one were left out. */
  afterGap?: boolean;
  /** Anything that differs from one variant to another. */
  variant?: unknown;
}

type SegmentBytes = Uint8Array | AsyncIterable<Uint8Array>;

interface MediaInput {
  queue: RenditionQueue;
  /** Null if the next segment does not follow on from the last. */
  open: { form: SegmentForm; reader: SegmentReader } | null;
  last?: SegmentInfo;
  /** The reader has had part of a segment, and not yet its end. */
  isReading?: boolean;
}

function cuesOf(segment: Uint8Array, init?: Uint8Array): Iterable<TimedCue> {
  if (init && webVttTimescale(init)) return mp4WebVttCues(init, segment);
  const text = new TextDecoder().decode(segment);
  // With an initialisation section, or with no cues, a segment need not have the header.
  if (/^\s*(WEBVTT|$)/.test(text) || /\d[ \t]*-->/.test(text)) return webVttCues(text);
  throw new YagiError("unsupported", "The HLS stream's subtitles are not WebVTT, and are not shown");
}

/** Write each rendition's segments one at a time and in order. Different renditions may be written at once. */
export class SegmentRemuxer {
  readonly #inputs: (MediaInput | CueQueue)[];
  readonly #interleaver: Interleaver;
  #output: Uint8Array[] = [];
  #outputBytes = 0;
  #draining: Promise<void> = Promise.resolve();
  #drained = Promise.withResolvers<void>();
  #busySinceMs = 0;
  #isClosed = false;

  /** `sink` may keep the packets, and is waited for. */
  constructor(
    private readonly sink: (packets: Uint8Array<ArrayBuffer>) => void | Promise<void>,
    renditions: readonly Rendition[],
    { name }: { name?: string } = {},
  ) {
    this.#inputs = renditions.map((rendition, index) =>
      rendition.kind === "subtitles"
        ? new CueQueue(index * IDS_PER_RENDITION, rendition.language)
        : { queue: new RenditionQueue(index * IDS_PER_RENDITION, rendition), open: null }
    );
    const muxer = new TransportMuxer((packets) => {
      this.#output.push(packets);
      this.#outputBytes += packets.length;
    });
    const queues = this.#inputs.flatMap((input) => input instanceof CueQueue ? [] : [input.queue]);
    this.#interleaver = new Interleaver(
      muxer,
      queues,
      this.#inputs.filter((input) => input instanceof CueQueue),
      name,
    );
  }

  /** @throws {YagiError} if the segment cannot be read; or what `bytes` throws. The next can be written all the same. */
  async write(index: number, segment: SegmentInfo, bytes: SegmentBytes): Promise<void> {
    const input = this.#inputs[index];
    if (input instanceof CueQueue) return this.#writeSubtitles(input, segment, bytes);
    const { queue } = input;
    while (queue.rendition.kind === "audio" && queue.queuedTicks > MAX_AUDIO_AHEAD_TICKS && !this.#isClosed) {
      await this.#drained.promise;
    }
    this.#begin(input, segment);
    input.isReading = false;
    try {
      await this.#writeMedia(input, segment, bytes);
    } catch (error) {
      // Unless the bytes broke off in the reader, the last frame that it holds is whole.
      if (!input.isReading) this.#closeReader(input);
      input.open = null;
      // The same time may be written again.
      queue.addSeam({ isSwitch: true });
      throw error;
    } finally {
      await this.#drain();
    }
  }

  /** For a segment that could not be had, so that the other renditions need not wait for it. */
  skip(index: number, segment: SegmentInfo): void {
    const input = this.#inputs[index];
    if (input instanceof CueQueue) return;
    this.#begin(input, { ...input.last, ...segment, afterGap: true });
    input.queue.addSeam({ missedTicks: segment.durationSeconds * TICKS_PER_SECOND });
    this.#drainLater();
  }

  /** The rendition is no longer waited for, unless more of it is written. */
  end(index: number): void {
    const input = this.#inputs[index];
    if (input instanceof CueQueue) return;
    this.#closeReader(input);
    input.queue.isAwaited = false;
    this.#drainLater();
  }

  /** Ends every rendition, and resolves when the sink has had everything. */
  async finish(): Promise<void> {
    this.#inputs.forEach((_, index) => this.end(index));
    await this.#drain();
  }

  /** The sink gets nothing more. */
  close(): void {
    this.#isClosed = true;
    this.#drained.resolve();
  }

  #closeReader(input: MediaInput): void {
    input.open?.reader.flush();
    input.open = null;
  }

  #begin(input: MediaInput, segment: SegmentInfo): void {
    const { queue, last = segment } = input;
    const isDiscontinuity = segment.discontinuity !== last.discontinuity;
    const isSwitch = segment.variant !== last.variant;
    if (isDiscontinuity || isSwitch || segment.afterGap || segment.init !== last.init) {
      this.#closeReader(input);
      queue.addSeam({ isDiscontinuity, isSwitch });
    }
    queue.discontinuity = segment.discontinuity;
    input.last = segment;
  }

  async #writeMedia(input: MediaInput, { init }: SegmentInfo, bytes: SegmentBytes): Promise<void> {
    let head: Uint8Array = new Uint8Array(0);
    let reader: SegmentReader | null = null;
    const openReader = async (isWhole: boolean): Promise<SegmentReader | null> => {
      const form = segmentFormOf(head, isWhole);
      if (!form) return null;
      if (input.open?.form !== form) this.#closeReader(input);
      input.open ??= { form, reader: await openSegmentReader(form, input.queue, init) };
      input.isReading = !isWhole;
      await this.#run(input.open.reader.push(head));
      return input.open.reader;
    };
    for await (const slice of this.#slicesOf(bytes)) {
      if (reader) await this.#run(reader.push(slice));
      else {
        head = joinBytes([head, slice]);
        reader = await openReader(false);
      }
      await this.#drain();
    }
    input.isReading = false;
    if (this.#isClosed) return;
    if (head.length === 0) {
      throw new YagiError("unreadable-source", "The HLS stream has an empty segment: check the server");
    }
    await this.#run((reader ?? await openReader(true))!.endSegment());
  }

  async #writeSubtitles(
    queue: CueQueue,
    { discontinuity, init }: SegmentInfo,
    bytes: SegmentBytes,
  ): Promise<void> {
    const slices = [];
    let totalBytes = 0;
    for await (const slice of this.#slicesOf(bytes)) {
      slices.push(slice);
      if ((totalBytes += slice.length) > MAX_SUBTITLE_BYTES) {
        throw new YagiError(
          "unreadable-source",
          `The HLS stream has a subtitle segment of over ${MAX_SUBTITLE_BYTES / 2 ** 20} MiB`,
        );
      }
    }
    for (const cue of cuesOf(joinBytes(slices), init)) {
      queue.add(cue, discontinuity);
      await this.#takeTurns();
    }
    this.#interleaver.writeCues();
    await this.#drain();
  }

  async *#slicesOf(bytes: SegmentBytes): AsyncGenerator<Uint8Array> {
    for await (const chunk of bytes instanceof Uint8Array ? [bytes] : bytes) {
      for (let at = 0; at < chunk.length; at += SLICE_BYTES) {
        await this.#takeTurns();
        if (this.#isClosed) return;
        yield chunk.subarray(at, at + SLICE_BYTES);
      }
    }
  }

  async #run(steps: Iterable<void> | void): Promise<void> {
    for (const _ of steps ?? []) await this.#takeTurns();
  }

  async #takeTurns(): Promise<void> {
    if (performance.now() - this.#busySinceMs < MAX_BUSY_MS) return;
    await setImmediate();
    this.#busySinceMs = performance.now();
  }

  /** A failure of the sink reaches the next caller of `write` or `finish`. */
  #drainLater(): void {
    this.#drain().catch(() => {});
  }

  #drain(): Promise<void> {
    return this.#draining = this.#draining.then(async () => {
      for (let hasMore = true; hasMore && !this.#isClosed;) {
        const untilMs = performance.now() + MAX_BUSY_MS;
        do hasMore = this.#interleaver.step(); while (
          hasMore && this.#outputBytes < SLICE_BYTES && performance.now() < untilMs
        );
        const packets = joinBytes(this.#output) as Uint8Array<ArrayBuffer>;
        this.#output = [];
        this.#outputBytes = 0;
        if (packets.length > 0) await this.sink(packets);
        if (hasMore) await this.#takeTurns();
      }
      this.#drained.resolve();
      this.#drained = Promise.withResolvers();
    });
  }
}
