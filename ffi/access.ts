import V from "./layouts/dvbv5_0.json" with { type: "json" };
import { checkErrno } from "./libc.ts";
import { lazy, openLibrary } from "./library.ts";
import { cString } from "./memory.ts";

const SYMBOLS = {
  access: { parameters: ["buffer", "i32"], result: "i32" }, // const char *path, int mode
} as const;

const libc = lazy(() => openLibrary("libc.so.6", "libc6", SYMBOLS));

/**
 * Asks the kernel, which knows of access lists and read-only mounts, without opening anything.
 *
 * @throws {SystemError} unless this user may read and write `path`.
 */
export function checkReadWrite(path: string): void {
  checkErrno(`use ${path}`, () => libc().access(cString(path), V.R_OK | V.W_OK));
}
