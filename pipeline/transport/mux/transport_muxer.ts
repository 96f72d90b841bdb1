import { joinBytes, utf8Within } from "../bytes.ts";
import { TICKS_PER_SECOND } from "../coded_frame.ts";
import { NULL_PID } from "../packets/packet.ts";
import { newPesHeader, PRIVATE_STREAM_1 } from "../pes/pes_header.ts";
import { SDT_ACTUAL_TABLE_ID, SDT_PID, SERVICE_DESCRIPTOR } from "../tables/sdt.ts";
import { formatOf, type StreamFormat, TITLE_FORMAT_IDENTIFIER } from "../tables/stream_types.ts";
import { UTF8_SELECTOR } from "../text.ts";
import { type Declaration, declarationOf, registration, type TrackFormat } from "./declarations.ts";
import { descriptorLoop, OwnTable, word } from "./own_table.ts";
import { OwnTables } from "./own_tables.ts";
import { PacketWriter } from "./packet_writer.ts";

export { canMux } from "./declarations.ts";

const TRANSPORT_STREAM_ID = 1;
/** From the range that is left for private use. */
const NETWORK_ID = 0xff01;
const SERVICE_ID = 1;
const PMT_PID = 0x20;
const FIRST_TRACK_PID = 0x100;
/** What a descriptor has room for. */
const MAX_TEXT_BYTES = 250;
/** What a PMT section has room for, beside the longest title. */
const MAX_ENTRIES_BYTES = 750;
const TABLE_INTERVAL_TICKS = 0.4 * TICKS_PER_SECOND;
const PCR_INTERVAL_TICKS = 0.06 * TICKS_PER_SECOND;
/** How long a frame waits in a decoder that follows the PCR. */
const PCR_LEAD_TICKS = 0.7 * TICKS_PER_SECOND;
/** A longer step back is a jump, and not the tracks' interleaving. */
const MAX_SKEW_TICKS = 5 * TICKS_PER_SECOND;
/** EN 300 472, 4.2. */
const TELETEXT_HEADER_DATA_BYTES = 0x24;
const H264_DELIMITER = Uint8Array.of(0, 0, 0, 1, 0x09, 0xf0);
const HEVC_DELIMITER = Uint8Array.of(0, 0, 0, 1, 0x46, 0x01, 0x50);
const NOTHING = new Uint8Array(0);

export interface MuxTrack extends TrackFormat {
  /** Any number. A track keeps its PID for as long as the muxer lasts. */
  id: number;
}

export interface MuxProgram {
  name?: string;
  tracks: readonly MuxTrack[];
}

/** Times are in ticks of 90 kHz, of any size or sign. */
export interface MuxFrame {
  data: Uint8Array;
  /** NaN for none. */
  pts: number;
  dts?: number;
  keyframe: boolean;
}

interface Stream extends StreamFormat, Declaration {
  writer: PacketWriter;
}

/** What a transport stream needs before a frame: an access unit delimiter, or Opus's control header. */
export function framePrefixOf(codec: string, data: Uint8Array): Uint8Array {
  const nalHeader: number = data[data[2] === 1 ? 3 : 4];
  if (codec === "h264" && (nalHeader & 0x1f) !== 9) return H264_DELIMITER;
  if (codec === "hevc" && nalHeader >> 1 !== 35) return HEVC_DELIMITER;
  if (codec !== "opus") return NOTHING;
  return Uint8Array.of(
    0x7f,
    0xe0,
    ...new Uint8Array(Math.floor(data.length / 255)).fill(0xff),
    data.length % 255,
  );
}

function streamIdOf({ kind, streamType }: Stream): number {
  if (kind === "video") return 0xe0;
  return [0x03, 0x04, 0x0f, 0x11].includes(streamType) ? 0xc0 : PRIVATE_STREAM_1;
}

/** Makes a transport stream of one service. It holds nothing back, so write frames in about the order of their DTSs. */
export class TransportMuxer {
  readonly #tables: OwnTables = new OwnTables();
  readonly #sdt: OwnTable = new OwnTable(SDT_ACTUAL_TABLE_ID, true);
  readonly #writers: Map<number, PacketWriter> = new Map();
  readonly #streams: Map<number, Stream> = new Map();
  #program: MuxProgram = { tracks: [] };
  #title: string = "";
  #pcrStream: Stream | undefined;
  /** The DTSs at which each was last sent. NaN when it is due. */
  #tablesTicks: number = NaN;
  #clockTicks: number = NaN;

  /** `sink` may keep the packets that it gets. */
  constructor(private readonly sink: (packets: Uint8Array) => void) {}

  /** Takes effect with the next frame. Tracks that the PMT has no room for are left out. */
  setProgram(program: MuxProgram): void {
    this.#program = program;
    this.#streams.clear();
    let room: number = MAX_ENTRIES_BYTES;
    for (const track of program.tracks) {
      const declaration: Declaration = declarationOf(track);
      const entryBytes: number = 3 + descriptorLoop(declaration.descriptors).length;
      if (entryBytes > room) continue;
      room -= entryBytes;
      const writer: PacketWriter = this.#writers.get(track.id) ??
        new PacketWriter(FIRST_TRACK_PID + this.#writers.size);
      this.#writers.set(track.id, writer);
      const { kind } = track.codec === "dts"
        ? { kind: "audio" as const }
        : formatOf(declaration.streamType, declaration.descriptors, []);
      this.#streams.set(track.id, { kind, codec: track.codec, ...declaration, writer });
    }
    const streams: Stream[] = [...this.#streams.values()];
    this.#pcrStream = streams.find(({ kind }) => kind === "video") ??
      streams.find(({ kind }) => kind === "audio");
    const title: Uint8Array = utf8Within(this.#title, MAX_TEXT_BYTES);
    const change = this.#tables.set(TRANSPORT_STREAM_ID, SERVICE_ID, PMT_PID, {
      pcrPid: this.#pcrStream?.writer.pid ?? NULL_PID,
      descriptors: title.length > 0 ? [registration(TITLE_FORMAT_IDENTIFIER, title)] : [],
      streams: streams.map((stream) => ({ ...stream, pid: stream.writer.pid })),
    });
    if (this.#setSdt(program.name ?? "") || change !== null) this.#tablesTicks = NaN;
  }

  /** What is on now, such as a song. Empty for nothing. */
  setTitle(title: string): void {
    this.#title = title;
    this.setProgram(this.#program);
  }

  /** Writes one frame: video with start codes, sound with its sync header, or a bare Opus packet. */
  writeFrame(trackId: number, frame: MuxFrame): void {
    const stream: Stream | undefined = this.#streams.get(trackId);
    if (stream) this.#write(stream, framePrefixOf(stream.codec, frame.data), frame);
  }

  /** Writes the payload of a PES packet as it is. */
  writePes(trackId: number, payload: MuxFrame): void {
    const stream: Stream | undefined = this.#streams.get(trackId);
    if (stream) this.#write(stream, NOTHING, payload);
  }

  #write(stream: Stream, prefix: Uint8Array, { data, pts, dts = pts, keyframe }: MuxFrame): void {
    const dtsTicks: number = Math.round(Number.isNaN(dts) ? pts : dts);
    const isMedia: boolean = stream.kind === "video" || stream.kind === "audio";
    const parts: Uint8Array[] = [];
    const sinceTables: number = dtsTicks - this.#tablesTicks;
    if (
      Number.isNaN(this.#tablesTicks) || (keyframe && stream.kind === "video") ||
      (isMedia && (sinceTables >= TABLE_INTERVAL_TICKS || sinceTables < -MAX_SKEW_TICKS))
    ) {
      // The SDT comes first, so that a reader has the name when it starts the service.
      if (this.#program.name) parts.push(this.#sdt.nextPackets());
      parts.push(this.#tables.nextPackets("both"));
      this.#tablesTicks = dtsTicks || 0;
    }
    const hasPcr: boolean = stream === this.#pcrStream;
    const pcrTicks: number = isMedia ? this.#nextPcr(dtsTicks, hasPcr ? 1 : PCR_INTERVAL_TICKS) : NaN;
    // Slow or missing pictures must not stop the clock.
    if (!hasPcr && !Number.isNaN(pcrTicks)) {
      parts.push(this.#pcrStream!.writer.packetsOf(NOTHING, false, pcrTicks));
    }
    const header: Uint8Array = newPesHeader(
      streamIdOf(stream),
      prefix.length + data.length,
      Math.round(pts),
      dtsTicks,
      stream.kind === "teletext" ? TELETEXT_HEADER_DATA_BYTES : 0,
    );
    parts.push(
      stream.writer.packetsOf(
        joinBytes([header, prefix, data]),
        keyframe && isMedia,
        hasPcr ? pcrTicks : NaN,
      ),
    );
    this.sink(parts.length === 1 ? parts[0] : joinBytes(parts));
  }

  /** NaN if the last is too recent. */
  #nextPcr(dtsTicks: number, minStepTicks: number): number {
    const step: number = dtsTicks - this.#clockTicks;
    if (Number.isNaN(dtsTicks) || (step < minStepTicks && step > -MAX_SKEW_TICKS)) return NaN;
    this.#clockTicks = dtsTicks;
    return dtsTicks - PCR_LEAD_TICKS;
  }

  /** EN 300 468, 5.2.3. Returns whether it has changed. */
  #setSdt(name: string): boolean {
    const text: Uint8Array = utf8Within(name, MAX_TEXT_BYTES);
    const serviceType: number = this.#pcrStream?.kind === "video" ? 1 : 2;
    const body: Uint8Array = Uint8Array.of(serviceType, 0, 1 + text.length, UTF8_SELECTOR, ...text);
    const isRunning = 0x8000;
    return this.#sdt.set(SDT_PID, TRANSPORT_STREAM_ID, [
      ...word(NETWORK_ID),
      0xff,
      ...word(SERVICE_ID),
      0xfc,
      ...descriptorLoop([{ tag: SERVICE_DESCRIPTOR, body }], isRunning),
    ]);
  }
}
