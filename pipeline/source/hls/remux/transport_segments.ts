import { YagiError } from "../../../base/errors.ts";
import { joinBytes } from "../../../transport/bytes.ts";
import { type CodedFrame, isPlayable, TICKS_PER_SECOND } from "../../../transport/coded_frame.ts";
import { declaredProgramme } from "../../../transport/mux/own_tables.ts";
import { framePrefixOf } from "../../../transport/mux/transport_muxer.ts";
import type { Packet } from "../../../transport/packets/packet.ts";
import { PacketReader } from "../../../transport/packets/packet_reader.ts";
import { PesAssembler } from "../../../transport/pes/pes_assembler.ts";
import type { DeclaredStream } from "../../../transport/tables/pmt.ts";
import { ServiceTables } from "../../../transport/tables/service_tables.ts";
import { TrackReader } from "../../../transport/track_reader.ts";
import { newTransportCounts } from "../../../transport/transport_counts.ts";
import type { SegmentReader, SegmentSink, SegmentTrack } from "./segment_reader.ts";

const MAX_SKEW_TICKS = 1.5 * TICKS_PER_SECOND;
/** SAMPLE-AES declares AC-3, E-AC-3, AAC and H.264 as these. */
const ENCRYPTED_STREAM_TYPES: readonly number[] = [0xc1, 0xc2, 0xcf, 0xdb];

interface Stream {
  track: SegmentTrack;
  reader: TrackReader | PesAssembler;
}

/** The first service of transport segments. A frame may begin in one segment and end in the next. */
export class TransportSegments implements SegmentReader {
  readonly #counts = newTransportCounts();
  readonly #tables = new ServiceTables(this.#counts, {
    onTablesChanged: () => this.#followTables(),
    onPidRedefined: () => {},
  });
  #packets: PacketReader | null = null;
  #streams = new Map<number, Stream>();
  #declaration = "";
  #refusal = new YagiError(
    "nothing-to-play",
    "The HLS stream has a segment with no table of its tracks: check the server",
  );

  /** `init` holds the tables, if the segments do not. */
  constructor(private readonly sink: SegmentSink, init?: Uint8Array) {
    if (init) this.push(init);
  }

  push(bytes: Uint8Array): void {
    // Each segment may begin with junk, and with new continuity counters.
    this.#packets ??= new PacketReader(newTransportCounts(), this);
    this.#packets.push(bytes);
  }

  endSegment(): void {
    const packets = this.#packets;
    this.#packets = null;
    packets?.end();
    if (this.#streams.size === 0) throw this.#refusal;
  }

  flush(): void {
    for (const { reader } of this.#streams.values()) reader.flush();
  }

  onPacket(packet: Packet): void {
    const stream = this.#streams.get(packet.pid);
    if (stream) stream.reader.push(packet);
    else this.#tables.push(packet);
  }

  #followTables(): void {
    const service = this.#tables.services.find(({ streams }) => streams?.length);
    if (!service?.streams) return;
    const entries = declaredProgramme(this.#tables.programMapOf(service.id)!.body!).streams;
    const declaration = JSON.stringify(entries);
    if (declaration === this.#declaration) return;
    this.#declaration = declaration;
    this.flush();
    this.#streams = new Map();
    for (const declared of service.streams) {
      const entry = entries.find(({ pid }) => pid === declared.pid);
      const { kind, codec } = declared;
      if (!entry || !(isPlayable(declared) || kind === "subtitle" || kind === "teletext")) continue;
      const track: SegmentTrack = {
        kind: kind === "video" || kind === "audio" ? kind : "side",
        codec,
        declaration: entry,
      };
      this.#streams.set(declared.pid, { track, reader: this.#readerOf(declared, track) });
    }
    this.#refusal = entries.some(({ streamType }) => ENCRYPTED_STREAM_TYPES.includes(streamType))
      ? new YagiError("scrambled", "The HLS stream is encrypted with SAMPLE-AES, which Yagi does not play")
      : new YagiError(
        "nothing-to-play",
        "The HLS stream has no pictures or sound in a codec that Yagi plays",
      );
    this.sink.onTracks([...this.#streams.values()].map(({ track }) => track), MAX_SKEW_TICKS);
  }

  #readerOf(declared: DeclaredStream, track: SegmentTrack): Stream["reader"] {
    if (track.kind === "side") {
      return new PesAssembler((payload, pts) =>
        this.sink.onFrame(track, { data: payload.slice(), pts, dts: pts, keyframe: false, durationTicks: 0 })
      );
    }
    const onFrame = ({ codec, bytes, ptsTicks, dtsTicks, keyframe, durationTicks }: CodedFrame): void => {
      // Only Opus has lost anything to its framer.
      const data = codec === "opus" ? joinBytes([framePrefixOf(codec, bytes), bytes]) : bytes.slice();
      this.sink.onFrame(track, { data, pts: ptsTicks, dts: dtsTicks, keyframe, durationTicks });
    };
    return new TrackReader(declared, this.#counts, { onVideoFrame: onFrame, onAudioFrame: onFrame });
  }
}
