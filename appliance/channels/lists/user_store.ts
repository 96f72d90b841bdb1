// What belongs to the user rather than to a list: added playlists, numbers, favourites, groups and hidden channels.
import { YagiError } from "../../../pipeline/base/errors.ts";
import { isAbsent, PRIVATE_FILE, reasonOf, replaceAtomically } from "../../base/files.ts";
import { readTextFile } from "../../base/text_file.ts";

const FORMAT_VERSION = 1;
const MAX_BYTES = 64 * 2 ** 20;

/** For each thousand of a list's own numbers, the thousands of the line-up that it has been given, oldest first. */
export type Blocks = Record<string, number[]>;

export interface OwnGroup {
  name: string;
  channels: string[];
}

/** Channels and lists are named by their ids. */
export interface UserData {
  /** Paths and URLs. */
  playlists: string[];
  favourites: string[];
  hidden: string[];
  /** Those that the last scan added. */
  fresh: string[];
  groups: OwnGroup[];
  chosenGroup: string;
  /** Of the channels that have been moved. */
  numbers: Record<string, number>;
  blocks: Record<string, Blocks>;
}

export function emptyUserData(): UserData {
  return {
    playlists: [],
    favourites: [],
    hidden: [],
    fresh: [],
    groups: [],
    chosenGroup: "all",
    numbers: {},
    blocks: {},
  };
}

function isValid(
  { playlists, favourites, hidden, fresh, groups, chosenGroup, numbers, blocks }: UserData,
): boolean {
  const isWhole = (value: number): boolean => value === value >>> 0;
  const ofGroups = groups.flatMap(({ name, channels }) => [[name], channels]);
  return [playlists, favourites, hidden, fresh, [chosenGroup], ...ofGroups].every((texts) =>
    texts.every((text) => typeof text === "string")
  ) &&
    Object.values(numbers).every(isWhole) &&
    Object.values(blocks).every((list) => Object.values(list).every((given) => given.every(isWhole)));
}

export class UserStore {
  readonly path: string;

  constructor(stateFolder: string, private readonly warn: (message: string) => void) {
    this.path = `${stateFolder}/lineup.json`;
  }

  /** Null if it is damaged. */
  async #read(): Promise<UserData | null> {
    let text: string;
    try {
      text = await readTextFile(this.path, MAX_BYTES);
    } catch (cause) {
      if (isAbsent(cause)) return emptyUserData();
      throw new YagiError("failed", `Cannot read ${this.path} (${reasonOf(cause)}): check its owner`, {
        cause,
      });
    }
    try {
      const { version, ...stored } = JSON.parse(text);
      const data = { ...emptyUserData(), ...stored };
      if (!(version > FORMAT_VERSION)) return isValid(data) ? data : null;
    } catch {
      return null;
    }
    throw new YagiError(
      "unsupported",
      `${this.path} is from a newer Yagi, and is left alone: upgrade, or move it away`,
    );
  }

  /** Trouble is logged, and gives empty data: television goes on without its favourites. */
  async read(): Promise<UserData> {
    const data = await this.#read().catch((error) => void this.warn(error.message));
    if (data === null) this.warn(`${this.path} is damaged: favourites and added playlists are not used`);
    return data ?? emptyUserData();
  }

  /**
   * Changes what is in the file now, which another Yagi may have written. Keys that this one does not know stay.
   *
   * @throws {YagiError}
   */
  async change(edit: (data: UserData) => void): Promise<UserData> {
    let data = await this.#read();
    if (!data) {
      await Deno.rename(this.path, `${this.path}.damaged`);
      this.warn(`${this.path} was damaged, and is now ${this.path}.damaged`);
      data = emptyUserData();
    }
    edit(data);
    await replaceAtomically(
      this.path,
      `${JSON.stringify({ version: FORMAT_VERSION, ...data })}\n`,
      PRIVATE_FILE,
    );
    return data;
  }
}
