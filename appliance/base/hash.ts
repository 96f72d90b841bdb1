import type { Hash } from "node:crypto";

/** Importing node:crypto takes as long as decoding the first pictures, so it waits until it is needed. */
export function createHash(algorithm: string): Hash {
  return process.getBuiltinModule("node:crypto").createHash(algorithm);
}
