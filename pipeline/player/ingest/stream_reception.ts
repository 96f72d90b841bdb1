import type { StreamSource } from "../../source/byte_source.ts";
import type { ServiceSelection } from "../../transport/service.ts";
import { DemuxerDriver, type IngestContext } from "./demuxer_driver.ts";
import type { PreRollHold } from "./pre_roll_hold.ts";
import { RingFeeder } from "./ring_feeder.ts";
import { SectionReporter } from "./section_reporter.ts";

/** As much as the ring of video packets holds at 60 pictures a second. */
const CATCH_UP_US = 2_900_000;

/** Reads a source that is not seekable: a tuner, the network or a pipe. */
export class StreamReception implements Disposable {
  readonly #feeder: RingFeeder;
  readonly #driver: DemuxerDriver;
  readonly #sections: SectionReporter;
  #hasRun = false;
  #isCatchingUp = false;

  /** Takes ownership of the source. */
  constructor(
    private readonly source: StreamSource,
    selection: ServiceSelection,
    private readonly context: IngestContext,
    private readonly hold: PreRollHold | null = null,
  ) {
    const feeder = this.#feeder = new RingFeeder(context.shared, source.live, context.report, hold);
    this.#sections = new SectionReporter(context.shared, context.report);
    this.#driver = new DemuxerDriver(source, selection, {
      sideReader: feeder.sideReader,
      textSink: feeder.sideReader,
      onDuration: (seconds) => context.report({ type: "duration", seconds }),
      onWarning: (message) => feeder.onWarning(message),
      onProgram: (program, video, audio) => feeder.onProgram(program, video, audio),
      onVideoFrame: (frame) => feeder.onVideoFrame(frame),
      onAudioFrame: (frame) => feeder.onAudioFrame(frame),
      onMultiplexBytes: (bytes) => {
        // The time tables in the pre-roll are out of date.
        if (!this.#isCatchingUp) this.#sections.push(bytes);
      },
    }, context);
  }

  /** Returns at the end of the source, or as soon as the buffers are cleared. */
  run(generation: number): void {
    this.#feeder.begin(generation, this.source.isBroadcast);
    if (!this.#hasRun) this.#catchUp();
    this.#hasRun = true;
    while (this.context.shared.main.generation === generation) {
      if (this.#driver.readPacket() !== "end") continue;
      this.#sections.flush();
      this.#driver.flush();
      return this.#feeder.end();
    }
  }

  #catchUp(): void {
    this.source.queuePreRoll(CATCH_UP_US);
    if (!this.source.hasPreRoll) return;
    this.#isCatchingUp = true;
    if (this.hold) this.hold.isCatchingUp = true;
    this.#feeder.catchUp(() => {
      while (this.source.hasPreRoll) this.#driver.readPacket();
    });
    this.#isCatchingUp = false;
    if (this.hold) this.hold.isCatchingUp = false;
  }

  [Symbol.dispose](): void {
    this.#driver[Symbol.dispose]();
    this.source[Symbol.dispose]();
  }
}
