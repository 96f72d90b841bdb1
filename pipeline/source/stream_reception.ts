import { Descriptor } from "../../ffi/libc.ts";
import { SectionReporter } from "../guide/section_reporter.ts";
import type { Board } from "../threads/board.ts";
import type { Reporter } from "../threads/messages.ts";
import type { ServiceSelection } from "../transport/service.ts";
import { END_OF_STREAM, EndpointReader, READ_BYTES } from "./endpoint_reader.ts";
import type { Endpoint } from "./lease.ts";
import type { PreRoll } from "./pre_roll.ts";
import { RingFeeder } from "./ring_feeder.ts";
import { ServiceFeed } from "./service_feed.ts";

/** Reads a source that cannot be wound: a tuner, the network or a pipe. */
export class StreamReception implements Disposable {
  readonly #descriptor: Descriptor;
  readonly #reader: EndpointReader;
  readonly #feeder: RingFeeder;
  readonly #feed: ServiceFeed;
  readonly #sections: SectionReporter;

  /** Takes ownership of the endpoint's descriptor. */
  constructor(
    private readonly endpoint: Endpoint,
    selection: ServiceSelection,
    readonly preRoll: PreRoll | null,
    private readonly board: Board,
    wakeFd: number,
    report: Reporter,
  ) {
    this.#descriptor = new Descriptor(endpoint.fd);
    this.#reader = new EndpointReader(endpoint, wakeFd);
    this.#feeder = new RingFeeder(board, endpoint.live, report);
    this.#feed = new ServiceFeed(selection, this.#feeder, board);
    this.#sections = new SectionReporter(board, report);
  }

  /** Returns at the end of the source, or as soon as the buffers are cleared. */
  run(generation: number): void {
    const own = new Uint8Array(this.preRoll ? 0 : READ_BYTES);
    this.#feeder.begin(generation, this.endpoint.live || this.endpoint.endless);
    while (this.board.cells.generation === generation) {
      const chunk = this.preRoll?.space() ?? own;
      const count = this.#reader.read(chunk);
      if (count === END_OF_STREAM) {
        this.#sections.flush();
        this.#feed.end();
        return this.#feeder.end();
      }
      this.preRoll?.keep(count);
      const bytes = chunk.subarray(0, count);
      this.#feed.push(bytes);
      this.#sections.push(bytes);
    }
  }

  [Symbol.dispose](): void {
    this.#descriptor[Symbol.dispose]();
  }
}
