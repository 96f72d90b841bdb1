/** The first whole number in [start, end) for which `holds`, which must go on holding from there; else `end`. */
export function firstWhere(start: number, end: number, holds: (index: number) => boolean): number {
  while (start < end) {
    const middle: number = Math.floor((start + end) / 2);
    if (holds(middle)) end = middle;
    else start = middle + 1;
  }
  return start;
}
