import { PacketReader } from "./packets/packet_reader.ts";
import type { ServiceSelection } from "./service.ts";
import { ServiceFollower } from "./service_follower.ts";
import type { ServiceSink } from "./service_reader.ts";
import { newTransportCounts, type TransportCounts } from "./transport_counts.ts";

export type { ServiceSelection, ServiceSink };

/**
 * Turns the bytes of a transport stream into the frames of one service. What the sink gets does not depend
 * on how the input is cut. The sink must not call back into the demuxer.
 *
 * @example
 * ```ts ignore
 * const demuxer = new ServiceDemuxer({ service: "BBC News" }, sink);
 * for await (const chunk of file.readable) demuxer.push(chunk);
 * demuxer.end();
 * ```
 */
export class ServiceDemuxer {
  readonly counts: TransportCounts = newTransportCounts();
  readonly #follower: ServiceFollower;
  readonly #packets: PacketReader;

  constructor(selection: ServiceSelection, sink: ServiceSink) {
    this.#follower = new ServiceFollower(selection, this.counts, sink);
    this.#packets = new PacketReader(this.counts, this.#follower);
  }

  /**
   * Takes a chunk of any size, which the caller may reuse afterwards.
   *
   * @throws {YagiError} "not-transport-stream", "unknown-service", "scrambled" or "nothing-to-play", and
   * only before the first frame. The demuxer is of no further use then.
   */
  push(bytes: Uint8Array): void {
    this.#packets.push(bytes);
  }

  /**
   * Ends every wait and flushes the last frames.
   *
   * @throws {YagiError} As `push` does, when there has been no frame at all.
   */
  end(): void {
    this.#packets.end();
    this.#follower.end();
  }

  /** Plays this sound track from now on, while the service has it. */
  chooseAudio(pid: number): void {
    this.#follower.chooseAudio(pid);
  }

  /** After a seek: forgets partial data, and keeps the tables and the parameter sets. */
  reset(): void {
    this.#packets.reset();
    this.#follower.reset();
  }
}
