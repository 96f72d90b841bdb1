import { relative, resolve } from "node:path";
import { createHash } from "../base/hash.ts";

/** Names a recording without giving its path away. It stays the same when the library is moved. */
export function recordingIdOf(library: string, path: string): string {
  return createHash("sha256").update(relative(resolve(library), resolve(path))).digest("hex").slice(0, 20);
}
