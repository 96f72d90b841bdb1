import type { SharedStateFor } from "../../threads/shared_state.ts";
import { ServiceDemuxer, type ServiceSelection, type ServiceSink } from "../../transport/service_demuxer.ts";

/** A demuxer that keeps the board informed, and takes the choice of sound track from it. */
export class ServiceFeed {
  readonly #demuxer: ServiceDemuxer;
  #countedDamage = 0;
  #audioPid = NaN;

  constructor(
    selection: ServiceSelection,
    sink: ServiceSink,
    private readonly shared: SharedStateFor<"ingest">,
  ) {
    this.#demuxer = new ServiceDemuxer(selection, sink);
  }

  push(bytes: Uint8Array): void {
    const { chosenAudioPid } = this.shared.main;
    if (chosenAudioPid >= 0 && chosenAudioPid !== this.#audioPid) {
      this.#demuxer.chooseAudio(this.#audioPid = chosenAudioPid);
    }
    this.shared.markStep("ingest");
    try {
      this.#demuxer.push(bytes);
    } finally {
      this.shared.markStep("ingest");
    }
    this.#countDamage();
    this.shared.reportProgress();
  }

  end(): void {
    this.#demuxer.end();
    this.#countDamage();
  }

  /** After a seek. */
  reset(): void {
    this.#demuxer.reset();
  }

  #countDamage(): void {
    const { syncLosses, transportErrors, continuityErrors, crcErrors } = this.#demuxer.counts;
    const damage = syncLosses + transportErrors + continuityErrors + crcErrors;
    this.shared.ingest.damagedPackets += damage - this.#countedDamage;
    this.#countedDamage = damage;
  }
}
