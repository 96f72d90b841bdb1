// The tokens of paired devices, in STATE/tokens.json. Only their SHA-256 hashes are stored.
import * as v from "valibot";
import { YagiError } from "../../pipeline/base/errors.ts";
import { SerialQueue } from "../../pipeline/base/serial_queue.ts";
import { PRIVATE_FILE, reasonOf, replaceAtomically } from "../base/files.ts";
import { readTextFile } from "../base/text_file.ts";

const VERSION = 1;
const TOKEN_BYTES = 16;
const MAX_FILE_BYTES = 2 ** 20;
const MAX_TOKENS = 200;
/** Of the tokens that nobody has ever used, only the newest are kept. */
export const MAX_UNUSED_TOKENS = 20;
/** Spares an SD card a write for each request. */
const SAVE_USE_AFTER_MS = 3_600_000;

const hash = v.pipe(v.string(), v.regex(/^[\da-f]{64}$/));
const RECORD = v.object({
  id: v.number(),
  name: v.nullable(v.string()),
  role: v.picklist(["watch", "control"]),
  createdMs: v.number(),
  lastUsedMs: v.nullable(v.number()),
  hash,
  /** That of the token's watch-only form. */
  watchHash: hash,
});
const FILE = v.object({ version: v.literal(VERSION), nextId: v.number(), tokens: v.array(RECORD) });

type TokenRecord = v.InferOutput<typeof RECORD>;
export type TokenReport = Omit<TokenRecord, "hash" | "watchHash">;
export type Role = TokenRecord["role"];

/** What a valid token allows. */
export interface Grant {
  id: number;
  role: Role;
  /** Can only watch, and is revoked with the token that was shown. */
  watchToken: string;
}

async function sha256(text: string): Promise<string> {
  return new Uint8Array(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(text))).toHex();
}

/** One way only, so the watch-only form needs no storage and does not lead back to the token. */
export async function watchFormOf(token: string, role: Role): Promise<string> {
  return role === "watch" ? token : (await sha256(`watch:${token}`)).slice(0, TOKEN_BYTES * 2);
}

/** In constant time. */
function isSameHash(a: string, b: string): boolean {
  let difference = 0;
  for (let at = 0; at < a.length; at++) difference |= a.charCodeAt(at) ^ b.charCodeAt(at);
  return difference === 0;
}

export class TokenStore implements AsyncDisposable {
  readonly #saves = new SerialQueue();
  readonly #revokeListeners = new Set<(id: number) => void>();
  /** Shown as a QR code. It is listed and stored only once it has been used. */
  #invitation: { token: string; record: TokenRecord } | null = null;
  #savedMs = -Infinity;
  #hasUnsavedUse = false;

  private constructor(
    private readonly path: string,
    private file: v.InferOutput<typeof FILE>,
    private readonly warn: (message: string) => void,
    private readonly nowMs: () => number,
  ) {}

  /** @throws {YagiError} for a file that cannot be read, which is left as it is. */
  static async open(
    stateDir: string,
    warn: (message: string) => void,
    nowMs: () => number = Date.now,
  ): Promise<TokenStore> {
    const path = `${stateDir}/tokens.json`;
    const refuse = (reason: string): never => {
      throw new YagiError("bad-settings", `Cannot read ${path} (${reason}): remove it, and pair again`);
    };
    const text = await readTextFile(path, MAX_FILE_BYTES).catch((error) =>
      error instanceof Deno.errors.NotFound ? null : refuse(reasonOf(error))
    );
    if (text === null) return new TokenStore(path, { version: VERSION, nextId: 1, tokens: [] }, warn, nowMs);
    const parsed = v.safeParse(v.pipe(v.string(), v.parseJson(), FILE), text);
    if (!parsed.success) return refuse("it is damaged, or from a newer Yagi");
    return new TokenStore(path, parsed.output, warn, nowMs);
  }

  list(): TokenReport[] {
    return this.file.tokens.map(({ hash: _, watchHash: __, ...report }) => report);
  }

  async #generate(role: Role, name: string | null): Promise<{ token: string; record: TokenRecord }> {
    if (this.file.tokens.length >= MAX_TOKENS) {
      throw new YagiError("busy", `There are ${MAX_TOKENS} tokens: revoke some with "yagi pair --revoke"`);
    }
    const token = crypto.getRandomValues(new Uint8Array(TOKEN_BYTES)).toHex();
    const hashes = { hash: await sha256(token), watchHash: await sha256(await watchFormOf(token, role)) };
    return { token, record: { id: 0, name, role, createdMs: this.nowMs(), lastUsedMs: null, ...hashes } };
  }

  #add(record: TokenRecord): void {
    record.id = this.file.nextId++;
    const all = [...this.file.tokens, record];
    const stale = all.filter(({ lastUsedMs }) => lastUsedMs === null).slice(0, -MAX_UNUSED_TOKENS);
    this.file.tokens = all.filter((each) => !stale.includes(each));
  }

  /** A new token, which is on the disk when this resolves. Without a name it takes that of its first client. */
  async issue(role: Role, name: string | null = null): Promise<string> {
    const { token, record } = await this.#generate(role, name);
    this.#add(record);
    await this.#save();
    return token;
  }

  /** A token that may control: the same one until it has been used. */
  async invite(): Promise<string> {
    const invitation = this.#invitation ?? await this.#generate("control", null);
    return (this.#invitation ??= invitation).token;
  }

  /** Null unless the token is valid. Notes the use. */
  async verify(token: string, clientName: string | null = null): Promise<Grant | null> {
    const shown = await sha256(token);
    const watchForm = await watchFormOf(token, "control");
    let record: TokenRecord | undefined;
    // No early exit, so that the time says nothing.
    for (const each of [...this.file.tokens, ...this.#invitation ? [this.#invitation.record] : []]) {
      if (Number(isSameHash(each.hash, shown)) | Number(isSameHash(each.watchHash, shown))) record = each;
    }
    if (!record) return null;
    const isFirstUse = record.lastUsedMs === null;
    record.lastUsedMs = this.nowMs();
    record.name ??= clientName;
    if (record === this.#invitation?.record) {
      this.#invitation = null;
      this.#add(record);
    }
    this.#hasUnsavedUse = true;
    // A full or slow disk must not lock anyone out.
    if (isFirstUse || record.lastUsedMs - this.#savedMs > SAVE_USE_AFTER_MS) this.#saveOrWarn();
    return isSameHash(record.watchHash, shown)
      ? { id: record.id, role: "watch", watchToken: token }
      : { id: record.id, role: "control", watchToken: watchForm };
  }

  /** False if there is no such token. It takes effect at once, even if it cannot be saved. */
  async revoke(id: number): Promise<boolean> {
    const kept = this.file.tokens.filter((record) => record.id !== id);
    if (kept.length === this.file.tokens.length) return false;
    this.file.tokens = kept;
    for (const listener of this.#revokeListeners) listener(id);
    await this.#save();
    return true;
  }

  onRevoke(listener: (id: number) => void): Disposable {
    this.#revokeListeners.add(listener);
    return { [Symbol.dispose]: () => this.#revokeListeners.delete(listener) };
  }

  #save(): Promise<void> {
    this.#savedMs = this.nowMs();
    this.#hasUnsavedUse = false;
    return this.#saves.run(() =>
      replaceAtomically(this.path, `${JSON.stringify(this.file, null, 2)}\n`, PRIVATE_FILE)
    );
  }

  #saveOrWarn(): Promise<void> {
    return this.#save().catch((error) => this.warn(error.message));
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await (this.#hasUnsavedUse ? this.#saveOrWarn() : this.#saves.run(() => Promise.resolve()));
  }
}
