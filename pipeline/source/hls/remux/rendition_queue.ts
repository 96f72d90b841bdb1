import type { MuxTrack } from "../../../transport/mux/transport_muxer.ts";
import type { SegmentFrame, SegmentSink, SegmentTrack } from "./segment_reader.ts";
import { NO_SEAM, type QueuedFrame, type Seam, TrackQueue } from "./track_queue.ts";

export interface Rendition {
  kind: "main" | "audio" | "subtitles";
  /** A tag such as "de-AT". */
  language?: string | null;
}

/** A track's id is its rendition's first, plus that of its kind, plus its place among that kind. */
export const IDS_PER_RENDITION = 64;
const FIRST_IDS = { video: 0, audio: 1, side: 17 };
const MAX_TRACKS = { video: 1, audio: 16, side: 16 };
const MAX_SIDE_FRAMES = 64;
/** What a waiting frame costs besides its data. */
const FRAME_OVERHEAD_BYTES = 400;

export function weightOf({ data, sideFrames }: Pick<QueuedFrame, "data" | "sideFrames">): number {
  return sideFrames.reduce((sum, { frame }) => sum + frame.data.length, data.length + FRAME_OVERHEAD_BYTES);
}

/** The waiting frames of one rendition of pictures or sound. */
export class RenditionQueue implements SegmentSink {
  readonly tracks: TrackQueue[] = [];
  #ids = new Map<SegmentTrack, number>();
  #sideFrames: QueuedFrame["sideFrames"] = [];
  #maxSkewTicks = 0;
  /** Before it has had any track. */
  #missedTicks = 0;
  /** Of the segment that is being read. */
  discontinuity = 0;
  queuedBytes = 0;
  /** Goes up when its tracks have changed. */
  revision = 0;
  /** It has ended, or is too far behind. Its next frame makes it awaited again. */
  isAwaited = true;

  constructor(private readonly firstId: number, readonly rendition: Rendition) {}

  get queuedTicks(): number {
    return this.tracks.reduce((most, { queuedTicks }) => Math.max(most, queuedTicks), 0);
  }

  /** For the PMT. A track that is no longer declared stays while it has frames. */
  muxTracks(writing: TrackQueue): MuxTrack[] {
    const { language } = this.rendition;
    const media = this.tracks.filter((track) => track.isDeclared || track.head || track === writing).map((
      { id, format },
    ) => format.kind === "audio" && language ? { ...format, id, language } : { ...format, id });
    return [
      ...media,
      ...[...this.#ids].filter(([{ kind }]) => kind === "side").map(([format, id]) => ({ ...format, id })),
    ];
  }

  onTracks(formats: readonly SegmentTrack[], maxSkewTicks: number): void {
    this.#maxSkewTicks = maxSkewTicks;
    this.#ids = new Map();
    for (const track of this.tracks) track.isDeclared = false;
    const counts = { video: 0, audio: 0, side: 0 };
    for (const format of formats) {
      const { kind } = format;
      if (counts[kind] === MAX_TRACKS[kind] || (this.rendition.kind === "audio" && kind !== "audio")) {
        continue;
      }
      const id = this.firstId + FIRST_IDS[kind] + counts[kind]++;
      this.#ids.set(format, id);
      const known = this.tracks.find((track) => track.id === id);
      if (known) known.isDeclared = true;
      else if (kind !== "side") this.tracks.push(new TrackQueue(id, format));
    }
    this.tracks.sort((a, b) => a.id - b.id);
    this.revision++;
  }

  onFrame(format: SegmentTrack, frame: SegmentFrame): void {
    const id = this.#ids.get(format);
    if (id === undefined) return;
    const track = this.tracks.find((each) => each.id === id);
    if (!track) {
      if (this.#sideFrames.length < MAX_SIDE_FRAMES) this.#sideFrames.push({ id, frame });
      return;
    }
    const queued = { ...frame, format, discontinuity: this.discontinuity, sideFrames: this.#sideFrames };
    this.#sideFrames = [];
    if (track.push(queued)) this.queuedBytes += weightOf(queued);
    this.isAwaited = true;
  }

  /** Marks what lies before each track's next frame. */
  addSeam(added: Partial<Seam>): void {
    const { isDiscontinuity, isSwitch, missedTicks } = { ...NO_SEAM, ...added };
    this.#missedTicks += missedTicks;
    for (const track of this.tracks) {
      track.seam = {
        isDiscontinuity: track.seam.isDiscontinuity || isDiscontinuity,
        isSwitch: track.seam.isSwitch || isSwitch,
        missedTicks: track.seam.missedTicks + missedTicks,
      };
    }
  }

  /** Whether a frame may still come that belongs before `ticks`. The output began at `startTicks`. */
  mayPrecede(ticks: number, startTicks: number): boolean {
    if (!this.isAwaited) return false;
    if (this.tracks.length === 0) return ticks >= startTicks + this.#missedTicks;
    const isEmpty = ({ isDeclared, head, dueTicks, seam }: TrackQueue): boolean =>
      isDeclared && !head && ticks >= (dueTicks || startTicks) + seam.missedTicks;
    // A track that the tables declare may have no frames at all.
    return this.tracks.some(isEmpty) && this.queuedTicks <= this.#maxSkewTicks;
  }
}
