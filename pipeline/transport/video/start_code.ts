/** 00 00 01 */
export const START_CODE_BYTES = 3;

/** The offset of the first start code that lies wholly between `start` and `end`, or -1. */
export function findStartCode(view: DataView, start: number, end: number): number {
  let at: number = start;
  while (at + START_CODE_BYTES <= end) {
    // Coded data seldom has two zero bytes in a row, so eight places are ruled out at a time. OR-ing a
    // word with the one a byte further on leaves a zero byte only where there is such a pair.
    for (; at + 9 <= end; at += 8) {
      const low: number = view.getInt32(at, true) | view.getInt32(at + 1, true);
      const high: number = view.getInt32(at + 4, true) | view.getInt32(at + 5, true);
      if (((low - 0x0101_0101 & ~low | high - 0x0101_0101 & ~high) & 0x8080_8080) !== 0) break;
    }
    for (const stop: number = Math.min(at + 8, end - 2); at < stop; at++) {
      if (view.getUint8(at + 2) === 1 && view.getUint16(at) === 0) return at;
    }
  }
  return -1;
}
