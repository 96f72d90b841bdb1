import { YagiError } from "../../pipeline/base/errors.ts";
import { DISPLAYS, HWDECS } from "../../pipeline/types/player_options.ts";
import type { TunerSetup } from "../../pipeline/types/tuner_setup.ts";
import type { Options } from "../base/options.ts";
import { parseChoice, parseMode, parseWholeNumber } from "../base/values.ts";
import { reasonOf } from "../base/files.ts";
import { configFolder, stateFolder } from "../base/folders.ts";
import { readTextFile } from "../base/text_file.ts";
import type { Settings } from "./schema.ts";

const MAX_SETTINGS_BYTES = 2 ** 20;
const DEFAULT_TIMESHIFT_MIB = 2048;

/** The settings file, overridden by the command line, with the places that always have a value. */
export type Configuration = Settings & {
  channels: string;
  state_dir: string;
  recordings: string;
  timeshift_dir: string;
  timeshift_mib: number;
  /** The user named the channel list, so that it is an error if it is not there. */
  channelsNamed: boolean;
};

async function readSettingsFile(path: string, named: boolean): Promise<Settings> {
  let text: string;
  try {
    text = await readTextFile(path, MAX_SETTINGS_BYTES);
  } catch (error) {
    if (!named && (error instanceof Deno.errors.NotFound || error instanceof Deno.errors.NotADirectory)) {
      return {};
    }
    throw new YagiError(
      "bad-settings",
      `Cannot read the settings ${path} (${reasonOf(error)}): check the path, or use --config`,
    );
  }
  return (await import("./parse_settings.ts")).parseSettings(text, path);
}

/** Where a scan from the screen goes when the settings folder cannot be written. */
export function scannedListPath(stateDir: string): string {
  return `${stateDir}/channels.conf`;
}

/** The newer of the two places. */
async function usualListPath(stateDir: string): Promise<string> {
  const paths = [`${configFolder()}/channels.conf`, scannedListPath(stateDir)];
  const [ofSettings, ofState] = await Promise.all(
    paths.map((path) => Deno.stat(path).then(({ mtime }) => Number(mtime), () => -1)),
  );
  return paths[Number(ofState > ofSettings)];
}

/** @throws {YagiError} for a bad file, and {UsageError} for a bad option. */
export async function loadSettings(options: Options): Promise<Configuration> {
  const path = options.config ?? `${configFolder()}/yagi.toml`;
  const file = await readSettingsFile(path, options.config !== undefined);
  const besideFile = (other?: string): string | undefined =>
    other?.replace(/^~(?=\/)/, Deno.env.get("HOME") ?? "~").replace(
      /^(?!\/)/,
      () => path.slice(0, path.lastIndexOf("/") + 1),
    );
  const channels = options.channels ?? besideFile(file.channels);
  const stateDir = options["state-dir"] ?? besideFile(file.state_dir) ?? stateFolder();
  // It may as well be a channel or a URL.
  const sourceFile = file.source && await Deno.stat(besideFile(file.source)!).catch(() => null);
  return {
    ...file,
    source: sourceFile || file.source?.startsWith("~/") ? besideFile(file.source) : file.source,
    channels: channels ?? await usualListPath(stateDir),
    channelsNamed: channels !== undefined,
    state_dir: stateDir,
    recordings: besideFile(file.recordings) ?? `${stateDir}/recordings`,
    timeshift_dir: besideFile(file.timeshift_dir) ?? `${stateDir}/timeshift`,
    timeshift_mib: file.timeshift_mib ?? DEFAULT_TIMESHIFT_MIB,
    control: options.control ?? (file.control === "none" ? "none" : besideFile(file.control)),
    adapter: options.adapter === undefined ? file.adapter : parseWholeNumber("--adapter", options.adapter),
    display: options.display === undefined
      ? file.display
      : parseChoice("--display", options.display, DISPLAYS),
    connector: options.connector ?? file.connector,
    mode: options.mode === undefined ? file.mode : parseMode(options.mode),
    hwdec: options.hwdec === undefined ? file.hwdec : parseChoice("--hwdec", options.hwdec, HWDECS),
    audio_device: options["audio-device"] ?? file.audio_device,
  };
}

export function tunerSetupOf(settings: Settings): TunerSetup {
  return { lna: settings.lna, dishes: settings.dish };
}
