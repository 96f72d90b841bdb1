import { isPlayable, Multiplex } from "../transport/multiplex.ts";
import type { Packet, PacketSink } from "../transport/packets/packet.ts";
import { PacketReader } from "../transport/packets/packet_reader.ts";
import { PAT_PID } from "../transport/tables/pat.ts";
import { newTransportCounts } from "../transport/transport_counts.ts";
import { type FoundFrame, FrameFinder, type IndexedTrack } from "./frame_finder.ts";
import { FrameRate } from "./frame_rate.ts";

export type { FoundFrame, IndexedTrack };

/**
 * Reports the frames of a single-service stream as VDR's index has them. Offsets count from the first byte
 * pushed; that of a keyframe is of the PAT, if there is one since the frame before.
 */
export class FrameIndexer implements PacketSink {
  readonly rate: FrameRate = new FrameRate();
  readonly #counts = newTransportCounts();
  readonly #reader = new PacketReader(this.#counts, this);
  readonly #multiplex = new Multiplex(this.#counts);
  #revision = 0;
  #finder: FrameFinder | null = null;
  #patOffset = -1;

  /** Without a `track`, the first service's pictures are followed, or else its sound, once a PMT has come. */
  constructor(private readonly onFrame: (frame: FoundFrame) => void, private readonly track?: IndexedTrack) {
    if (track) this.#follow(track);
  }

  /** A guess until `rate.settled`. */
  get framesPerSecond(): number {
    return this.rate.framesPerSecond;
  }

  /** @throws {YagiError} "not-transport-stream" */
  push(bytes: Uint8Array): void {
    this.#reader.push(bytes);
  }

  end(): void {
    this.#reader.end();
    this.#finder?.flush();
  }

  onPacket(packet: Packet): void {
    const offset = this.#counts.skippedBytes + (this.#counts.packets - 1) * this.#reader.packetBytes;
    if (packet.pid === PAT_PID) this.#patOffset = offset;
    if (!this.track) this.#followTables(packet);
    if (packet.pid === this.#finder?.track.pid) this.#finder.push(packet, offset);
  }

  #followTables(packet: Packet): void {
    this.#multiplex.push(packet);
    if (this.#multiplex.revision === this.#revision) return;
    this.#revision = this.#multiplex.revision;
    const streams = this.#multiplex.listedServices().map(({ streams }) => streams.filter(isPlayable))
      .find(({ length }) => length > 0);
    const track = streams?.find(({ kind }) => kind === "video") ?? streams?.[0];
    if (track && track.pid !== this.#finder?.track.pid) this.#follow(track);
  }

  #follow(track: IndexedTrack): void {
    this.#finder = new FrameFinder(track, (frame) => {
      if (frame.keyframe && this.#patOffset >= 0) frame.offset = Math.min(frame.offset, this.#patOffset);
      this.#patOffset = -1;
      this.rate.add(frame.dtsTicks);
      this.onFrame(frame);
    });
  }
}
