// Classifies node:sqlite's errors by result code (sqlite.org/rescode.html).
// Deno gives the code for a prepared statement, but not for `exec`.

const SQLITE_ERROR = 1;
const SQLITE_BUSY = 5;
const SQLITE_LOCKED = 6;
const SQLITE_CORRUPT = 11;
const SQLITE_NOTADB = 26;

/** The low byte of an extended result code is the primary one. */
function primaryCodeOf(error: unknown): number {
  return ((error as { errcode?: number }).errcode ?? 0) & 0xff;
}

export function isDatabaseBusy(error: unknown): boolean {
  return [SQLITE_BUSY, SQLITE_LOCKED].includes(primaryCodeOf(error));
}

/** Our statements are valid, so the generic error means that a table or a column is missing. */
export function isDatabaseDamaged(error: unknown): boolean {
  return [SQLITE_ERROR, SQLITE_CORRUPT, SQLITE_NOTADB].includes(primaryCodeOf(error));
}
