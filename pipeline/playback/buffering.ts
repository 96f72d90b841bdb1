// When playback may start, and from where.

export const DEFAULT_THRESHOLD_US = 450_000;
/** The largest offset expected between the start of the sound and of the video. */
export const MAX_TRACK_SKEW_US = 3_500_000;

/** The span of one track's buffer. Times are NaN while nothing playable has come. */
export interface TrackLevel {
  /** The service has such a track. */
  present: boolean;
  /** For video, of the first decoded picture. */
  oldestUs: number;
  /** To the end of the last frame. */
  endUs: number;
}

export interface BufferLevels {
  video: TrackLevel;
  audio: TrackLevel;
  /** No more data can arrive until playback starts: the source has ended or a buffer is full. */
  exhausted: boolean;
  /**
   * "working": the threads have yet to catch up with what has come. "starved": they have. "full": they have,
   * and the display queue is full of pictures from the start on.
   */
  decoders: "working" | "starved" | "full";
}

/** The later of the buffers' beginnings, or NaN if both are empty. */
export function startTimeUs({ video, audio }: BufferLevels): number {
  return latestUs(video.oldestUs, audio.oldestUs);
}

/** The later of two times, ignoring NaN. */
export function latestUs(a: number, b: number): number {
  return Number.isNaN(a) || b > a ? b : a;
}

export function thresholdReached(levels: BufferLevels, thresholdUs: number = DEFAULT_THRESHOLD_US): boolean {
  const { video, audio, exhausted, decoders } = levels;
  const startUs = startTimeUs(levels);
  if (Number.isNaN(startUs) || decoders === "working") return false;

  // A track in the PMT may carry no data, so the wait for it is limited.
  const waitedOut = (track: TrackLevel): boolean =>
    track.endUs - track.oldestUs > MAX_TRACK_SKEW_US + 2 * thresholdUs;
  if (exhausted || waitedOut(video) || waitedOut(audio)) return true;

  const filled = (track: TrackLevel): boolean =>
    !track.present || (!Number.isNaN(track.oldestUs) && track.endUs >= startUs + thresholdUs);
  return filled(video) && filled(audio) && (!video.present || decoders === "full");
}
