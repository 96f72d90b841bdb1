import { Descriptor } from "../../ffi/libc.ts";
import { SectionReporter } from "../guide/section_reporter.ts";
import type { Board } from "../threads/board.ts";
import type { Reporter } from "../threads/messages.ts";
import type { ServiceSelection } from "../transport/service.ts";
import { END_OF_STREAM, EndpointReader, READ_BYTES } from "./endpoint_reader.ts";
import type { Endpoint } from "./lease.ts";
import type { PacketStore } from "./packet_store.ts";
import { RingFeeder } from "./ring_feeder.ts";
import { ServiceFeed } from "./service_feed.ts";

/** As much as the ring of video packets holds at 60 pictures a second. */
const CATCH_UP_US = 2_900_000;

/** Reads a source that cannot be wound: a tuner, the network or a pipe. */
export class StreamReception implements Disposable {
  readonly #descriptor: Descriptor;
  readonly #reader: EndpointReader;
  readonly #feeder: RingFeeder;
  readonly #feed: ServiceFeed;
  readonly #sections: SectionReporter;
  #hasRun = false;

  /** Takes ownership of the endpoint's descriptor. */
  constructor(
    private readonly endpoint: Endpoint,
    selection: ServiceSelection,
    readonly store: PacketStore | null,
    private readonly board: Board,
    wakeFd: number,
    report: Reporter,
  ) {
    this.#descriptor = new Descriptor(endpoint.fd);
    this.#reader = new EndpointReader(endpoint, wakeFd);
    this.#feeder = new RingFeeder(board, endpoint.live, report);
    this.#feed = new ServiceFeed(selection, this.#feeder, board);
    this.#sections = new SectionReporter(board, report);
    store?.lock();
  }

  /** Returns at the end of the source, or as soon as the buffers are cleared. */
  run(generation: number): void {
    const own = new Uint8Array(this.store ? 0 : READ_BYTES);
    this.#feeder.begin(generation, this.endpoint.live || this.endpoint.endless);
    if (!this.#hasRun && this.endpoint.store) this.#catchUp(this.store!);
    this.#hasRun = true;
    while (this.board.cells.generation === generation) {
      const chunk = this.store?.space() ?? own;
      const count = this.#reader.read(chunk);
      if (count === END_OF_STREAM) {
        this.#sections.flush();
        this.#feed.end();
        return this.#feeder.end();
      }
      this.store?.keep(count);
      const bytes = chunk.subarray(0, count);
      this.#feed.push(bytes);
      this.#sections.push(bytes);
    }
  }

  #catchUp(store: PacketStore): void {
    if (!store.recent(CATCH_UP_US).length) return;
    for (let count; (count = this.#reader.read(store.space(), 0)) > 0;) store.keep(count);
    this.#feeder.catchUp(() => store.recent(CATCH_UP_US).forEach((bytes) => this.#feed.push(bytes)));
  }

  [Symbol.dispose](): void {
    if (!this.endpoint.store) this.store?.discard();
    this.store?.unlock();
    this.#descriptor[Symbol.dispose]();
  }
}
