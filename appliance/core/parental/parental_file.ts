// STATE/parental.json: the PIN's salted hash, what it locks, and the wrong tries. There is no file without a PIN.
import * as v from "valibot";
import { YagiError } from "../../../pipeline/base/errors.ts";
import { isAbsent, PRIVATE_FILE, reasonOf, replaceAtomically } from "../../base/files.ts";

const VERSION = 1;
const MAX_FILE_BYTES = 16 * 2 ** 20;
const SALT_BYTES = 16;
const HASH_BITS = 256;
const PBKDF2_ITERATIONS = 100_000;

const hex = v.pipe(v.string(), v.regex(/^([\da-f]{2})+$/));
const count = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
const RULES = v.object({
  salt: hex,
  hash: hex,
  /** What is rated above it is locked. */
  maxAge: v.nullable(count),
  channels: v.array(v.object({ id: v.string(), name: v.string() })),
  /** Since the last right one. */
  wrongTries: count,
  wrongAtMs: v.number(),
});
const FILE = v.pipe(v.string(), v.parseJson(), v.object({ version: v.literal(VERSION), rules: RULES }));

export type ParentalRules = v.InferOutput<typeof RULES> & {
  /** They stand in for a file that cannot be read: no PIN is right, every channel is locked, and they are not saved. */
  isUnreadable?: true;
};

export function parentalPath(stateFolder: string): string {
  return `${stateFolder}/parental.json`;
}

/** With a new salt, unless one is given. */
export async function hashPin(
  pin: string,
  salt: string = crypto.getRandomValues(new Uint8Array(SALT_BYTES)).toHex(),
): Promise<Pick<ParentalRules, "salt" | "hash">> {
  const key = await crypto.subtle.importKey("raw", new TextEncoder().encode(pin), "PBKDF2", false, [
    "deriveBits",
  ]);
  const method = {
    name: "PBKDF2",
    hash: "SHA-256",
    salt: Uint8Array.fromHex(salt),
    iterations: PBKDF2_ITERATIONS,
  };
  return { salt, hash: new Uint8Array(await crypto.subtle.deriveBits(method, key, HASH_BITS)).toHex() };
}

/** Null without a PIN. A file that cannot be used is reported and left alone, as it may lock anything. */
export function readRules(path: string, warn: (message: string) => void): ParentalRules | null {
  let info: Deno.FileInfo | undefined;
  let problem = "is damaged or from a newer Yagi";
  try {
    info = Deno.statSync(path);
    const parsed = v.safeParse(
      FILE,
      info.isFile && info.size <= MAX_FILE_BYTES && Deno.readTextFileSync(path),
    );
    if (parsed.success) return parsed.output.rules;
  } catch (error) {
    if (isAbsent(error)) return null;
    problem = `cannot be read (${reasonOf(error)})`;
  }
  if (!info) {
    // Nothing shows that there ever was a PIN.
    warn(`${path} ${problem}, so nothing is locked: check its folder's owner`);
    return null;
  }
  warn(
    `${path} ${problem}, so every channel is locked: restore it and restart Yagi, or run "yagi reset-pin"`,
  );
  return { salt: "", hash: "", maxAge: 0, channels: [], wrongTries: 0, wrongAtMs: 0, isUnreadable: true };
}

/** Null removes the file. @throws {YagiError} */
export async function writeRules(path: string, rules: ParentalRules | null): Promise<void> {
  if (rules) {
    return await replaceAtomically(path, `${JSON.stringify({ version: VERSION, rules })}\n`, PRIVATE_FILE);
  }
  await Deno.remove(path).catch((cause) => {
    if (cause instanceof Deno.errors.NotFound) return;
    throw new YagiError("unwritable", `Cannot remove ${path}: ${reasonOf(cause)}: run as its owner`, {
      cause,
    });
  });
}
