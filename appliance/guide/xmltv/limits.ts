// How large an XMLTV file may be.

export const MAX_XMLTV_BYTES = 2 ** 31;
/** Of any channel, in the list or not. */
export const MAX_PROGRAMMES = 2_000_000;
export const MAX_CHANNELS = 1_000_000;

/** Nothing of such a file is stored. */
export class LimitError extends Error {
  constructor(limit: string) {
    super(`it is over the limit of ${limit}`);
  }
}

/** @throws {LimitError} */
export function checkBytes(bytes: number): void {
  if (bytes > MAX_XMLTV_BYTES) throw new LimitError("2 GiB");
}

/** @throws {LimitError} */
export function checkCounts({ programmes, channels }: { programmes: number; channels: number }): void {
  if (programmes > MAX_PROGRAMMES) throw new LimitError("2,000,000 programmes");
  if (channels > MAX_CHANNELS) throw new LimitError("1,000,000 channels");
}
