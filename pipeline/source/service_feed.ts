import type { Board } from "../threads/board.ts";
import { ServiceDemuxer, type ServiceSelection, type ServiceSink } from "../transport/service_demuxer.ts";

/** A demuxer that keeps the board informed, and takes the choice of sound track from it. */
export class ServiceFeed {
  readonly #demuxer: ServiceDemuxer;
  #countedDamage = 0;
  #audioPid = NaN;

  constructor(selection: ServiceSelection, sink: ServiceSink, private readonly board: Board) {
    this.#demuxer = new ServiceDemuxer(selection, sink);
  }

  push(bytes: Uint8Array): void {
    const { chosenAudioPid } = this.board.cells;
    if (chosenAudioPid >= 0 && chosenAudioPid !== this.#audioPid) {
      this.#demuxer.chooseAudio(this.#audioPid = chosenAudioPid);
    }
    this.board.markStep("ingest");
    try {
      this.#demuxer.push(bytes);
    } finally {
      this.board.markStep("ingest");
    }
    this.#countDamage();
    this.board.reportProgress();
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
    this.board.cells.damagedPackets += damage - this.#countedDamage;
    this.#countedDamage = damage;
  }
}
