import { YagiError } from "../base/errors.ts";
import { viewOf } from "../transport/bytes.ts";
import { TICKS_PER_SECOND } from "../transport/coded_frame.ts";
import { type KnownService, Multiplex, toService } from "../transport/multiplex.ts";
import {
  MAX_PAYLOAD_BYTES,
  NULL_PID,
  type Packet,
  PACKET_BYTES,
  type PacketSink,
  PID_COUNT,
} from "../transport/packets/packet.ts";
import { PacketBacklog } from "../transport/packets/packet_backlog.ts";
import { PacketReader } from "../transport/packets/packet_reader.ts";
import { CONTENT_SERVICE_ID, type Service, type ServiceSelection } from "../transport/service.ts";
import { chooseService } from "../transport/service_choice.ts";
import { startFailure } from "../transport/start_failure.ts";
import { chooseTracks, type Tracks } from "../transport/track_choice.ts";
import { newTransportCounts, type TransportCounts } from "../transport/transport_counts.ts";
import { DATA_WAIT_TICKS, SDT_WAIT_TICKS } from "../transport/waits.ts";
import { FrameCutter, MAX_KEYFRAME_WAIT_SECONDS, type PieceSink } from "./frame_cutter.ts";
import {
  declaredProgramme,
  OwnTables,
  type Programme,
  undeclaredProgramme,
} from "../transport/mux/own_tables.ts";

const REVIEW_INTERVAL_TICKS = TICKS_PER_SECOND / 10;
/** A new track's packets can come this long before the PMT that lists it. */
const BACKLOG_KEPT_TICKS = TICKS_PER_SECOND;
/** The PIDs below this carry tables only. */
const FIRST_STREAM_PID = 0x20;
/** The header, the adaptation field's length and flags, and a PCR. */
const PCR_END = 12;

/** What becomes of a PID's packets. */
const Use = { backlog: 0, none: 1, kept: 2, clockOnly: 3 } as const;

export interface RemultiplexerOptions {
  selection?: ServiceSelection;
  /** Every packet is kept. The service only says whose frames are reported. */
  wholeMultiplex?: boolean;
  /** In playing time. */
  limitSeconds?: number;
  /** The start waits a little for the service's name, and loses nothing by it. */
  needsName?: boolean;
}

/** Lets even damaged and repeated packets through to the cutter. */
class CopyingReader extends PacketReader {
  constructor(counts: TransportCounts, sink: PacketSink, private readonly cutter: FrameCutter) {
    super(counts, sink);
  }

  override onAligned(bytes: Uint8Array, view: DataView, start: number): void {
    this.cutter.add(view, start);
    super.onAligned(bytes, view, start);
  }
}

/** Takes one service out of a multiplex, and stays with it through changes of its tables. Pure. */
export class Remultiplexer implements PacketSink {
  readonly counts: TransportCounts = newTransportCounts();
  readonly cutter: FrameCutter;
  service: Service | null = null;
  /** Gaps in the PIDs that are recorded. */
  continuityErrors = 0;
  /** Among those that are recorded. */
  scrambledPackets = 0;
  /** The service's video PIDs that no other service needs. */
  ownVideoPids: number[] = [];
  readonly #selection: ServiceSelection;
  readonly #reader: PacketReader;
  readonly #multiplex: Multiplex;
  readonly #tables = new OwnTables();
  readonly #backlog = new PacketBacklog(this.counts);
  readonly #uses = new Uint8Array(PID_COUNT).fill(Use.none, 0, FIRST_STREAM_PID).fill(Use.none, NULL_PID);
  readonly #isVideo = new Uint8Array(PID_COUNT);
  /** By PID: backlog packets before this one have been recorded or passed over. */
  readonly #replayedUpTo = new Map<number, number>();
  readonly #clockPacket = viewOf(new Uint8Array(PACKET_BYTES).fill(0xff));
  #reviewedRevision = 0;
  #nextReviewTicks = 0;
  #waitStartTicks = 0;
  #isSettled = false;
  #hadPictures = false;

  constructor(private readonly options: RemultiplexerOptions, sink: PieceSink) {
    const { selection, wholeMultiplex, limitSeconds = Infinity } = options;
    this.#selection = { ...selection };
    this.#multiplex = new Multiplex(this.counts, selection?.characterSet);
    this.cutter = new FrameCutter(
      wholeMultiplex ? null : this.#tables,
      wholeMultiplex ? Infinity : limitSeconds,
      sink,
    );
    this.#reader = wholeMultiplex
      ? new CopyingReader(this.counts, this, this.cutter)
      : new PacketReader(this.counts, this);
  }

  get seconds(): number {
    return this.options.wholeMultiplex
      ? this.#multiplex.clock.nowTicks / TICKS_PER_SECOND
      : this.cutter.seconds;
  }

  /** @throws {YagiError} when it is clear that there will be nothing to record. */
  push(bytes: Uint8Array): void {
    this.cutter.reading(bytes, () => this.#reader.push(bytes));
  }

  /** @throws {YagiError} if there was nothing to record. */
  end(): void {
    this.#reader.end();
    this.#review(Infinity);
    const { census } = this.#multiplex;
    this.cutter.end(this.service?.streams.some(({ kind, pid }) => kind === "audio" && census.delivers(pid)));
    this.#failIfHopeless(Infinity);
  }

  onPacket(packet: Packet): void {
    const multiplex = this.#multiplex;
    // Nearly all packets are from the middle of a picture, and tell nothing about the multiplex.
    const isPlain = !packet.unitStart && !packet.scrambled && packet.adaptationFlags === 0;
    if (!isPlain || !this.#isSettled || !this.#isVideo[packet.pid]) multiplex.push(packet);
    const { nowTicks } = multiplex.clock;
    const use = this.#uses[packet.pid];
    if (this.options.wholeMultiplex) this.#inspect(packet);
    else if (use === Use.backlog) this.#backlog.add(packet, nowTicks);
    else if (use !== Use.none) this.#keep(packet);
    if (nowTicks >= this.#nextReviewTicks) this.#onInterval(nowTicks);
    else if (multiplex.revision !== this.#reviewedRevision) this.#review(nowTicks - this.#waitStartTicks);
  }

  #onInterval(nowTicks: number): void {
    const { wholeMultiplex, limitSeconds = Infinity } = this.options;
    this.#nextReviewTicks = nowTicks + REVIEW_INTERVAL_TICKS;
    if (this.#isSettled) this.#backlog.dropOlderThan(nowTicks - BACKLOG_KEPT_TICKS);
    else this.#review(nowTicks - this.#waitStartTicks);
    this.#failIfHopeless(nowTicks);
    if (!wholeMultiplex || this.seconds < limitSeconds) return;
    this.cutter.end();
    this.cutter.isComplete = true;
  }

  #failIfHopeless(waitedTicks: number): void {
    if (this.cutter.hasBegun) return;
    if (!this.cutter.awaitsKeyframe) {
      const failure = startFailure(this.#multiplex, this.#selection.service, waitedTicks);
      if (failure) throw failure;
    } else if (waitedTicks >= MAX_KEYFRAME_WAIT_SECONDS * TICKS_PER_SECOND) {
      throw new YagiError(
        "nothing-to-play",
        "Nothing was recorded, as the pictures had no keyframe to start from: record for longer, or with --multiplex",
      );
    }
  }

  #keep(packet: Packet): void {
    if (this.#uses[packet.pid] === Use.kept) {
      this.cutter.add(packet.view, packet.start);
      this.#inspect(packet);
    } else if (packet.hasPcr) this.#keepClock(packet);
  }

  #inspect(packet: Packet): void {
    if (packet.lostPackets > 0 && !packet.discontinuity) this.continuityErrors++;
    if (packet.scrambled) this.scrambledPackets++;
    this.cutter.inspect(packet);
  }

  /** The PCR may be on another service's video PID. This keeps the PCR and drops the payload. */
  #keepClock({ view, start, adaptationFlags }: Packet): void {
    const clock = this.#clockPacket;
    // ISO/IEC 13818-1, 2.4.3.2: sync_byte and PID are kept, and adaptation_field_control says "no payload".
    clock.setUint32(0, view.getUint32(start) & 0xff1f_ff00 | 0x20);
    // 2.4.3.4: adaptation_field_length, then of the flags only discontinuity_indicator and PCR_flag.
    clock.setUint8(4, MAX_PAYLOAD_BYTES - 1);
    clock.setUint8(5, adaptationFlags & 0x90);
    for (let at = 6; at < PCR_END; at++) clock.setUint8(at, view.getUint8(start + at));
    this.cutter.add(clock, 0);
  }

  #review(waitedTicks: number): void {
    const multiplex = this.#multiplex;
    this.#reviewedRevision = multiplex.revision;
    const services = multiplex.listedServices();
    this.#isVideo.fill(0);
    for (const { pid, kind } of services.flatMap(({ streams }) => streams)) {
      this.#isVideo[pid] = Number(kind === "video");
    }
    const current = services.find(({ id }) => id === this.service?.id);
    if (this.#isSettled && !current && this.service?.id !== CONTENT_SERVICE_ID) {
      // The service has left the tables. Its PIDs are recorded for as long as no other is chosen.
      this.#waitStartTicks = multiplex.clock.nowTicks;
      waitedTicks = 0;
    }
    const service = current ?? chooseService(multiplex, this.#selection, waitedTicks);
    this.#isSettled = service !== null && this.cutter.hasBegun && waitedTicks >= SDT_WAIT_TICKS;
    if (!service || service.awaitsPmt) return;
    const nameMayCome = !service.name && !multiplex.tables.hasSdt && waitedTicks < SDT_WAIT_TICKS;
    if (this.options.needsName && !this.service && nameMayCome) return;
    // A name is looked up once: the service stays the same one if it is renamed.
    if (this.#selection.service !== undefined && service.id !== CONTENT_SERVICE_ID) {
      this.#selection.service = service.id;
    }
    const tracks = chooseTracks(service, multiplex.census, this.#selection, waitedTicks);
    this.#hadPictures ||= multiplex.census.delivers(tracks.video?.pid ?? NULL_PID);
    const track = this.#timingTrack(tracks, waitedTicks);
    if (!track && !this.service) return;
    this.service = toService(service);
    if (track) this.cutter.follow(track, tracks.audio?.pid);
    if (!this.options.wholeMultiplex) this.#select(service, services, tracks);
  }

  /** Some radio services list pictures that they never send. */
  #timingTrack({ video, audio }: Tracks, waitedTicks: number): Tracks["video"] {
    const picturesMissing = waitedTicks >= DATA_WAIT_TICKS &&
      !this.#multiplex.census.delivers(video?.pid ?? NULL_PID);
    return picturesMissing && !this.#hadPictures ? audio ?? video : video ?? audio;
  }

  #programmeOf({ id, streams }: KnownService, { video, audio }: Tracks): Programme {
    const body = this.#multiplex.tables.programMapOf(id)?.body;
    if (body) return declaredProgramme(body);
    // Without tables, further streams can be assigned to the video only if there is no other video.
    const isAlone = video !== null && streams.every(({ kind, pid }) => kind !== "video" || pid === video.pid);
    const others = isAlone ? streams.filter(({ pid }) => pid !== video.pid) : [audio];
    return undeclaredProgramme([video, ...others].filter((stream) => stream !== null));
  }

  #select(service: KnownService, services: readonly KnownService[], tracks: Tracks): void {
    const { tables } = this.#multiplex;
    const programme = this.#programmeOf(service, tracks);
    const pmtPid = tables.programMapOf(service.id)?.pid ?? NULL_PID;
    const changed = this.#tables.set(tables.transportStreamId ?? 1, service.id || 1, pmtPid, programme);
    const uses = this.#uses.fill(Use.backlog).fill(Use.none, 0, FIRST_STREAM_PID);
    for (const { streams } of services) for (const { pid } of streams) uses[pid] = Use.none;
    uses[programme.pcrPid] = Use.clockOnly;
    uses[NULL_PID] = Use.none;
    for (const { pid } of programme.streams) uses[pid] = Use.kept;
    const othersPids = services.filter(({ id }) => id !== service.id)
      .flatMap(({ id, streams }) => [tables.programInfoOf(id)?.pcrPid, ...streams.map(({ pid }) => pid)]);
    this.ownVideoPids = service.streams.filter(({ kind, pid }) =>
      kind === "video" && !othersPids.includes(pid)
    )
      .map(({ pid }) => pid);
    if (!changed) return;
    this.cutter.announce(changed);
    this.#backlog.forEach((packet, index) => {
      if (uses[packet.pid] >= Use.kept && index >= (this.#replayedUpTo.get(packet.pid) ?? 0)) {
        this.#keep(packet);
      }
    });
    for (const pid of [programme.pcrPid, ...programme.streams.map(({ pid }) => pid)]) {
      this.#replayedUpTo.set(pid, this.#backlog.endIndex);
    }
  }
}
