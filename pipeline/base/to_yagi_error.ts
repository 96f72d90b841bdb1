// Turns whatever was thrown into one line for the user.
import { LibraryError, SystemError } from "../../ffi/errors.ts";
import { Errno } from "../../ffi/libc.ts";
import { YagiError } from "./errors.ts";

export function toYagiError(error: unknown): YagiError {
  if (error instanceof YagiError) return error;
  const message = (error instanceof Error ? error.message : String(error)).split("\n")[0];
  return new YagiError(error instanceof LibraryError ? "library" : "failed", message, { cause: error });
}

export function hasErrno(error: unknown, ...errnos: number[]): error is SystemError {
  return error instanceof SystemError && errnos.includes(error.errno);
}

export function isPermissionError(error: unknown): error is SystemError {
  return hasErrno(error, Errno.EACCES, Errno.EPERM);
}

/** For a device that members of `group` may use. */
export function missingGroup(error: SystemError, group: "video" | "audio"): YagiError {
  const remedy = `join the ${group} group with "sudo adduser $USER ${group}" and log in again`;
  return new YagiError("permission", `${error.message}: ${remedy}`, { cause: error });
}
