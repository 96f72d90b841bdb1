// How many pictures are made ahead of the display, and how many at a time. Pure.

export interface QueueDepth {
  pictures: number;
  /** The writer of a full queue sleeps until only this many are left. */
  refillAt: number;
}

/** Playback starts with this many. Decoding and filtering share a thread, so their two queues of three are one. */
export const PLAIN_DEPTH: QueueDepth = { pictures: 6, refillAt: 5 };

const BATCH_US = 160_000;
const MAX_BATCH_PICTURES = 8;
/** Larger pictures gain little from a batch, and each takes megabytes. */
const MAX_BATCHED_PIXELS = 1024 * 576;

export const MAX_QUEUED_PICTURES = PLAIN_DEPTH.pictures + MAX_BATCH_PICTURES;

/**
 * For pictures that are decoded in software while the clock runs. A small one costs a third more when the thread
 * wakes for it alone, with cold caches. The batch comes on top of the plain depth, so the reserve is never less.
 */
export function batchedDepth(pixels: number, durationUs: number): QueueDepth {
  const batch = Math.min(MAX_BATCH_PICTURES, Math.round(BATCH_US / durationUs));
  if (pixels > MAX_BATCHED_PIXELS || !(batch > 0)) return PLAIN_DEPTH;
  return { pictures: PLAIN_DEPTH.pictures + batch, refillAt: PLAIN_DEPTH.refillAt };
}
