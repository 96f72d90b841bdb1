import { type Rotation, ROTATIONS } from "../../pipeline/base/rotation.ts";
import { YagiError } from "../../pipeline/base/errors.ts";
import { DISPLAYS, HWDECS } from "../../pipeline/types/player_options.ts";
import type { NetworkTunerAddress, TunerSetup } from "../../pipeline/types/tuner_setup.ts";
import type { Options } from "../base/options.ts";
import { parseChoice, parseListenAddress, parseMode, parseWholeNumber } from "../base/values.ts";
import { isAbsent, isHttpUrl, reasonOf } from "../base/files.ts";
import { configFolder, stateFolder } from "../base/folders.ts";
import { throwAsMisplaced } from "../base/misplaced_file.ts";
import { readTextFile } from "../base/text_file.ts";
import {
  type Choices,
  type Layers,
  readChoices,
  stillInForce,
  withImplied,
  type Written,
} from "./choices.ts";
import { networkSettings } from "./network_tuners.ts";
import type { Settings } from "./schema.ts";

const MAX_SETTINGS_BYTES = 2 ** 20;
const DEFAULT_TIMESHIFT_MIB = 2048;

/** The flags that override a setting. */
const FLAGS = {
  "channels": "channels",
  "adapter": "adapter",
  "network-tuner": "network_tuners",
  "display": "display",
  "connector": "connector",
  "mode": "mode",
  "rotate": "rotate",
  "language": "language",
  "hwdec": "hwdec",
  "audio-device": "audio_device",
  "state-dir": "state_dir",
  "control": "control",
  "listen": "listen",
} satisfies { [Name in keyof Options]: keyof Settings };

/** The settings file, overridden by the choices on the screen and then by the command line, with defaults for the paths. */
export type Configuration = Settings & {
  channels: string;
  state_dir: string;
  recordings: string;
  timeshift_dir: string;
  timeshift_mib: number;
  /** The user named the channel list, so that it is an error if it is not there. */
  channelsNamed: boolean;
  /** A playlist that was given as the source. It takes the place of all other lists. */
  sourceList?: string;
  /** Those that were typed, then those that were discovered and remembered. */
  networkTuners?: NetworkTunerAddress[];
  layers?: Layers;
};

/** @throws {YagiError} if it is bad, or if it was `named` and is not there. */
export async function readSettingsFile(
  path: string,
  named: boolean,
): Promise<{ settings: Settings; written: Written }> {
  let text: string;
  try {
    text = await readTextFile(path, MAX_SETTINGS_BYTES);
  } catch (error) {
    if (!named && isAbsent(error)) return { settings: {}, written: {} };
    throw new YagiError(
      "bad-settings",
      `Cannot read the settings ${path} (${reasonOf(error)}): check the path, or use --config`,
    );
  }
  // The TOML parser and valibot are loaded only when there is a file.
  const { parseSettingsFile } = await import("./parse_settings.ts");
  const { settings, written } = parseSettingsFile(text, path);
  return { settings, written: withImplied(written) };
}

function flagsIn(options: Options): Written {
  const given = Object.entries(FLAGS).map(([name, key]) => [key, options[name as keyof Options]]);
  return withImplied(Object.fromEntries(given.filter(([, value]) => value !== undefined)));
}

async function settingsOf(choices: Choices): Promise<Settings> {
  const values = Object.entries(choices).map(([key, { value }]) => [key, value]);
  return values.length ? (await import("./check_settings.ts")).checkSettings(Object.fromEntries(values)) : {};
}

async function parseLanguage(text: string): Promise<string> {
  const { findLocale, listLanguages } = await import("../i18n/languages.ts");
  return (await findLocale([text]))?.tag ??
    parseChoice("--language", text, (await listLanguages()).map(({ tag }) => tag));
}

/** For sound and subtitles: those that are set, or else the screen's. */
export function soundLanguagesOf({ languages, language }: Settings): string[] | undefined {
  return languages?.length || !language ? languages : [language.split("-")[0]];
}

/** Where a scan from the screen goes when the settings folder cannot be written. */
export function scannedListPath(stateDir: string): string {
  return `${stateDir}/channels.conf`;
}

/** Null if the file cannot be found. */
function modifiedMs(path: string): Promise<number | null> {
  return Deno.stat(path).then(({ mtime }) => Number(mtime), () => null);
}

/** The newer of the channel lists in the settings folder and in the state folder. */
async function defaultListPath(stateDir: string): Promise<string> {
  const inConfig = `${configFolder()}/channels.conf`;
  const inState = scannedListPath(stateDir);
  const [configMs, stateMs] = await Promise.all([modifiedMs(inConfig), modifiedMs(inState)]);
  if (stateMs === null) return inConfig;
  return configMs === null || stateMs > configMs ? inState : inConfig;
}

/** Expands a leading `~/`, and takes a relative path from the folder of the settings file. */
function resolvePath(path: string, settingsPath: string): string {
  const expanded = path.startsWith("~/") ? (Deno.env.get("HOME") ?? "~") + path.slice(1) : path;
  if (expanded.startsWith("/")) return expanded;
  const folder = settingsPath.slice(0, settingsPath.lastIndexOf("/") + 1);
  return folder + expanded;
}

/** `source` may be a channel or a URL, so it counts as a path only if it starts with `~/` or the file exists. */
async function resolveSourceSetting(source: string, settingsPath: string): Promise<string> {
  const path = resolvePath(source, settingsPath);
  const isPath = source.startsWith("~/") || await modifiedMs(path) !== null;
  return isPath ? path : source;
}

/** @throws {YagiError} for a bad file, and {UsageError} for a bad option. */
export async function loadSettings(options: Options): Promise<Configuration> {
  const path = options.config ?? `${configFolder()}/yagi.toml`;
  const { settings, written } = await readSettingsFile(path, options.config !== undefined)
    .catch((error) => throwAsMisplaced(error, path, "settings"));
  const resolved = (setting?: string): string | undefined => setting && resolvePath(setting, path);
  const located = (setting: string): string => isHttpUrl(setting) ? setting : resolvePath(setting, path);
  const stateDir = options["state-dir"] ?? resolved(settings.state_dir) ?? stateFolder();
  const choices = stillInForce((await readChoices(stateDir)).choices, written);
  const file = { ...settings, ...written.server === true && { server: true }, ...await settingsOf(choices) };
  const channels = options.channels ?? (file.channels && located(file.channels));
  return {
    ...file,
    layers: { flags: flagsIn(options), choices, file: written, filePath: path },
    ...options.listen !== undefined && { server: true },
    ...await networkSettings(options, file, stateDir),
    source: file.source && await resolveSourceSetting(file.source, path),
    channels: channels ?? await defaultListPath(stateDir),
    channelsNamed: channels !== undefined,
    ...file.playlists && { playlists: file.playlists.map(located) },
    ...file.guides && { guides: file.guides.map(located) },
    ...file.picons && { picons: resolved(file.picons) },
    state_dir: stateDir,
    recordings: resolved(file.recordings) ?? `${stateDir}/recordings`,
    timeshift_dir: resolved(file.timeshift_dir) ?? `${stateDir}/timeshift`,
    timeshift_mib: file.timeshift_mib ?? DEFAULT_TIMESHIFT_MIB,
    control: options.control ?? (file.control === "none" ? "none" : resolved(file.control)),
    listen: options.listen === undefined ? file.listen : parseListenAddress(options.listen),
    adapter: options.adapter === undefined ? file.adapter : parseWholeNumber("--adapter", options.adapter),
    display: options.display === undefined
      ? file.display
      : parseChoice("--display", options.display, DISPLAYS),
    connector: options.connector ?? file.connector,
    mode: options.mode === undefined ? file.mode : parseMode(options.mode),
    rotate: options.rotate === undefined
      ? file.rotate
      : Number(parseChoice("--rotate", options.rotate, ROTATIONS.map(String))) as Rotation,
    language: options.language === undefined ? file.language : await parseLanguage(options.language),
    hwdec: options.hwdec === undefined ? file.hwdec : parseChoice("--hwdec", options.hwdec, HWDECS),
    audio_device: options["audio-device"] ?? file.audio_device,
  };
}

export function tunerSetupOf(settings: Settings & Pick<Configuration, "networkTuners">): TunerSetup {
  const { lna, dish, networkTuners, discovery } = settings;
  const targets = Array.isArray(discovery) ? { discovery } : {};
  return { lna, dishes: dish, ...networkTuners?.length ? { networkTuners, ...targets } : {} };
}
