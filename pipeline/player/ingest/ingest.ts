// The ingest thread: reads the source and hands its frames to the decoders.
import { toYagiError } from "../../base/to_yagi_error.ts";
import type { SharedStateFor } from "../../threads/shared_state.ts";
import type { IngestCommand, Reporter } from "../../threads/messages.ts";
import { PreRollBuffer } from "../../threads/pre_roll_buffer.ts";
import { SeekableReception } from "./seekable_reception.ts";
import { StreamReception } from "./stream_reception.ts";

class Ingest implements Disposable {
  #stream: StreamReception | null = null;
  #seekable: SeekableReception | null = null;

  constructor(
    private readonly shared: SharedStateFor<"ingest">,
    private readonly wakeFd: number,
    private readonly report: Reporter,
  ) {}

  /** Returns when the next command is due. */
  handle(command: IngestCommand): void {
    const { shared, report } = this;
    switch (command.type) {
      case "stream": {
        this[Symbol.dispose]();
        const { store: preRoll } = command.streamHandle;
        const store = preRoll || command.keepPreRoll ? new PreRollBuffer(preRoll) : null;
        this.#stream = new StreamReception(
          command.streamHandle,
          command.selection,
          store,
          shared,
          this.wakeFd,
          report,
        );
        return this.#stream.run(command.generation);
      }
      case "seekable":
        if (this.#seekable?.path !== command.path) this[Symbol.dispose]();
        this.#seekable ??= new SeekableReception(command.path, command.selection, shared, report);
        return this.#seekable.run(command.generation, command.target);
      case "clear":
        // A reel waits to be told where to go on.
        return this.#stream?.run(command.generation);
      case "handOver": {
        const bytes = this.#stream?.store?.take() ?? new Uint8Array(0);
        this[Symbol.dispose]();
        return report({ type: "handedOver", bytes });
      }
      default:
        return this[Symbol.dispose]();
    }
  }

  [Symbol.dispose](): void {
    (this.#stream ?? this.#seekable)?.[Symbol.dispose]();
    this.#stream = this.#seekable = null;
  }
}

export async function runIngest(
  commands: AsyncIterable<IngestCommand>,
  shared: SharedStateFor<"ingest">,
  wakeFd: number,
  report: Reporter,
): Promise<void> {
  using ingest = new Ingest(shared, wakeFd, report);
  for await (const command of commands) {
    if (command.type === "quit") return;
    try {
      ingest.handle(command);
    } catch (error) {
      ingest[Symbol.dispose]();
      const { code, message } = toYagiError(error);
      report({ type: "failure", code, message, generation: command.generation });
    }
  }
}
