// Gets the channels' logos as files: a few at a time, and only those that are still wanted. It decodes nothing.
import { Buffer } from "node:buffer";
import { dirname, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { isHttpUrl, reasonOf } from "../../base/files.ts";
import type { Configuration } from "../../settings/load_settings.ts";
import { type Channel, LIST_CREDENTIALS } from "../channel.ts";
import type { LineupService } from "../lists/lineup_service.ts";
import { type ImageHeader, readImageHeader } from "./image_header.ts";
import { LogoCache } from "./logo_cache.ts";
import { Picons } from "./picons.ts";

export const MAX_LOGO_BYTES = 2 ** 20;
export const MAX_LOGO_PIXELS = 2048 * 2048;
const MAX_CACHE_BYTES = 64 * 2 ** 20;
const MAX_DOWNLOADS = 4;
const MAX_WAITING = 256;
const MAX_FAILURES = 10_000;
const TIMEOUT_MS = 10_000;
export const LOGO_RETRY_MS = 15 * 60_000;
const FRESH_MS = 30 * 24 * 3_600_000;
const PICONS_FRESH_MS = 10 * 60_000;

export interface Logo extends ImageHeader {
  bytes: Uint8Array;
}

export interface LogoOptions {
  /** Ends the downloads. */
  signal?: AbortSignal;
  nowMs?: () => number;
  maxCacheBytes?: number;
}

interface Job {
  result: Promise<Logo | null>;
  /** One for each caller. */
  wantedChecks: (() => boolean)[];
}

function logoOf(bytes: Uint8Array | undefined): Logo | null {
  const header = bytes && bytes.length <= MAX_LOGO_BYTES ? readImageHeader(bytes) : null;
  return header && header.width * header.height <= MAX_LOGO_PIXELS ? { ...header, bytes: bytes! } : null;
}

async function readLocal(location: string): Promise<Uint8Array | undefined> {
  if (/^data:/i.test(location)) {
    const start = /^data:[^,]*;base64,/i.exec(location)?.[0].length;
    return start
      ? new Uint8Array(Buffer.from(decodeURIComponent(location.slice(start)), "base64"))
      : undefined;
  }
  // A pipe or a device might never end.
  const { isFile, size } = await Deno.stat(location);
  return isFile && size > 0 && size <= MAX_LOGO_BYTES ? await Deno.readFile(location) : undefined;
}

export class LogoStore {
  readonly #cache: LogoCache;
  readonly #nowMs: () => number;
  readonly #jobs = new Map<string, Job>();
  /** When each download failed. */
  readonly #failures = new Map<string, number>();
  /** Resolvers of queued downloads: true starts one, and false drops it. */
  readonly #waiting: ((mayStart: boolean) => void)[] = [];
  #downloads = 0;
  #picons: Picons | null = null;
  #piconsRead: { folder?: string; atMs: number; done?: Promise<unknown>; hasFailed?: boolean } = { atMs: 0 };

  constructor(
    private readonly configuration: Pick<Configuration, "state_dir" | "picons">,
    private readonly lists: Pick<LineupService, "sources" | "warn">,
    private readonly options: LogoOptions = {},
  ) {
    this.#cache = new LogoCache(`${configuration.state_dir}/logos`, options.maxCacheBytes ?? MAX_CACHE_BYTES);
    this.#nowMs = options.nowMs ?? Date.now;
  }

  /** Lists the picon folder, unless that has been done lately. */
  async readPicons(): Promise<void> {
    const { picons: folder } = this.configuration;
    const last = this.#piconsRead;
    if (folder && (folder !== last.folder || this.#nowMs() - last.atMs > PICONS_FRESH_MS)) {
      const done = Picons.read(folder).then((picons) => this.#picons = picons, (error) => {
        if (!last.hasFailed) {
          this.lists.warn(`Cannot read the picons in ${folder}: ${reasonOf(error)}: check the setting`);
        }
        this.#piconsRead.hasFailed = true;
      });
      this.#piconsRead = { folder, atMs: this.#nowMs(), done };
    }
    await this.#piconsRead.done;
  }

  /** A URL or a path. A picon comes before the list's logo, and only a list that is a file may name a file. */
  locationOf(channel: Channel): string | undefined {
    const { logo, id } = channel;
    const picon = this.#picons?.pathOf(channel);
    if (picon || !logo) return picon;
    if (isHttpUrl(logo) || /^data:/i.test(logo)) return logo;
    const list = this.lists.sources.find((source) => id?.startsWith(`${source.id}:`));
    if (!list || list.remote) return undefined;
    if (!/^[a-z]+:\/\//i.test(logo)) return resolve(dirname(list.location), logo);
    try {
      return fileURLToPath(logo);
    } catch {
      return undefined;
    }
  }

  /** Null if there is none that can be used, or if `isWanted` says no when its turn comes. Never rejects. */
  async get(channel: Channel, isWanted: () => boolean = () => true): Promise<Logo | null> {
    const location = this.locationOf(channel);
    if (!location) return null;
    if (!isHttpUrl(location)) return logoOf(await readLocal(location).catch(() => undefined));
    let job = this.#jobs.get(location);
    if (!job) {
      const wantedChecks: Job["wantedChecks"] = [];
      const result = this.#getRemote(location, channel, () => wantedChecks.some((check) => check()));
      this.#jobs.set(
        location,
        job = { wantedChecks, result: result.finally(() => this.#jobs.delete(location)) },
      );
    }
    job.wantedChecks.push(isWanted);
    return await job.result;
  }

  async #getRemote(url: string, channel: Channel, isWanted: () => boolean): Promise<Logo | null> {
    const cached = await this.#cache.read(url);
    const kept = logoOf(cached?.bytes);
    if (kept && this.#nowMs() - cached!.savedMs < FRESH_MS) return kept;
    if (this.#nowMs() - (this.#failures.get(url) ?? -Infinity) < LOGO_RETRY_MS) return kept;
    if (!await this.#takeTurn()) return kept;
    try {
      return (isWanted() ? await this.#download(url, channel) : null) ?? kept;
    } finally {
      // The latest to be asked for is the likeliest to be in view.
      const next = this.#waiting.pop();
      if (next) next(true);
      else this.#downloads--;
    }
  }

  #takeTurn(): Promise<boolean> {
    if (this.#downloads < MAX_DOWNLOADS) return Promise.resolve(++this.#downloads > 0);
    if (this.#waiting.length >= MAX_WAITING) this.#waiting.shift()!(false);
    return new Promise((resolve) => this.#waiting.push(resolve));
  }

  async #download(url: string, channel: Channel): Promise<Logo | null> {
    const { fetchBytes } = await import("../../../pipeline/network/fetch_text.ts");
    // The client gives the list's password to the list's own server only. The stream's headers are not sent.
    const fetched = await fetchBytes({ url, credentials: channel[LIST_CREDENTIALS] }, {
      maxBytes: MAX_LOGO_BYTES,
      timeoutMs: TIMEOUT_MS,
      signal: this.options.signal,
    }).catch(() => null);
    const logo = logoOf(fetched?.bytes);
    this.#failures.delete(url);
    // A box that cannot write still shows it.
    if (logo) await this.#cache.write(url, logo.bytes).catch(() => {});
    else {
      if (this.#failures.size >= MAX_FAILURES) this.#failures.delete(this.#failures.keys().next().value!);
      this.#failures.set(url, this.#nowMs());
    }
    return logo;
  }
}
