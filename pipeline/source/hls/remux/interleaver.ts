import { TICKS_PER_SECOND, unwrapTicks } from "../../../transport/coded_frame.ts";
import type { TransportMuxer } from "../../../transport/mux/transport_muxer.ts";
import type { CueQueue } from "./cue_queue.ts";
import { type RenditionQueue, weightOf } from "./rendition_queue.ts";
import { JUMP_TICKS, type TrackQueue } from "./track_queue.ts";

/** Tracks whose timestamps are nearer than this share a clock. */
const SAME_CLOCK_TICKS = 60 * TICKS_PER_SECOND;
/** The first DTS. It leaves room for a track that begins earlier. */
const START_TICKS = SAME_CLOCK_TICKS + 10 * TICKS_PER_SECOND;
/** How far the other tracks go on before one that has jumped stops waiting for them to jump too. */
const JUMP_WAIT_TICKS = 2 * TICKS_PER_SECOND;
/** With this much of the main rendition waiting, the others are no longer waited for. */
const MAX_QUEUED_TICKS = 30 * TICKS_PER_SECOND;
const MAX_QUEUED_BYTES = 96 * 2 ** 20;
/** Frames that come further behind the output than this are dropped. */
const MAX_LATE_TICKS = 15 * TICKS_PER_SECOND;
const CUE_INTERVAL_TICKS = TICKS_PER_SECOND / 4;
const MAX_OFFSETS = 16;

/**
 * Writes the renditions' frames in the order of their DTSs, on one continuous clock. At a jump, the track that
 * meets it first waits for the others, and all then move by the same amount, which keeps them in sync.
 */
export class Interleaver {
  /** The latest DTS written, and the offset of its track. */
  #nowTicks = NaN;
  #offsetTicks = NaN;
  #cuesTicks = -Infinity;
  /** The main rendition's, by discontinuity sequence number. */
  readonly #offsets = new Map<number, number>();
  #revision = -1;

  constructor(
    private readonly muxer: TransportMuxer,
    private readonly renditions: readonly RenditionQueue[],
    private readonly cueQueues: readonly CueQueue[],
    private readonly name?: string,
  ) {}

  /** Writes one frame, or places tracks. False if it must wait for more. */
  step(): boolean {
    const waiting = this.renditions.flatMap(({ tracks }) => tracks.filter(({ head }) => head));
    if (waiting.length === 0) return false;
    const jumped = waiting.filter(({ headTicks }) => Number.isNaN(headTicks));
    const [next] = waiting.filter((track) => !jumped.includes(track)).sort((a, b) =>
      a.headTicks - b.headTicks
    );
    const ticks = next?.headTicks ??
      JUMP_WAIT_TICKS + Math.max(...jumped.map(({ dueTicks }) => dueTicks || this.#nowTicks || START_TICKS));
    // A track that is new, or whose jump the others do not make.
    const alone = next &&
      jumped.find(({ dueTicks, head }) => !(ticks < dueTicks + head!.seam.missedTicks + JUMP_WAIT_TICKS));
    if (alone) this.#placeAlone(alone, next);
    else if (this.#mustWait(ticks)) return false;
    else if (next) this.#write(next);
    else this.#placeTogether(jumped);
    return true;
  }

  /** Writes the cues that are due. */
  writeCues(): void {
    if (Number.isNaN(this.#nowTicks)) return;
    this.#cuesTicks = this.#nowTicks;
    const latest = Math.max(...this.#offsets.keys());
    const offsetOf = (number: number): number =>
      this.#offsets.get(number) ?? (number < latest ? this.#offsets.get(latest)! : NaN);
    for (const queue of this.cueQueues) {
      for (const cue of queue.takeDue(this.#nowTicks, offsetOf)) this.muxer.writePes(queue.id, cue);
    }
  }

  #mustWait(ticks: number): boolean {
    const late = this.renditions.filter((each) => each.mayPrecede(ticks, START_TICKS));
    if (late.length === 0) return false;
    const isFull =
      this.renditions.reduce((sum, { queuedBytes }) => sum + queuedBytes, 0) > MAX_QUEUED_BYTES ||
      this.renditions.some(({ rendition, queuedTicks }) =>
        rendition.kind === "main" && queuedTicks > MAX_QUEUED_TICKS
      );
    if (isFull) { for (const each of late) each.isAwaited = false; }
    return !isFull;
  }

  /** Where the track's head lies on the clock of this offset, or NaN if it cannot be on that clock. */
  #sharedTicks(track: TrackQueue, offsetTicks: number, nearTicks: number): number {
    const ticks = unwrapTicks(track.head!.dts + offsetTicks, nearTicks);
    const overlaps = ticks < track.earliestTicks - JUMP_TICKS;
    return Math.abs(ticks - nearTicks) < SAME_CLOCK_TICKS && !overlaps ? ticks : NaN;
  }

  #placeAlone(track: TrackQueue, other: TrackQueue): void {
    const { offsetTicks, headTicks } = other;
    const followsOn = track.earliestTicks + track.head!.seam.missedTicks;
    const isRecent = followsOn > headTicks - 2 * JUMP_WAIT_TICKS;
    track.place(this.#sharedTicks(track, offsetTicks, headTicks) || (isRecent ? followsOn : headTicks));
  }

  #placeTogether(tracks: readonly TrackQueue[]): void {
    const [first] = tracks;
    const all = this.renditions.flatMap((each) => each.tracks);
    // A track that has been away may only be catching up with the clock that the others are on.
    const hasBeenAway = ({ dueTicks }: TrackQueue): boolean => !(dueTicks > this.#nowTicks - JUMP_WAIT_TICKS);
    const resumedTicks = tracks.every(hasBeenAway)
      ? this.#sharedTicks(first, this.#offsetTicks, this.#nowTicks)
      : NaN;
    if (resumedTicks) return first.place(resumedTicks);

    const leadOf = ({ head }: TrackQueue): number =>
      unwrapTicks(head!.dts, first.head!.dts) - first.head!.dts;
    const group = tracks.filter((track) => Math.abs(leadOf(track)) < SAME_CLOCK_TICKS);
    const floorTicks = this.#nowTicks - JUMP_TICKS || START_TICKS;
    const firstTicks = Math.max(
      ...group.map((track) => Math.max(track.earliestTicks || 0, floorTicks) - leadOf(track)),
    );
    const before = first.offsetTicks;
    for (const track of group) track.place(firstTicks + leadOf(track));
    // One whose segment was missed comes back on the new clock.
    for (const track of all) {
      if (!track.head && track.offsetTicks === before) track.offsetTicks = first.offsetTicks;
    }
  }

  #write(track: TrackQueue): void {
    const rendition = this.renditions.find(({ tracks }) => tracks.includes(track))!;
    const { format, offsetTicks } = track;
    const { frame, isWanted } = track.take(this.#nowTicks - MAX_LATE_TICKS);
    rendition.queuedBytes -= weightOf(frame);
    if (isWanted) {
      const revision = this.renditions.reduce((sum, each) => sum + each.revision, 0);
      if (revision !== this.#revision || format !== track.format) this.#declare(track);
      this.#revision = revision;
      this.muxer.writePes(track.id, frame);
      for (const { id, frame: side } of frame.sideFrames) {
        this.muxer.writePes(id, { data: side.data, pts: side.pts + offsetTicks, keyframe: false });
      }
      if (!(track.lastDtsTicks < this.#nowTicks)) {
        [this.#nowTicks, this.#offsetTicks] = [track.lastDtsTicks, offsetTicks];
      }
      if (rendition.rendition.kind === "main") this.#noteOffset(frame.discontinuity, offsetTicks);
      if (this.#nowTicks - this.#cuesTicks >= CUE_INTERVAL_TICKS) this.writeCues();
    }
    // It leaves the PMT with its last frame.
    if (!track.isDeclared && !track.head) rendition.revision++;
  }

  #noteOffset(discontinuity: number, offsetTicks: number): void {
    this.#offsets.set(discontinuity, offsetTicks);
    if (this.#offsets.size > MAX_OFFSETS) this.#offsets.delete(this.#offsets.keys().next().value!);
  }

  #declare(writing: TrackQueue): void {
    const media = this.renditions.flatMap((each) => each.muxTracks(writing));
    const text = this.cueQueues.map(({ id, language }) => ({ id, codec: "text", language }));
    this.muxer.setProgram({ name: this.name, tracks: [...media, ...text] });
  }
}
