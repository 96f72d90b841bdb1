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

export type ParentalRules = v.InferOutput<typeof RULES>;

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

/** Null without a PIN. A file that cannot be used is reported, and set aside if it is damaged. */
export function readRules(path: string, warn: (message: string) => void): ParentalRules | null {
  try {
    const { isFile, size } = Deno.statSync(path);
    const parsed = v.safeParse(FILE, isFile && size <= MAX_FILE_BYTES && Deno.readTextFileSync(path));
    if (parsed.success) return parsed.output.rules;
    Deno.renameSync(path, `${path}.damaged`);
    warn(
      `${path} is damaged or from a newer Yagi, so nothing is locked: set the PIN again. It is kept as .damaged`,
    );
  } catch (error) {
    if (!isAbsent(error)) {
      warn(`Cannot use ${path} (${reasonOf(error)}), so nothing is locked: check its owner`);
    }
  }
  return null;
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
