// What the kiosk shows when it is left to itself.
import { YagiError } from "../../../pipeline/base/errors.ts";
import { isRecording } from "../../../pipeline/storage/recording_state.ts";
import { type ResolvedSource, resolveSource } from "../../channels/resolve_source.ts";
import type { Configuration } from "../../settings/load_settings.ts";

const STREAM_FILE = /\.(m2t|m2ts|mts|tp|trp|ts)$/i;
const MAX_FOLDER_DEPTH = 6;
const inNaturalOrder = new Intl.Collator("en", { numeric: true }).compare;

/** The stream files and recordings at or under `path`. What cannot be read is passed over. */
async function programmesIn(path: string, depth: number): Promise<string[]> {
  try {
    if (!(await Deno.stat(path)).isDirectory) return depth === 0 || STREAM_FILE.test(path) ? [path] : [];
    if (isRecording(path)) return [path];
    // VDR renames a recording to .del when it is deleted.
    const names = (await Array.fromAsync(Deno.readDir(path), ({ name }) => name))
      .filter((name) => depth < MAX_FOLDER_DEPTH && !/^\.|\.del$/.test(name)).sort(inNaturalOrder);
    const found: string[][] = [];
    for (const name of names) found.push(await programmesIn(`${path}/${name}`, depth + 1));
    return found.flat();
  } catch {
    return [];
  }
}

export class Playlist {
  #remaining: ResolvedSource[] = [];

  /** Without `source`, the last channel, or else the first. */
  constructor(
    private readonly source: string | undefined,
    private readonly configuration: Configuration,
    private readonly service: string | undefined,
  ) {}

  /**
   * The source is looked up afresh for each round, so a list or a disk that comes later is found.
   *
   * @throws {YagiError}
   */
  async next(): Promise<ResolvedSource> {
    if (this.#remaining.length) return this.#remaining.shift()!;
    const words = this.source === undefined ? [] : [this.source];
    const what = await resolveSource(words, this.configuration, this.service);
    if (what.source.kind !== "file") return what;
    const paths = await programmesIn(what.source.path, 0);
    if (!paths.length) {
      const remedy = "put recordings or .ts files there, and make them readable";
      throw new YagiError("nothing-to-play", `There is nothing to play in ${what.source.path}: ${remedy}`);
    }
    this.#remaining = paths.map((path) => ({ ...what, source: { kind: "file", path } }));
    return this.#remaining.shift()!;
  }
}
