// The ingest thread: reads the source and hands its frames to the decoders.
import { monotonicUs } from "../../../ffi/libc.ts";
import { toYagiError } from "../../base/to_yagi_error.ts";
import type { DemuxerFormat } from "../../demux/demuxer.ts";
import { DEMUXERS } from "../../demux/demuxers.ts";
import { DescriptorSource } from "../../source/descriptor_source.ts";
import type { SharedStateFor } from "../../threads/shared_state.ts";
import type { IngestCommand, Reporter } from "../../threads/messages.ts";
import { PreRollBuffer } from "../../threads/pre_roll_buffer.ts";
import type { IngestContext } from "./demuxer_driver.ts";
import { PreRollHold } from "./pre_roll_hold.ts";
import { SeekableReception } from "./seekable_reception.ts";
import { StreamReception } from "./stream_reception.ts";
import { tunerBatchMs } from "./tuner_batch.ts";
import { RangeSource } from "../../source/range_source.ts";

class Ingest implements Disposable {
  #stream: StreamReception | null = null;
  #seekable: SeekableReception | null = null;
  #preRoll: PreRollBuffer | null = null;
  #hold: PreRollHold | null = null;

  constructor(private readonly context: IngestContext, private readonly wakeFd: number) {}

  /** Reads until the source ends or the generation changes, which means that another command is waiting. */
  handle(command: IngestCommand): void {
    switch (command.type) {
      case "stream": {
        this[Symbol.dispose]();
        const { streamHandle, keepPreRoll, selection } = command;
        this.#preRoll = streamHandle.store || keepPreRoll ? new PreRollBuffer(streamHandle.store) : null;
        const pipe = new DescriptorSource(streamHandle, this.#preRoll, this.wakeFd, () => this.#awaitBatch());
        const source = streamHandle.ranged ? new RangeSource(pipe, streamHandle.ranged) : pipe;
        const { clock } = this.context.shared;
        if (keepPreRoll) this.#hold = new PreRollHold(this.#preRoll!, () => clock.timeAtUs(monotonicUs()));
        this.#stream = new StreamReception(source, selection, this.context, this.#hold);
        return this.#stream.run(command.generation);
      }
      case "seekable":
        if (this.#seekable?.path !== command.path) this[Symbol.dispose]();
        this.#seekable ??= new SeekableReception(command.path, command.selection, this.context);
        return this.#seekable.run(command.generation, command.target);
      case "append": {
        if (command.generation !== this.context.shared.main.generation) return;
        this[Symbol.dispose]();
        this.#seekable = new SeekableReception(command.path, command.selection, this.context);
        return this.#seekable.append(command.generation, command.imageSeconds);
      }
      case "endItems":
        this.context.shared.ingest.sourceEnded = 1;
        return this.context.shared.reportProgress();
      case "clear":
        // A seekable source stays idle until the next seek.
        return this.#stream?.run(command.generation);
      case "handOver": {
        const bytes = this.#preRoll?.take() ?? new Uint8Array(0);
        const endUs = this.#hold?.endUs ?? NaN;
        this[Symbol.dispose]();
        return this.context.report({ type: "handedOver", bytes, endUs });
      }
      default:
        return this[Symbol.dispose]();
    }
  }

  /** A command ends the sleep. */
  #awaitBatch(): void {
    const { shared } = this.context;
    const { count } = shared.events.ingest;
    const sleepMs = tunerBatchMs(shared, monotonicUs());
    if (sleepMs > 0) shared.events.ingest.wait(count, sleepMs);
  }

  [Symbol.dispose](): void {
    (this.#stream ?? this.#seekable)?.[Symbol.dispose]();
    this.#stream =
      this.#seekable =
      this.#preRoll =
      this.#hold =
        null;
  }
}

export async function runIngest(
  commands: AsyncIterable<IngestCommand>,
  shared: SharedStateFor<"ingest">,
  wakeFd: number,
  report: Reporter,
  formats: readonly DemuxerFormat[] = DEMUXERS,
): Promise<void> {
  using ingest = new Ingest({ shared, report, formats }, wakeFd);
  for await (const command of commands) {
    if (command.type === "quit") return;
    try {
      ingest.handle(command);
    } catch (error) {
      ingest[Symbol.dispose]();
      const { code, message } = toYagiError(error);
      const { generation } = command;
      // What is queued before a bad item plays on.
      if (command.type !== "append") report({ type: "failure", code, message, generation });
      else {report({
          type: "itemRead",
          generation,
          endUs: shared.ingest.itemsEndUs,
          failure: { code, message },
        });}
    }
  }
}
