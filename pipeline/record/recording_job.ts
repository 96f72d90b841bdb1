import { DiskFullError, type YagiError } from "../base/errors.ts";
import { toYagiError } from "../base/to_yagi_error.ts";
import type { JobReport, RecordingOrder, RecordingSummary } from "./messages.ts";
import { openOutput, targetName } from "./open_output.ts";
import { explainWriteFailure, type Output, type WriteMode } from "../storage/output.ts";
import { Remultiplexer } from "./remultiplexer.ts";
import type { RecordingInfo } from "../storage/vdr_info.ts";
import { BLOCK_BYTES, MAX_BUFFERED_BYTES, WriteBuffer } from "../storage/write_buffer.ts";

/** Part-filled blocks are written this often. Each write costs far more than its bytes. */
const WRITE_INTERVAL_MS = 250;
/** For a ring or a pipe, which someone is watching. */
const PROMPT_WRITE_INTERVAL_MS = 40;
const SYNC_INTERVAL_MS = 1000;
/** The start is reported when the frame rate is known, or after this long. */
const RATE_WAIT_MS = 1500;
/** Reading a file or a pipe pauses when this many blocks are not yet written. */
const BLOCKS_AHEAD = 3;

export interface JobSource {
  live: boolean;
  /** Live, or an HTTP stream that tolerates only brief backpressure. */
  broadcast: boolean;
  repeatable: boolean;
  readonly noSignalSeconds: number;
}

/** One recording. `push` never waits: the bytes are buffered, and written asynchronously. */
export class RecordingJob {
  /** It takes no more input. */
  isEnding = false;
  /** Never rejects: the outcome is reported. */
  readonly finished: Promise<void>;
  readonly #remultiplexer: Remultiplexer;
  readonly #buffer: WriteBuffer;
  readonly #mode: WriteMode;
  #output: Output | null = null;
  #failure: YagiError | undefined;
  #wakeWriter = (): void => {};
  #wakeReader = (): void => {};
  #isWriteDue = false;
  #hadOutputSinceTick = false;
  #preRollSeconds = 0;
  /** The source's `noSignalSeconds` at the latest input. */
  #seenNoSignalSeconds = 0;
  #startsAtOnce = false;
  #writtenFrames = 0;
  #writeFailed = false;
  #progressDueMs = 0;
  #ticker: ReturnType<typeof setInterval> | undefined;

  constructor(
    private readonly order: RecordingOrder,
    private readonly source: JobSource,
    private readonly report: (report: JobReport) => void,
  ) {
    const { target, wholeMultiplex = false, bufferBytes = MAX_BUFFERED_BYTES } = order;
    if (source.repeatable) this.#mode = "direct";
    else this.#mode = target.kind === "ring" ? "volatile" : "durable";
    this.#buffer = new WriteBuffer(source.live ? bufferBytes : Infinity, wholeMultiplex);
    const needsName = target.kind === "library" && !target.title && !target.channel;
    this.#remultiplexer = new Remultiplexer({ ...order, needsName }, (bytes, frame) => {
      const wasDropping = this.#buffer.isDropping;
      this.#buffer.add(bytes, frame);
      this.#hadOutputSinceTick = true;
      if (this.#buffer.isDropping !== wasDropping) this.#notifyOfDropping();
    });
    this.finished = this.#run();
  }

  push(bytes: Uint8Array): void {
    if (this.isEnding) return;
    this.#countSilence();
    this.#guard(() => this.#remultiplexer.push(bytes));
    if (this.#remultiplexer.cutter.isComplete) this.stop();
    if (this.#buffer.blockCount > (this.#output ? 1 : 0)) this.#wakeWriter();
  }

  pushPreRoll(bytes: Uint8Array): void {
    this.push(bytes);
    const { cutter } = this.#remultiplexer;
    this.#preRollSeconds = Number(cutter.seconds.toFixed(3));
    // A viewer is waiting, and the next keyframe may be many seconds away.
    this.#startsAtOnce = cutter.beginWithoutKeyframe();
    cutter.flush();
    this.#isWriteDue = true;
  }

  async waitForRoom(): Promise<void> {
    const limit = this.source.broadcast ? MAX_BUFFERED_BYTES / BLOCK_BYTES : BLOCKS_AHEAD;
    while (!this.isEnding && this.#buffer.blockCount >= limit) {
      await new Promise<void>((resolve) => this.#wakeReader = resolve);
    }
  }

  /** The source is over, perhaps by a failure. Everything that has come is kept. */
  end(failure?: YagiError): void {
    if (this.isEnding) return;
    this.#failure = failure;
    this.#guard(() => this.#remultiplexer.end());
    this.#finishInput();
  }

  /** Ends after the last whole frame. */
  stop(): void {
    if (this.order.wholeMultiplex || this.#remultiplexer.cutter.frames < 2) this.end();
    else this.#finishInput();
  }

  #countSilence(): void {
    const { noSignalSeconds } = this.source;
    this.#remultiplexer.cutter.time.waitedSeconds += noSignalSeconds - this.#seenNoSignalSeconds;
    this.#seenNoSignalSeconds = noSignalSeconds;
  }

  #finishInput(): void {
    const { time, isComplete, seconds } = this.#remultiplexer.cutter;
    if (!this.isEnding && !isComplete) {
      this.#countSilence();
      // A server that sends in bursts may have sent all that was wanted already.
      const leftSeconds = (this.order.limitSeconds ?? Infinity) - seconds - time.skippedSeconds;
      time.missingSeconds += Math.max(0, Math.min(time.waitedSeconds, leftSeconds));
    }
    this.isEnding = true;
    this.#wakeWriter();
    this.#wakeReader();
  }

  #guard(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.#failure ??= toYagiError(error);
      this.#finishInput();
    }
  }

  #notifyOfDropping(): void {
    const message = this.#buffer.isDropping
      ? `Writing to ${
        targetName(this.order.target)
      } is too slow and the buffer is full: part of the recording is being lost`
      : `Writing has caught up, with ${(this.#buffer.droppedBytes / 1e6).toFixed(1)} MB lost so far`;
    this.report({ type: "notice", message });
  }

  /** A ring or a pipe is then written no more often than a file. */
  setBatched(isBatched: boolean): void {
    if (this.isEnding) return;
    const { kind } = this.order.target;
    const isPrompt = !isBatched && (kind === "ring" || kind === "stdout");
    clearInterval(this.#ticker);
    this.#ticker = setInterval(() => this.#tick(), isPrompt ? PROMPT_WRITE_INTERVAL_MS : WRITE_INTERVAL_MS);
  }

  #tick(): void {
    // A still picture, or a lost signal, leaves a frame without its end.
    if (!this.#hadOutputSinceTick && !this.isEnding) this.#remultiplexer.cutter.flush();
    this.#hadOutputSinceTick = false;
    this.#isWriteDue = true;
    this.#wakeWriter();
    if (performance.now() < this.#progressDueMs) return;
    this.#progressDueMs = performance.now() + 0.8 * WRITE_INTERVAL_MS;
    this.report({ type: "progress", summary: this.#summary() });
  }

  async #run(): Promise<void> {
    const { target } = this.order;
    this.setBatched(false);
    try {
      while (this.#buffer.blockCount === 0 && !this.isEnding) await this.#sleep();
      if (this.#buffer.blockCount > 0) await this.#record();
    } catch (error) {
      this.#writeFailed = true;
      this.#failure = explainWriteFailure(targetName(target), error);
    }
    clearInterval(this.#ticker);
    this.#finishInput();
    const failure = this.#failure &&
      {
        code: this.#failure.code,
        message: this.#failure.message,
        isDiskFull: this.#failure instanceof DiskFullError,
      };
    this.report({ type: "finished", summary: this.#summary(), failure });
  }

  async #record(): Promise<void> {
    const output = await openOutput(this.order.target, this.#info(), this.#mode);
    this.#output = output;
    try {
      await this.#writeUntilEnd(output);
      if (this.#mode === "durable") await output.sync();
    } catch (error) {
      this.#finishInput();
      if (this.#mode === "durable") await output.sync().catch(() => {});
      throw error;
    } finally {
      // On a full disk the `info` from the start stays.
      await output.describe(this.#info()).catch(() => {});
      output.close();
    }
  }

  async #writeUntilEnd(output: Output): Promise<void> {
    const { rate } = this.#remultiplexer.cutter;
    const openedMs = performance.now();
    let syncedMs = openedMs;
    let hasStarted = false;
    let describedRate = NaN;
    while (true) {
      const isLast = this.isEnding;
      const isStart: boolean = !hasStarted &&
        (isLast || rate.settled || this.#startsAtOnce || performance.now() - openedMs > RATE_WAIT_MS);
      const everything = isLast || isStart || this.#isWriteDue;
      this.#isWriteDue = false;
      if ((isStart || rate.settled) && rate.framesPerSecond !== describedRate) {
        describedRate = rate.framesPerSecond;
        await output.describe(this.#info());
      }
      for (let left = this.#buffer.blockCount - (everything ? 0 : 1); left > 0; left--) {
        await this.#writeBlock(output);
      }
      if (isStart) {
        this.report({
          type: "started",
          summary: this.#summary(),
          preRollSeconds: this.#preRollSeconds,
        });
      }
      hasStarted ||= isStart;
      if (isLast) return;
      if (this.#mode === "durable" && performance.now() - syncedMs >= SYNC_INTERVAL_MS) {
        syncedMs = performance.now();
        await output.sync();
      }
      if (!this.isEnding && !this.#isWriteDue && this.#buffer.blockCount <= 1) await this.#sleep();
    }
  }

  async #writeBlock(output: Output): Promise<void> {
    const block = this.#buffer.take()!;
    const startBytes = output.writtenBytes;
    this.#wakeReader();
    try {
      await output.write(block.bytes.subarray(0, block.length), block.frames);
    } finally {
      this.#writtenFrames += block.frames.filter(({ at }) => startBytes + at < output.writtenBytes).length;
    }
    this.#buffer.recycle(block);
  }

  #sleep(): Promise<void> {
    return new Promise((resolve) => this.#wakeWriter = resolve);
  }

  #info(): RecordingInfo {
    const { target, wholeMultiplex } = this.order;
    const { service, cutter } = this.#remultiplexer;
    const { title, channel, programme } = target.kind === "library" ? target : {};
    const name = channel?.name || (wholeMultiplex ? "Multiplex" : service?.name) || undefined;
    return {
      ...programme,
      channelId: channel?.id,
      channelName: name,
      title: title || name || (service?.id ? `Service ${service.id}` : "Recording"),
      framesPerSecond: cutter.rate.framesPerSecond,
      errors: this.#summary().receptionErrors + Math.sign(this.#buffer.droppedBytes),
    };
  }

  #summary(): RecordingSummary {
    const { service, seconds, cutter, counts, continuityErrors, scrambledPackets } = this.#remultiplexer;
    const { transportErrors, syncLosses } = counts;
    const frames = this.#writeFailed ? this.#writtenFrames : cutter.frames;
    return {
      path: this.#output?.path ?? "",
      service: service && { id: service.id, name: service.name },
      bytes: this.#output?.writtenBytes ?? 0,
      seconds: Number((this.#writeFailed ? seconds * frames / (cutter.frames || 1) : seconds).toFixed(3)),
      missingSeconds: Number(cutter.time.missingSeconds.toFixed(2)),
      frames,
      receptionErrors: continuityErrors + transportErrors + syncLosses,
      errors: { continuityErrors, transportErrors, syncLosses },
      scrambledPackets,
      noSignalSeconds: Number(this.source.noSignalSeconds.toFixed(1)),
      droppedBytes: this.#buffer.droppedBytes,
    };
  }
}
