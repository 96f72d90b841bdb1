// The ingest thread: reads the source and hands its frames to the decoders.
import { Descriptor } from "../../ffi/libc.ts";
import { explain } from "../explain.ts";
import type { Board } from "../threads/board.ts";
import type { IngestCommand, Reporter } from "../threads/messages.ts";
import { ServiceDemuxer, type ServiceSelection } from "../transport/service_demuxer.ts";
import { END_OF_STREAM, EndpointReader, READ_BYTES } from "./endpoint_reader.ts";
import type { Endpoint } from "./lease.ts";
import { RingFeeder } from "./ring_feeder.ts";

/** One source, from its opening to its end. */
class Reception implements Disposable {
  readonly #descriptor: Descriptor;
  readonly #reader: EndpointReader;
  readonly #feeder: RingFeeder;
  readonly #demuxer: ServiceDemuxer;
  #countedDamage = 0;

  constructor(
    endpoint: Endpoint,
    wakeFd: number,
    selection: ServiceSelection,
    private readonly board: Board,
    report: Reporter,
  ) {
    this.#descriptor = new Descriptor(endpoint.fd);
    this.#reader = new EndpointReader(endpoint, wakeFd);
    this.#feeder = new RingFeeder(board, endpoint.live, (service) => report({ type: "service", service }));
    this.#demuxer = new ServiceDemuxer(selection, this.#feeder);
  }

  /** Returns at the end of the source, or as soon as the buffers are cleared. */
  run(generation: number, chunk: Uint8Array<ArrayBuffer>): void {
    const { board } = this;
    this.#feeder.begin(generation);
    while (board.cells.generation === generation) {
      const count = this.#reader.read(chunk);
      if (count === END_OF_STREAM) this.#demuxer.end();
      else if (count > 0) this.#demuxer.push(chunk.subarray(0, count));
      this.#countDamage();
      if (count === END_OF_STREAM) return this.#feeder.end();
      board.reportProgress();
    }
  }

  #countDamage(): void {
    const { syncLosses, transportErrors, continuityErrors, crcErrors } = this.#demuxer.counts;
    const damage = syncLosses + transportErrors + continuityErrors + crcErrors;
    this.board.cells.damagedPackets += damage - this.#countedDamage;
    this.#countedDamage = damage;
  }

  [Symbol.dispose](): void {
    this.#descriptor[Symbol.dispose]();
  }
}

export async function runIngest(
  commands: AsyncIterable<IngestCommand>,
  board: Board,
  wakeFd: number,
  report: Reporter,
): Promise<void> {
  const chunk = new Uint8Array(READ_BYTES);
  let reception: Reception | undefined;
  const close = (): void => {
    reception?.[Symbol.dispose]();
    reception = undefined;
  };
  for await (const command of commands) {
    if (command.type !== "clear") close();
    if (command.type === "quit") return;
    try {
      if (command.type === "open") {
        reception = new Reception(command.endpoint, wakeFd, command.selection, board, report);
      }
      reception?.run(command.generation, chunk);
    } catch (error) {
      close();
      const { code, message } = explain(error);
      report({ type: "failure", code, message, generation: command.generation });
    }
  }
}
