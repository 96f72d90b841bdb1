// The ingest thread: reads the source and hands its frames to the decoders.
import { explain } from "../explain.ts";
import type { Board } from "../threads/board.ts";
import type { IngestCommand, Reporter } from "../threads/messages.ts";
import { PacketStore } from "./packet_store.ts";
import { ReelReception } from "./reel_reception.ts";
import { StreamReception } from "./stream_reception.ts";

class Ingest implements Disposable {
  #stream: StreamReception | null = null;
  #reel: ReelReception | null = null;

  constructor(
    private readonly board: Board,
    private readonly wakeFd: number,
    private readonly report: Reporter,
  ) {}

  /** Returns when the next command is due. */
  obey(command: IngestCommand): void {
    const { board, report } = this;
    switch (command.type) {
      case "stream": {
        this[Symbol.dispose]();
        const { store: shared } = command.endpoint;
        const store = shared || command.keepPreRoll ? new PacketStore(shared) : null;
        this.#stream = new StreamReception(
          command.endpoint,
          command.selection,
          store,
          board,
          this.wakeFd,
          report,
        );
        return this.#stream.run(command.generation);
      }
      case "reel":
        if (this.#reel?.path !== command.path) this[Symbol.dispose]();
        this.#reel ??= new ReelReception(command.path, command.selection, board, report);
        return this.#reel.run(command.generation, command.cue);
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
    (this.#stream ?? this.#reel)?.[Symbol.dispose]();
    this.#stream = this.#reel = null;
  }
}

export async function runIngest(
  commands: AsyncIterable<IngestCommand>,
  board: Board,
  wakeFd: number,
  report: Reporter,
): Promise<void> {
  using ingest = new Ingest(board, wakeFd, report);
  for await (const command of commands) {
    if (command.type === "quit") return;
    try {
      ingest.obey(command);
    } catch (error) {
      ingest[Symbol.dispose]();
      const { code, message } = explain(error);
      report({ type: "failure", code, message, generation: command.generation });
    }
  }
}
