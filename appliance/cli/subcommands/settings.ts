import type { Options } from "../../base/options.ts";
import { printJson, printLines } from "../../base/terminal.ts";
import { UsageError } from "../../base/usage_error.ts";
import { describeSetting, type SettingReport } from "../../settings/choices.ts";
import { loadSettings } from "../../settings/load_settings.ts";
import { SETTING_FIELDS, type Settings } from "../../settings/schema.ts";
import { askRunningYagi } from "../../ui/socket/client.ts";

const KEYS = Object.keys(SETTING_FIELDS) as (keyof Settings)[];
const KEY_COLUMNS = Math.max(...KEYS.map((key) => key.length));

function lineOf({ key, value, source, fileValue }: SettingReport): string {
  const overridden = source !== "file" && fileValue !== null
    ? ` (the file has ${JSON.stringify(fileValue)})`
    : "";
  const text = value === null ? "" : JSON.stringify(value);
  return `${key.padEnd(KEY_COLUMNS)}  ${source.padEnd(7)}  ${text}${overridden}`.trimEnd();
}

export async function settingsCommand(words: string[], options: Options): Promise<void> {
  if (words.length) {
    throw new UsageError('"settings" only lists them: change one with "yagi ctl set KEY VALUE"');
  }
  const configuration = await loadSettings(options);
  // Only a running Yagi knows the flags that it was given.
  const reply = await askRunningYagi("settings", configuration).catch(() => null);
  const running = reply?.ok ? reply.settings as SettingReport[] : [];
  const settings = KEYS.map((key) => {
    const own = describeSetting(key, configuration.layers!);
    return own.source === "flag" ? own : running.find((each) => each.key === key) ?? own;
  });
  if (options.json) printJson(settings);
  else printLines(settings.map(lineOf));
}
