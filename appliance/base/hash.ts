// Not node:crypto, whose import holds up the thread for as long as decoding the first pictures takes.
import { sha256 as digest } from "@noble/hashes/sha2.js";

const encoder = new TextEncoder();

/** For texts of a few kilobytes at most. */
export function sha256(text: string, form: "hex" | "base64url"): string {
  const bytes = digest(encoder.encode(text));
  return form === "hex" ? bytes.toHex() : bytes.toBase64({ alphabet: form, omitPadding: true });
}
