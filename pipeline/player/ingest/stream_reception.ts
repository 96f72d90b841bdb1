import { Descriptor } from "../../../ffi/libc.ts";
import { SectionReporter } from "./section_reporter.ts";
import type { SharedStateFor } from "../../threads/shared_state.ts";
import type { Reporter } from "../../threads/messages.ts";
import type { ServiceSelection } from "../../transport/service.ts";
import { END_OF_STREAM, READ_BYTES, StreamReader } from "../../source/stream_reader.ts";
import type { StreamHandle } from "../../types/subscription.ts";
import type { PreRollBuffer } from "../../threads/pre_roll_buffer.ts";
import { RingFeeder } from "./ring_feeder.ts";
import { ServiceFeed } from "./service_feed.ts";

/** As much as the ring of video packets holds at 60 pictures a second. */
const CATCH_UP_US = 2_900_000;

/** Reads a source that cannot be wound: a tuner, the network or a pipe. */
export class StreamReception implements Disposable {
  readonly #descriptor: Descriptor;
  readonly #reader: StreamReader;
  readonly #feeder: RingFeeder;
  readonly #feed: ServiceFeed;
  readonly #sections: SectionReporter;
  #hasRun = false;

  /** Takes ownership of the endpoint's descriptor. */
  constructor(
    private readonly streamHandle: StreamHandle,
    selection: ServiceSelection,
    readonly store: PreRollBuffer | null,
    private readonly shared: SharedStateFor<"ingest">,
    wakeFd: number,
    report: Reporter,
  ) {
    this.#descriptor = new Descriptor(streamHandle.fd);
    this.#reader = new StreamReader(streamHandle, wakeFd);
    this.#feeder = new RingFeeder(shared, streamHandle.live, report);
    this.#feed = new ServiceFeed(selection, this.#feeder, shared);
    this.#sections = new SectionReporter(shared, report);
    store?.lock();
  }

  /** Returns at the end of the source, or as soon as the buffers are cleared. */
  run(generation: number): void {
    const own = new Uint8Array(this.store ? 0 : READ_BYTES);
    this.#feeder.begin(generation, this.streamHandle.live || this.streamHandle.endless);
    if (!this.#hasRun && this.streamHandle.store) this.#catchUp(this.store!);
    this.#hasRun = true;
    while (this.shared.main.generation === generation) {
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

  #catchUp(store: PreRollBuffer): void {
    if (!store.recent(CATCH_UP_US).length) return;
    for (let count; (count = this.#reader.read(store.space(), 0)) > 0;) store.keep(count);
    this.#feeder.catchUp(() => store.recent(CATCH_UP_US).forEach((bytes) => this.#feed.push(bytes)));
  }

  [Symbol.dispose](): void {
    if (!this.streamHandle.store) this.store?.discard();
    this.store?.unlock();
    this.#descriptor[Symbol.dispose]();
  }
}
