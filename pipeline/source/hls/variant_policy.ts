// Which variant the line carries. Pure, with the time passed in.

/** A variant is chosen if it takes no more than this share of the line, and left when it takes more than the other. */
const CHOOSE_SHARE = 0.7;
const LEAVE_SHARE = 0.9;
/** In seconds of the stream. */
const HALF_LIFE_SECONDS = 6;
/** No step up follows a step down for this long. It doubles whenever a step up does not last. */
const FIRST_HOLD_SECONDS = 15;
const MAX_HOLD_SECONDS = 240;
/** A step up that survives this long has lasted. */
const LASTING_SECONDS = 60;
/** A download's speed is taken over this long, and it is not judged sooner. */
const WINDOW_SECONDS = 1;
const FIRST_BYTE_SECONDS = 2;
/** For another variant's playlist and first byte, and for the player's own buffer. */
const MARGIN_SECONDS = 1.5;
/** A download that stands still counts as this slow, so that times stay finite. */
const MIN_BITS_PER_SECOND = 8000;

interface Rung {
  bitsPerSecond: number;
}

export interface DownloadProgress {
  receivedBytes: number;
  /** NaN if the server does not say. */
  totalBytes: number;
  /** Part of it has gone to the player, so giving it up shows. */
  isFed: boolean;
}

/** The fastest within that rate, or else the slowest. Of equals, the first, as the others are its backups. */
function within<T extends Rung>(ladder: T[], bitsPerSecond: number): T {
  const rate = (ladder.findLast((rung) => rung.bitsPerSecond <= bitsPerSecond) ?? ladder[0]).bitsPerSecond;
  return ladder.find((rung) => rung.bitsPerSecond === rate)!;
}

/** Each `ladder` has the variants that may be used now, slowest first. */
export class VariantPolicy {
  /** The mean is of time, not of speed, so that a slow download weighs more than a fast one. */
  #meanSecondsPerBit = NaN;
  #lastBitsPerSecond = NaN;
  #holdSeconds = FIRST_HOLD_SECONDS;
  #downAtSeconds = -Infinity;
  #upAtSeconds = -Infinity;
  #download = { durationSeconds: 0, startSeconds: 0, samples: [{ atSeconds: 0, bytes: 0 }] };

  /** `assumedBitsPerSecond` stands for the line's speed until it is measured. */
  constructor(private readonly assumedBitsPerSecond: number) {}

  /** It falls at once, and rises slowly. */
  get bitsPerSecond(): number {
    return Math.min(this.#lastBitsPerSecond, 1 / this.#meanSecondsPerBit) || this.assumedBitsPerSecond;
  }

  first<T extends Rung>(ladder: T[]): T {
    return within(ladder, CHOOSE_SHARE * this.bitsPerSecond);
  }

  /** The variant for the next segment. */
  next<T extends Rung>(ladder: T[], current: T, bufferSeconds: number, nowSeconds: number): T {
    const fitting = this.first(ladder);
    if (!ladder.includes(current)) return fitting;
    if (fitting.bitsPerSecond < current.bitsPerSecond) {
      if (current.bitsPerSecond <= LEAVE_SHARE * this.bitsPerSecond) return current;
      this.#stepDown(nowSeconds);
      return fitting;
    }
    const isSafe = bufferSeconds >= MARGIN_SECONDS && nowSeconds - this.#downAtSeconds >= this.#holdSeconds;
    if (fitting.bitsPerSecond === current.bitsPerSecond || !isSafe) return current;
    this.#upAtSeconds = nowSeconds;
    return fitting;
  }

  begin(durationSeconds: number, nowSeconds: number): void {
    this.#download = {
      durationSeconds,
      startSeconds: nowSeconds,
      samples: [{ atSeconds: nowSeconds, bytes: 0 }],
    };
  }

  /** Call several times a second during a download. Returns the variant to give it up for, if it will be late. */
  review<T extends Rung>(
    ladder: T[],
    current: T,
    { receivedBytes, totalBytes, isFed }: DownloadProgress,
    bufferSeconds: number,
    nowSeconds: number,
  ): T | null {
    const { durationSeconds, startSeconds, samples } = this.#download;
    samples.push({ atSeconds: nowSeconds, bytes: receivedBytes });
    while (samples[1].atSeconds <= nowSeconds - WINDOW_SECONDS) samples.shift();
    if (nowSeconds - startSeconds < (receivedBytes ? WINDOW_SECONDS : FIRST_BYTE_SECONDS)) return null;
    // The line may yet recover, and a lower variant would still come in time.
    if (bufferSeconds > CHOOSE_SHARE * durationSeconds + 2 * MARGIN_SECONDS) return null;
    const recent = 8 * (receivedBytes - samples[0].bytes) / (nowSeconds - samples[0].atSeconds);
    const speed = Math.max(MIN_BITS_PER_SECOND, recent);
    // If the size is not stated and the guess is used up, a quarter more is expected.
    const totalBits = 8 * totalBytes || Math.max(current.bitsPerSecond * durationSeconds, 10 * receivedBytes);
    const leftSeconds = (totalBits - 8 * receivedBytes) / speed;
    // What comes as fast as it plays can be played as it comes.
    if (speed * durationSeconds >= totalBits || leftSeconds <= bufferSeconds - MARGIN_SECONDS) return null;
    const lower = within(ladder, CHOOSE_SHARE * speed);
    const lowerSeconds = lower.bitsPerSecond * durationSeconds / speed;
    // One that the line carries plays from its first byte, however long the whole takes.
    const helps = (!isFed && lower.bitsPerSecond <= speed) || lowerSeconds * (isFed ? 2 : 1) < leftSeconds;
    if (lower.bitsPerSecond >= current.bitsPerSecond || !helps) return null;
    this.#measure(speed);
    this.#stepDown(nowSeconds);
    return lower;
  }

  /** The wait for the first byte counts, since each segment has it. */
  finish(bytes: number, nowSeconds: number): void {
    if (bytes) this.#measure(8 * bytes / Math.max(0.001, nowSeconds - this.#download.startSeconds));
  }

  #measure(bitsPerSecond: number): void {
    const kept = 0.5 ** (this.#download.durationSeconds / HALF_LIFE_SECONDS);
    this.#meanSecondsPerBit = kept * this.#meanSecondsPerBit + (1 - kept) / bitsPerSecond ||
      1 / bitsPerSecond;
    this.#lastBitsPerSecond = bitsPerSecond;
  }

  #stepDown(nowSeconds: number): void {
    if (this.#upAtSeconds > this.#downAtSeconds) {
      const hasLasted = nowSeconds - this.#upAtSeconds >= LASTING_SECONDS;
      this.#holdSeconds = hasLasted ? FIRST_HOLD_SECONDS : Math.min(MAX_HOLD_SECONDS, 2 * this.#holdSeconds);
    }
    this.#downAtSeconds = nowSeconds;
  }
}
