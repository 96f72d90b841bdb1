/** The command line is wrong. Yagi exits with status 2. */
export class UsageError extends Error {
  override readonly name: string = "UsageError";
}
