import { ContentRecogniser } from "./content_recogniser.ts";
import { type Packet, PID_COUNT } from "./packets/packet.ts";
import { startsMediaPes } from "./pes/pes_header.ts";
import type { StreamFormat } from "./tables/stream_types.ts";

/** Scrambled packets must outnumber clear ones by this many, so that a damaged bit changes nothing. */
const SCRAMBLING_MARGIN = 8;
/** The most PIDs whose content is looked into at one time. The others wait their turn. */
export const MAX_RECOGNISERS = 256;
/** A PID that has not been recognised in this many packets stays unknown. */
const MAX_RECOGNITION_PACKETS = 16_384;

class PidState {
  scrambled: boolean = false;
  /** Rises with scrambled packets and falls with clear ones. */
  scramblingScore: number = 0;
  hasClearPacket: boolean = false;
  hasPes: boolean = false;
  format: StreamFormat | null = null;
  recogniser: ContentRecogniser | null = null;
  recognitionPacketsLeft: number = MAX_RECOGNITION_PACKETS;
}

/** What each PID really carries, whatever the tables say. */
export class PidCensus {
  readonly #states: (PidState | undefined)[] = new Array(PID_COUNT).fill(undefined);
  readonly #pids: number[] = [];
  #recognisers: number = 0;

  constructor(private readonly onChange: () => void) {}

  /** Those that have had a payload, in no order. */
  get pids(): readonly number[] {
    return this.#pids;
  }

  isScrambled(pid: number): boolean {
    return this.#states[pid]?.scrambled ?? false;
  }

  /** Whether clear PES packets arrive on it. */
  delivers(pid: number): boolean {
    return (this.#states[pid]?.hasPes ?? false) && !this.isScrambled(pid);
  }

  formatOf(pid: number): StreamFormat | null {
    return this.#states[pid]?.format ?? null;
  }

  push(packet: Packet): void {
    if (!packet.hasPayload) return;
    let state: PidState | undefined = this.#states[packet.pid];
    if (state === undefined) {
      state = this.#states[packet.pid] = new PidState();
      this.#pids.push(packet.pid);
    }
    if (packet.scrambled || state.scramblingScore > 0) this.#weighScrambling(state, packet.scrambled);
    if (packet.scrambled) return;
    state.hasClearPacket = true;
    // A gap may be a join, with other content after it.
    if (packet.lostPackets > 0) state.recognitionPacketsLeft = MAX_RECOGNITION_PACKETS;
    if (state.recognitionPacketsLeft > 0) this.#recognise(state, packet);
  }

  /** Looks at the PID's content afresh. */
  forgetFormat(pid: number): void {
    const state: PidState | undefined = this.#states[pid];
    if (state === undefined) return;
    this.#stopRecognising(state);
    state.format = null;
    state.recognitionPacketsLeft = MAX_RECOGNITION_PACKETS;
  }

  clear(): void {
    this.#states.fill(undefined);
    this.#pids.length = 0;
    this.#recognisers = 0;
  }

  #weighScrambling(state: PidState, scrambled: boolean): void {
    state.scramblingScore = Math.min(SCRAMBLING_MARGIN, state.scramblingScore + (scrambled ? 1 : -1));
    const verdict: boolean = state.scrambled
      ? state.scramblingScore > 0
      : state.scramblingScore === SCRAMBLING_MARGIN || !state.hasClearPacket;
    if (verdict === state.scrambled) return;
    state.scrambled = verdict;
    this.onChange();
  }

  #recognise(state: PidState, packet: Packet): void {
    if (state.recogniser === null) {
      if (!startsMediaPes(packet)) return;
      if (!state.hasPes) this.onChange();
      state.hasPes = true;
      if (this.#recognisers === MAX_RECOGNISERS) return;
      this.#recognisers++;
      state.recogniser = new ContentRecogniser();
    }
    const format: StreamFormat | null = state.recogniser.push(packet);
    if (format !== null && format.codec !== state.format?.codec) {
      state.format = format;
      this.onChange();
    }
    if (format !== null || --state.recognitionPacketsLeft === 0) this.#stopRecognising(state);
  }

  #stopRecognising(state: PidState): void {
    if (state.recogniser !== null) this.#recognisers--;
    state.recogniser = null;
    state.recognitionPacketsLeft = 0;
  }
}
