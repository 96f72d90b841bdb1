import { relative, resolve } from "node:path";
import { sha256 } from "../base/hash.ts";

/** Names a recording without giving its path away. It stays the same when the library is moved. */
export function recordingIdOf(library: string, path: string): string {
  return sha256(relative(resolve(library), resolve(path)), "hex").slice(0, 20);
}
