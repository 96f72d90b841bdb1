// Puts a service's frames on one continuous timeline, so that no later stage meets a wrap or a jump.
import type { CodedFrame } from "../transport/coded_frame.ts";
import { latestUs, MAX_TRACK_SKEW_US } from "./buffering.ts";
import { JUMP_US, stepUs, TrackTime } from "./track_time.ts";

export type TrackKind = "video" | "audio";

/** How long a track that jumped waits for the other to jump too. */
const HOLD_US = 600_000;
/** Bounds the wait when frames have no timestamps. */
const HOLD_FRAMES = 128;
/** Tracks whose timestamps are nearer than this share a clock. */
const SAME_CLOCK_US = MAX_TRACK_SKEW_US + 1_500_000;

/** Even between exact times, a longer step is damage. */
const MAX_EXACT_STEP_US = 600_000_000;

/** `endUs` is where the track's frames now end; `jumped` marks the first frame after a jump. */
export type PlacedFrameSink = (
  kind: TrackKind,
  frame: CodedFrame,
  timeUs: number,
  endUs: number,
  jumped: boolean,
) => void;

class Track extends TrackTime {
  present = false;
  /** It was added in mid-stream, which often comes with a new clock. */
  addedLate = false;
  /** Copies of the frames since a jump. */
  held: CodedFrame[] = [];
  otherEndAtHoldUs = NaN;

  constructor(readonly kind: TrackKind) {
    super();
  }

  /** The earliest timestamp held, as pictures arrive in decode order. */
  get firstHeldTicks(): number {
    const earlier = (first: number, { ptsTicks }: CodedFrame): number =>
      stepUs(first, ptsTicks) < 0 && stepUs(first, ptsTicks) > -JUMP_US ? ptsTicks : first;
    return this.held.reduce(earlier, this.held[0].ptsTicks);
  }
}

/**
 * At a jump, sound and picture must move by the same amount, or they lose sync. So the track that jumps
 * first is held back until the other has jumped too, and both then follow on as closely as they can
 * without either overlapping its own past.
 */
export class Timeline {
  readonly #video = new Track("video");
  readonly #audio = new Track("audio");

  /** The first frame is placed at `originUs`. */
  constructor(private readonly sink: PlacedFrameSink, private readonly originUs: number = 0) {}

  /** Moves what has been placed and what is to come. The sink may call it. */
  shift(byUs: number): void {
    for (const track of [this.#video, this.#audio]) {
      track.shift(byUs);
      track.endUs += byUs;
      track.otherEndAtHoldUs += byUs;
    }
  }

  setTracks(hasVideo: boolean, hasAudio: boolean): void {
    const started = !Number.isNaN(latestUs(this.#video.endUs, this.#audio.endUs));
    for (const [track, present] of [[this.#video, hasVideo], [this.#audio, hasAudio]] as const) {
      if (present === track.present) continue;
      while (track.held.length) this.#resolveAlone(track);
      track.anchor(NaN, NaN);
      track.present = present;
      track.addedLate = started;
    }
  }

  push(kind: TrackKind, frame: CodedFrame): void {
    const track = kind === "video" ? this.#video : this.#audio;
    const hasPts = !Number.isNaN(frame.ptsTicks);
    if (hasPts && frame.exactTime && !track.anchored) {
      const other = this.#other(track);
      track.anchor(frame.ptsTicks, other.anchored ? other.timeOfUs(frame.ptsTicks) : this.originUs);
    }
    const continues = hasPts &&
      (frame.exactTime
        ? !(Math.abs(track.timeOfUs(frame.ptsTicks) - track.endUs) > MAX_EXACT_STEP_US)
        : track.continuesWith(frame, track.held.length));
    if (continues && track.held.length) {
      // There was no discontinuity: the PTS that began the hold was corrupt.
      for (const held of track.held.splice(0)) {
        this.#emit(track, { ...held, ptsTicks: NaN, dtsTicks: NaN }, false);
      }
    }
    if (track.held.length || (hasPts && !continues)) {
      if (!track.held.length) track.otherEndAtHoldUs = this.#other(track).endUs;
      track.held.push({ ...frame, bytes: frame.bytes.slice() });
    } else if (track.anchored) {
      this.#emit(track, frame, false);
    }
    this.#settle();
  }

  /** The timeline has frames, and none is held back at a jump. */
  get isSettled(): boolean {
    const [video, audio] = [this.#video, this.#audio];
    return (video.anchored || audio.anchored) && !video.held.length && !audio.held.length;
  }

  /** Roughly the presentation time of the data now arriving. Sound is sent less far ahead than pictures. */
  get arrivalUs(): number {
    const lastUs = latestUs(this.#video.endUs, this.#audio.endUs);
    return lastUs - this.#audio.endUs < SAME_CLOCK_US ? this.#audio.endUs : lastUs;
  }

  /** The time of another stream's timestamp, or NaN unless it is this near to where either track ends. */
  timeNearUs(ticks: number, maxBehindUs: number, maxAheadUs: number): number {
    for (const track of [this.#video, this.#audio]) {
      const timeUs = track.timeOfUs(ticks);
      if (timeUs > track.endUs - maxBehindUs && timeUs < track.endUs + maxAheadUs) return timeUs;
    }
    return NaN;
  }

  /** Discards the frames that are held back. */
  end(): void {
    for (const track of [this.#video, this.#audio]) while (track.held.length) this.#resolveAlone(track);
  }

  #other(track: Track): Track {
    return track === this.#video ? this.#audio : this.#video;
  }

  #emit(track: Track, frame: CodedFrame, jumped: boolean): void {
    const timeUs = track.place(frame);
    this.sink(track.kind, frame, timeUs, track.endUs, jumped);
  }

  #settle(): void {
    const track = this.#video.held.length ? this.#video : this.#audio;
    if (!track.held.length) return;
    if (this.#other(track).held.length) this.#resolveTogether();
    else if (!this.#worthWaiting(track)) this.#resolveAlone(track);
  }

  #worthWaiting(track: Track): boolean {
    const other = this.#other(track);
    if (!other.anchored || (!track.anchored && !track.addedLate)) return false;
    const { held } = track;
    const ticks = held[0].ptsTicks;
    const otherHasJumped = Math.abs(other.timeOfUs(ticks) - track.timeOfUs(ticks)) > JUMP_US;
    if (otherHasJumped && this.#sharesClock(other, ticks)) return false;
    const heldUs = Math.abs(stepUs(held[0].dtsTicks, held[held.length - 1].dtsTicks));
    // A step far longer than the hold is a second jump, or the recovery from a corrupt PTS.
    return !(heldUs >= HOLD_US) && held.length < HOLD_FRAMES &&
      other.endUs - track.otherEndAtHoldUs < HOLD_US;
  }

  #sharesClock(track: Track, ticks: number): boolean {
    return Math.abs(track.timeOfUs(ticks) - track.endUs) < SAME_CLOCK_US;
  }

  #resolveTogether(): void {
    const video = this.#video;
    const audio = this.#audio;
    const [videoTicks, audioTicks] = [video.firstHeldTicks, audio.firstHeldTicks];
    const leadUs = stepUs(audioTicks, videoTicks);
    const skewUs = Math.abs(leadUs) < SAME_CLOCK_US ? leadUs : 0;
    const audioUs = latestUs(audio.endUs, video.endUs - skewUs);
    video.anchor(videoTicks, audioUs + skewUs);
    audio.anchor(audioTicks, audioUs);
    const [videoFrames, audioFrames] = [video.held.splice(0), audio.held.splice(0)];
    this.#release(video, videoFrames);
    this.#release(audio, audioFrames);
  }

  #resolveAlone(track: Track): void {
    const other = this.#other(track);
    const ticks = track.firstHeldTicks;
    if (this.#sharesClock(other, ticks)) {
      // A gap in this track, or it follows the other's jump. If that leads into its past, both move on.
      const overlapUs = track.endUs - other.timeOfUs(ticks);
      if (overlapUs > JUMP_US) other.shift(overlapUs);
      track.anchor(ticks, other.timeOfUs(ticks));
    } else {
      const besideOther = other.anchored && track.endUs > other.endUs - SAME_CLOCK_US;
      track.anchor(ticks, (besideOther ? track.endUs : latestUs(track.endUs, other.endUs)) || this.originUs);
    }
    this.#release(track, track.held.splice(0));
  }

  #release(track: Track, [first, ...rest]: CodedFrame[]): void {
    this.#emit(track, first, true);
    for (const frame of rest) this.push(track.kind, frame);
  }
}
