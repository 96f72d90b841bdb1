// Not node:crypto, whose import holds up the thread for as long as decoding the first pictures takes.
import { sha256 } from "@noble/hashes/sha2.js";

const encoder = new TextEncoder();

/** SHA-256, for texts of a few kilobytes at most. */
export function digestOf(text: string, form: "hex" | "base64url"): string {
  const bytes = sha256(encoder.encode(text));
  return form === "hex" ? bytes.toHex() : bytes.toBase64({ alphabet: form, omitPadding: true });
}
