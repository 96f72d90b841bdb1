import { YagiError } from "../../base/errors.ts";
import type { Demuxer, DemuxerFormat, DemuxerSink, ReadResult } from "../../demux/demuxer.ts";
import { PROBE_BYTES } from "../../demux/demuxers.ts";
import type { ByteSource, ReadStop } from "../../source/byte_source.ts";
import type { Reporter } from "../../threads/messages.ts";
import type { SharedStateFor } from "../../threads/shared_state.ts";
import { joinBytes } from "../../transport/bytes.ts";
import type { ServiceSelection } from "../../transport/service.ts";
import { needsLongerHead } from "../../source/container/signatures.ts";

/** What stays the same from one source to the next. */
export interface IngestContext {
  shared: SharedStateFor<"ingest">;
  report: Reporter;
  formats: readonly DemuxerFormat[];
}

/** Opens the right Demuxer for a source and runs it, with the choice of sound and the counts in the shared state. */
export class DemuxerDriver implements Disposable {
  /** All that the demuxer has taken from the source. */
  bytesRead = 0;
  readonly #shared: SharedStateFor<"ingest">;
  readonly #formats: readonly DemuxerFormat[];
  #demuxer: Demuxer | null = null;
  #head: Uint8Array = new Uint8Array(0);
  #countedDamage = 0;
  #audioTrackId: number | null = null;
  #isInStep = false;

  constructor(
    private readonly source: ByteSource,
    private readonly selection: ServiceSelection,
    private readonly sink: DemuxerSink,
    { shared, formats }: IngestContext,
  ) {
    this.#shared = shared;
    this.#formats = formats;
  }

  /** The demuxer of a seekable source, which is probed on first use. */
  get seekable(): Demuxer {
    if (this.#demuxer) return this.#demuxer;
    const bytes = this.source.read();
    this.source.seek!(0);
    return this.#open(typeof bytes === "string" ? new Uint8Array(0) : bytes);
  }

  readPacket(): ReadResult {
    const demuxer = this.#demuxer ?? this.#probeStream();
    if (!demuxer) return "starved";
    const trackId = this.#shared.main.chosenAudioPid;
    if (trackId >= 0 && trackId !== this.#audioTrackId) {
      this.#audioTrackId = trackId;
      demuxer.selectAudio(trackId);
    }
    this.#setInStep(true);
    try {
      return demuxer.readPacket();
    } finally {
      this.#setInStep(false);
      this.#countDamage(demuxer);
      this.#shared.reportProgress();
    }
  }

  flush(): void {
    if (!this.#demuxer) return;
    this.#demuxer.flush();
    this.#countDamage(this.#demuxer);
  }

  /** Null until enough has come to show the format. */
  #probeStream(): Demuxer | null {
    const bytes = this.source.read();
    if (typeof bytes !== "string") {
      this.#head = joinBytes([this.#head, bytes]);
      if (this.#head.length < PROBE_BYTES || needsLongerHead(this.#head)) return null;
    }
    return this.#open(this.#head);
  }

  #open(firstBytes: Uint8Array): Demuxer {
    const { source, selection, sink } = this;
    const format = this.#formats.find((format) => format.probe(firstBytes));
    if (!format) throw new YagiError("unsupported", "The input is in no container format that Yagi can read");
    const { live, index, sizeBytes, start } = source;
    const { main, ingest } = this.#shared;
    const isInterrupted = (): boolean => main.generation !== ingest.ingestGeneration;
    const watched: ByteSource = {
      live,
      index,
      sizeBytes,
      start,
      read: () => this.#read(),
      seek: source.seek?.bind(source),
    };
    this.#demuxer = format.open(
      { source: watched, head: this.#head, selection, sink, isInterrupted },
      firstBytes,
    );
    this.#head = new Uint8Array(0);
    return this.#demuxer;
  }

  /** The watchdog takes a long step for a hang, so the wait for the source is left out of the step. */
  #read(): Uint8Array | ReadStop {
    const wasInStep = this.#isInStep;
    this.#setInStep(false);
    const bytes = this.source.read();
    this.#setInStep(wasInStep);
    if (typeof bytes !== "string") this.bytesRead += bytes.length;
    return bytes;
  }

  #setInStep(isInStep: boolean): void {
    if (isInStep !== this.#isInStep) this.#shared.markStep("ingest");
    this.#isInStep = isInStep;
  }

  #countDamage({ damagedPackets }: Demuxer): void {
    this.#shared.ingest.damagedPackets += damagedPackets - this.#countedDamage;
    this.#countedDamage = damagedPackets;
  }

  [Symbol.dispose](): void {
    this.#demuxer?.[Symbol.dispose]();
  }
}
