// How fast a file's buffers fill. At full speed, eight seconds would be demultiplexed while the decoders start, which
// on one core holds up the first picture, or makes the next ones late.

/** Read at full speed. Playback starts with less than half of it. */
const HEAD_START_US = 1_000_000;
/** Beyond that, in seconds of the file for each second. */
const FILL_RATE = 2;
/** With fewer, the video decoder may be waiting for more, as it does in a slide show. */
const AMPLE_VIDEO_PACKETS = 16;
/** While it plays, a file is read only this far beyond the clock. The rings would hold ten megabytes of HD. */
const ENOUGH_US = 3_000_000;

export interface ReadAheadLevels {
  /** As far as every track has been read. NaN while one has no frames. */
  endUs: number;
  /** After an exact seek, what comes before this is only decoded. Otherwise NaN. */
  showFromUs: number;
  videoPackets: number;
  /** The video thread has yet to decode its first frame, so the time does not count. */
  isDecoderLoading: boolean;
}

export function hasReadEnough({ endUs, videoPackets }: ReadAheadLevels, clockUs: number): boolean {
  return videoPackets >= AMPLE_VIDEO_PACKETS && endUs - clockUs > ENOUGH_US;
}

/** For one run from a place in a file. It soon allows more than is wanted, and then holds nothing back. */
export class ReadAhead {
  #began: { timeUs: number; nowUs: number } | null = null;

  isAhead({ endUs, showFromUs, videoPackets, isDecoderLoading }: ReadAheadLevels, nowUs: number): boolean {
    if (Number.isNaN(endUs) || endUs < showFromUs) return false;
    this.#began ??= { timeUs: endUs, nowUs };
    if (isDecoderLoading) this.#began.nowUs = nowUs;
    const allowedUs = HEAD_START_US + FILL_RATE * (nowUs - this.#began.nowUs);
    return videoPackets >= AMPLE_VIDEO_PACKETS && endUs - this.#began.timeUs > allowedUs;
  }
}
