// One file for each instant recording under way. It is locked meanwhile, so one that can be locked was left by a crash.
import { syncFolder } from "../../pipeline/storage/output.ts";
import type { ResolvedSource } from "../channels/resolve_source.ts";

const FOLDER = "instant-recordings";
const VERSION = 1;

/** What is needed to start the recording again. */
export interface InstantRequest {
  what: ResolvedSource;
  /** The service that was playing, where the channel names none. */
  serviceId?: number;
}

export class ResumeFile {
  private constructor(
    readonly request: InstantRequest,
    private readonly path: string,
    private readonly file: Deno.FsFile,
  ) {}

  static async create(stateFolder: string, request: InstantRequest): Promise<ResumeFile> {
    const folder = `${stateFolder}/${FOLDER}`;
    const path = `${folder}/${crypto.randomUUID()}.json`;
    await Deno.mkdir(folder, { recursive: true });
    // A URL may hold a password.
    const created = new ResumeFile(
      request,
      path,
      await Deno.open(path, { write: true, createNew: true, mode: 0o600 }),
    );
    try {
      await created.file.lock(true);
      await Deno.writeTextFile(path, JSON.stringify({ version: VERSION, ...request }));
      await created.file.sync();
      await syncFolder(folder);
      return created;
    } catch (error) {
      await created.remove();
      throw error;
    }
  }

  /** Takes over the files that a crash has left. Those that cannot be read, or are a newer Yagi's, stay as they are. */
  static async claimAbandoned(stateFolder: string): Promise<ResumeFile[]> {
    const folder = `${stateFolder}/${FOLDER}`;
    const claimed: ResumeFile[] = [];
    for (const { name, isFile } of await Array.fromAsync(Deno.readDir(folder)).catch(() => [])) {
      const path = `${folder}/${name}`;
      const file = isFile ? await Deno.open(path, { write: true }).catch(() => null) : null;
      const request = await file?.tryLock(true).catch(() => false) ? await readRequest(path) : null;
      if (request) claimed.push(new ResumeFile(request, path, file!));
      else file?.close();
    }
    return claimed;
  }

  /** Since the last `touch`, or else since it was made. */
  get ageMs(): number {
    return Date.now() - (this.file.statSync().mtime?.getTime() ?? 0);
  }

  /** Notes that the recording is still going on. */
  async touch(): Promise<void> {
    await this.file.utime(new Date(), new Date()).catch(() => {});
  }

  async remove(): Promise<void> {
    await Deno.remove(this.path).catch(() => {});
    this.file.close();
  }
}

async function readRequest(path: string): Promise<InstantRequest | null> {
  try {
    const { version, what, serviceId } = JSON.parse(await Deno.readTextFile(path));
    const isValid = version === VERSION && ["tuner", "url"].includes(what.source.kind) && what.selection;
    return isValid ? { what, serviceId } : null;
  } catch {
    return null;
  }
}
