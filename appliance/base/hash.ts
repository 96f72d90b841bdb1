import type { Hash } from "node:crypto";

/** Importing node:crypto takes as long as decoding the first pictures, so it is loaded on first use. */
export function createHash(algorithm: string): Hash {
  return process.getBuiltinModule("node:crypto").createHash(algorithm);
}
