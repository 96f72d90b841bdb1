// The settings that are chosen on the screen, the file that keeps them, and which value wins.
import { YagiError } from "../../pipeline/base/errors.ts";
import { isAbsent, PRIVATE_FILE, reasonOf, replaceAtomically } from "../base/files.ts";
import { readTextFile } from "../base/text_file.ts";
import type { Settings } from "./schema.ts";

const VERSION = 1;
const MAX_FILE_BYTES = 2 ** 18;

/**
 * Those that are safe to set from the sofa or a phone, each with its default. None is a path.
 * Null means that Yagi or the driver decides.
 */
export const SCREEN_DEFAULTS = {
  language: null,
  languages: [],
  subtitle_languages: [],
  subtitles: "off",
  subtitle_size: "normal",
  text_size: "normal",
  screen_margin_percent: 0,
  audio_device: "auto",
  audio_channels: 2,
  passthrough: [],
  audio_delay_ms: 0,
  mode: "auto",
  follow_frame_rate: false,
  fit: "letterbox",
  margin_before_minutes: 2,
  margin_after_minutes: 10,
  dish: [],
  lna: null,
  cec: true,
  server: false,
} satisfies { [Key in keyof Settings]: unknown };

export type ScreenKey = keyof typeof SCREEN_DEFAULTS;
export const SCREEN_KEYS = Object.keys(SCREEN_DEFAULTS) as ScreenKey[];

/** Values as they are written in yagi.toml, before the schema has read them. */
export type Written = { [Key in keyof Settings]?: unknown };

export interface Choice {
  value: unknown;
  /** What yagi.toml said when it was made, or null. The choice holds until that changes. */
  fileValue: unknown;
}
export type Choices = { [Key in ScreenKey]?: Choice };

/** Where the values come from, strongest first. */
export interface Layers {
  flags: Written;
  choices: Choices;
  file: Written;
  filePath: string;
}

export interface SettingReport {
  key: string;
  /** As it would be written in yagi.toml. */
  value: unknown;
  source: "flag" | "screen" | "file" | "default";
  /** Null if yagi.toml does not have the key. */
  fileValue: unknown;
}

export function isScreenKey(key: string): key is ScreenKey {
  return Object.hasOwn(SCREEN_DEFAULTS, key);
}

export function isSameValue(a: unknown, b: unknown): boolean {
  return JSON.stringify(a ?? null) === JSON.stringify(b ?? null);
}

/** An address to listen on turns the server on, unless `server` says otherwise. */
export function withImplied(written: Written): Written {
  return written.listen === undefined ? written : { server: true, ...written };
}

export function describeSetting(key: keyof Settings, { flags, choices, file }: Layers): SettingReport {
  const fileValue = file[key] ?? null;
  const report = (source: SettingReport["source"], value: unknown): SettingReport => ({
    key,
    value,
    source,
    fileValue,
  });
  if (flags[key] !== undefined) return report("flag", flags[key]);
  if (isScreenKey(key) && choices[key]) return report("screen", choices[key].value);
  if (fileValue !== null) return report("file", fileValue);
  return report("default", isScreenKey(key) ? SCREEN_DEFAULTS[key] : null);
}

/** Without those whose key has been edited in the file since. */
export function stillInForce(choices: Choices, file: Written): Choices {
  return Object.fromEntries(
    Object.entries(choices).filter(([key, { fileValue }]) => isSameValue(fileValue, file[key as ScreenKey])),
  );
}

export function choicesPath(stateDir: string): string {
  return `${stateDir}/settings.json`;
}

export interface StoredChoices {
  choices: Choices;
  /** Why the file cannot be used. A damaged one may be set aside, and the others must be left alone. */
  problem?: "damaged" | "newer" | "unreadable";
  reason?: string;
}

/** Keys that this Yagi does not know are left out. Values are checked by the schema. */
export async function readChoices(stateDir: string): Promise<StoredChoices> {
  let text: string;
  try {
    text = await readTextFile(choicesPath(stateDir), MAX_FILE_BYTES);
  } catch (error) {
    return isAbsent(error)
      ? { choices: {} }
      : { choices: {}, problem: "unreadable", reason: reasonOf(error) };
  }
  try {
    const { version, choices } = JSON.parse(text);
    if (version > VERSION) return { choices: {}, problem: "newer", reason: "it is from a later Yagi" };
    if (version !== VERSION) throw new Error("it has no version");
    const known = Object.entries<Choice>(choices).filter(([key]) => isScreenKey(key))
      .map(([key, { value, fileValue }]) => [key, { value, fileValue }] as const);
    // Valibot is loaded only when something has been chosen.
    if (known.length) {
      const { checkSettings } = await import("./check_settings.ts");
      checkSettings(Object.fromEntries(known.map(([key, { value }]) => [key, value])));
    }
    return { choices: Object.fromEntries(known) };
  } catch (error) {
    return { choices: {}, problem: "damaged", reason: reasonOf(error) };
  }
}

/** @throws {YagiError} */
export async function writeChoices(stateDir: string, choices: Choices): Promise<void> {
  const text = `${JSON.stringify({ version: VERSION, choices }, null, 2)}\n`;
  if (text.length > MAX_FILE_BYTES / 4) throw new YagiError("bad-settings", "That is too much to save");
  // A dish may have a Unicable PIN, and the place where it stands.
  await replaceAtomically(choicesPath(stateDir), text, PRIVATE_FILE);
}
