import type { YagiError } from "../base/errors.ts";
import { TICKS_PER_SECOND } from "./coded_frame.ts";
import { isPlayable, type KnownService, Multiplex } from "./multiplex.ts";
import { NULL_PID, type Packet, type PacketSink, PID_COUNT } from "./packets/packet.ts";
import { PacketBacklog } from "./packets/packet_backlog.ts";
import { CONTENT_SERVICE_ID, type ServiceSelection } from "./service.ts";
import { chooseService } from "./service_choice.ts";
import { ServiceReader, type ServiceSink } from "./service_reader.ts";
import { startFailure } from "./start_failure.ts";
import { chooseTracks, type Tracks } from "./track_choice.ts";
import type { TransportCounts } from "./transport_counts.ts";
import { DATA_WAIT_TICKS, SILENCE_WAIT_TICKS } from "./waits.ts";

const REVIEW_INTERVAL_TICKS = TICKS_PER_SECOND / 10;
/** Once playback has begun, the backlog need only outlast the waits that notice a join. */
const BACKLOG_KEPT_TICKS = 3 * TICKS_PER_SECOND;
/** At the end of the input a shorter silence must do to show a last part that has no tables. */
const FINAL_SILENCE_TICKS = SILENCE_WAIT_TICKS / 3;
/** The PIDs below this carry tables only. */
const FIRST_STREAM_PID = 0x20;

/** Finds the selected service among the packets, and stays with it through changes and joins. */
export class ServiceFollower implements PacketSink {
  readonly #selection: ServiceSelection;
  readonly #multiplex: Multiplex;
  readonly #backlog: PacketBacklog;
  readonly #reader: ServiceReader;
  /** PIDs that are known to be of no use, and so are not copied to the backlog. */
  readonly #unwanted: Uint8Array = new Uint8Array(PID_COUNT);
  #reviewedRevision: number = 0;
  #nextReviewTicks: number = 0;
  #waitStartTicks: number = 0;
  /** No wait is running, so only a change in the multiplex can change the choice. */
  #isSettled: boolean = false;
  #chosenAudioPid: number | undefined;
  #hadPat: boolean = false;
  #patSections: number = 0;
  #lastPatTicks: number = 0;

  constructor(selection: ServiceSelection, counts: TransportCounts, sink: ServiceSink) {
    this.#selection = { ...selection };
    this.#multiplex = new Multiplex(counts, selection.characterSet);
    this.#backlog = new PacketBacklog(counts);
    this.#reader = new ServiceReader(counts, this.#backlog, sink);
    this.#wantAllStreams();
  }

  onPacket(packet: Packet): void {
    const multiplex: Multiplex = this.#multiplex;
    multiplex.push(packet);
    const nowTicks: number = multiplex.clock.nowTicks;
    if (!this.#reader.push(packet, nowTicks) && !this.#unwanted[packet.pid] && !packet.scrambled) {
      this.#backlog.add(packet, nowTicks);
    }
    if (nowTicks >= this.#nextReviewTicks) this.#onInterval(nowTicks);
    if (multiplex.revision !== this.#reviewedRevision) this.#review(false);
  }

  end(): void {
    if (this.#selection.service === undefined && this.#hasBecomeOtherStream(FINAL_SILENCE_TICKS)) {
      this.#forgetMultiplex();
    }
    this.#review(true);
  }

  chooseAudio(pid: number): void {
    this.#chosenAudioPid = pid;
    this.#backlog.dropOlderThan(Infinity);
    this.#multiplex.revision++;
  }

  reset(): void {
    this.#multiplex.tables.reset();
    this.#reader.reset();
    this.#backlog.dropOlderThan(Infinity);
  }

  #onInterval(nowTicks: number): void {
    this.#nextReviewTicks = nowTicks + REVIEW_INTERVAL_TICKS;
    this.#reader.releaseStillPicture(nowTicks);
    if (this.#reader.hasBegun) this.#backlog.dropOlderThan(nowTicks - BACKLOG_KEPT_TICKS);
    if (this.#selection.service === undefined && this.#hasBecomeOtherStream(SILENCE_WAIT_TICKS)) {
      this.#forgetMultiplex();
    }
    if (!this.#isSettled) this.#review(false);
  }

  /** Detects a join to a stream without tables: neither the PAT nor the old tracks arrive any more. */
  #hasBecomeOtherStream(silenceTicks: number): boolean {
    const { tables, clock } = this.#multiplex;
    if (tables.patSections !== this.#patSections) this.#lastPatTicks = clock.nowTicks;
    this.#patSections = tables.patSections;
    const lastSeenTicks: number = Math.max(this.#lastPatTicks, this.#reader.lastPacketTicks);
    return this.#reader.hasBegun && this.#reader.service !== null &&
      clock.nowTicks - lastSeenTicks >= silenceTicks;
  }

  #forgetMultiplex(): void {
    this.#multiplex.tables.clear();
    this.#hadPat = false;
    this.#backlog.dropOlderThan(this.#reader.lastPacketTicks);
    this.#searchAgain();
    this.#waitStartTicks = this.#reader.lastPacketTicks;
  }

  #searchAgain(): void {
    const { census, clock } = this.#multiplex;
    this.#reader.stop();
    this.#wantAllStreams();
    this.#waitStartTicks = clock.nowTicks;
    this.#isSettled = false;
    census.clear();
    this.#backlog.forEach((packet) => census.push(packet));
  }

  /** At the end of the input every wait is over. */
  #review(atEnd: boolean): void {
    const multiplex: Multiplex = this.#multiplex;
    const nowTicks: number = multiplex.clock.nowTicks;
    if (multiplex.tables.hasPat && !this.#hadPat) this.#waitStartTicks = nowTicks;
    this.#hadPat = multiplex.tables.hasPat;

    const services: KnownService[] = multiplex.listedServices();
    const playingId: number = this.#reader.service?.id ?? CONTENT_SERVICE_ID;
    const current: KnownService | undefined = services.find(({ id }) => id === playingId);
    if (playingId !== CONTENT_SERVICE_ID && current === undefined) this.#searchAgain();
    // Streams that were taken from a stale channel list's PIDs are another service's.
    if (this.#isGuessDenied(services)) {
      this.#searchAgain();
      this.#reader.hasBegun = false;
    }
    const waitedTicks: number = atEnd ? Infinity : nowTicks - this.#waitStartTicks;
    const service: KnownService | null = current ?? chooseService(multiplex, this.#selection, waitedTicks);
    // While a PMT moves to another PID, the old tracks carry on.
    if (service !== null && !service.awaitsPmt) this.#play(service, services, waitedTicks);
    if (atEnd) this.#reader.flush();

    this.#reviewedRevision = multiplex.revision;
    this.#isSettled = current !== undefined && this.#reader.hasBegun && waitedTicks >= DATA_WAIT_TICKS;
    if (this.#reader.hasBegun) return;
    const failure: YagiError | null = startFailure(multiplex, this.#selection.service, waitedTicks);
    if (failure !== null) throw failure;
  }

  #isGuessDenied(services: readonly KnownService[]): boolean {
    const { service: wanted } = this.#selection;
    return this.#reader.service?.id === CONTENT_SERVICE_ID && this.#hadPat && typeof wanted === "number" &&
      wanted !== CONTENT_SERVICE_ID && !services.some(({ id }) => id === wanted);
  }

  #play(service: KnownService, services: readonly KnownService[], waitedTicks: number): void {
    const { census, clock } = this.#multiplex;
    // A name is looked up once: the service stays the same one if it is renamed.
    if (this.#selection.service !== undefined && service.id !== CONTENT_SERVICE_ID) {
      this.#selection.service = service.id;
    }
    // At a join the next part's SDT can come before its PAT.
    if (service.id === this.#reader.service?.id) service.name ??= this.#reader.service.name;
    const tracks: Tracks = chooseTracks(service, census, this.#selection, waitedTicks);
    tracks.audio =
      service.streams.find((each) =>
        each.pid === this.#chosenAudioPid && each.kind === "audio" && isPlayable(each)
      ) ??
        tracks.audio;
    this.#reader.play(service, tracks, clock.nowTicks);

    this.#wantAllStreams();
    const mayChangeTrack: boolean = tracks.audio !== null && !census.delivers(tracks.audio.pid);
    for (const { id, streams } of [...services, service]) {
      for (const { pid, codec } of streams) {
        this.#unwanted[pid] = Number(id !== service.id || (codec !== "unknown" && !mayChangeTrack));
      }
    }
  }

  #wantAllStreams(): void {
    this.#unwanted.fill(0).fill(1, 0, FIRST_STREAM_PID).fill(1, NULL_PID);
  }
}
