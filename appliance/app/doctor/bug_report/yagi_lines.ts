// Yagi's own settings, state and log. A setting or a field that is not named here is not shown.
import { readRecentLog, recentLogPath } from "../../../base/recent_log.ts";
import { SETTINGS_FOLDER, STATE_FOLDER } from "../../service/unit.ts";
import { type Configuration, loadSettings } from "../../../settings/load_settings.ts";
import { configFolder } from "../../../base/folders.ts";
import type { Options } from "../../../base/options.ts";
import { reasonOf } from "../../../base/files.ts";
import { runningYagi } from "../running_yagi.ts";
import type { Setup } from "../setup.ts";
import { failureLine, indented } from "./lines.ts";
import { credentialsIn, withoutSecrets } from "./secrets.ts";

const words = (text: string): string[] => text.split(/\s+/);

const SHOWN_SETTINGS = words(
  `channels adapter display connector mode follow_frame_rate fit rotate hwdec audio_device
  audio_channels passthrough audio_delay_ms languages subtitles subtitle_languages pretune guide_scan
  margin_before_minutes margin_after_minutes remote cec state_dir recordings control timeshift_dir timeshift_mib
  character_set lna language text_size subtitle_size screen_margin_percent server`,
);
/** Not a Unicable PIN, nor where the dish stands. */
const SHOWN_OF_DISH = words(`adapters orbitalDegrees lnb lowMhz highMhz switchMhz highVoltage committedInput
  uncommittedInput toneBurst repeats replies legacySwitch model input rotor storedPosition degreesPerSecond unicable
  standard userBand frequencyMhz position`);
const SHOWN_OF_STATUS = words("state mode speed timeshifted decoder deinterlacer zeroCopy volume muted");

function settingLines({ channelsNamed: _, layers: _layers, ...settings }: Configuration): string[] {
  return Object.entries(settings).filter(([, value]) => value !== undefined).map(([key, value]) => {
    if (key === "dish") return `dish = ${JSON.stringify(value, SHOWN_OF_DISH)}`;
    return `${key} = ${SHOWN_SETTINGS.includes(key) ? JSON.stringify(value) : "(set, and not shown)"}`;
  });
}

/** Whoever runs doctor has settings of their own, which the service does not read. */
export async function settingsLines(configuration: Configuration, options: Options): Promise<string[]> {
  const config = `${SETTINGS_FOLDER}/yagi.toml`;
  const isInForce = (options.config ?? `${configFolder()}/yagi.toml`) === config;
  if (isInForce || !await Deno.stat(config).catch(() => null)) return settingLines(configuration);
  const ofService = await loadSettings({ config, "state-dir": STATE_FOLDER }).then(
    settingLines,
    (error) => [failureLine(error)],
  );
  return [...settingLines(configuration), `The service's, from ${config}:`, ...indented(ofService)];
}

export async function statusLines(configuration: Configuration): Promise<string[]> {
  const status = await runningYagi(configuration);
  if (status === null || typeof status === "string") return [status ?? "None answers"];
  return SHOWN_OF_STATUS.filter((key) => key in status).map((key) =>
    `${key} = ${JSON.stringify(status[key])}`
  );
}

export async function logLines(
  { configuration: { state_dir, source }, channels }: Setup,
): Promise<string[]> {
  const logs = await Promise.all([...new Set([state_dir, STATE_FOLDER])].map(async (folder) => {
    const lines = await readRecentLog(folder).catch((error) =>
      error instanceof Deno.errors.NotFound ? [] : [`Not read: ${reasonOf(error)}`]
    );
    return lines.length ? [recentLogPath(folder), ...indented(lines)] : [];
  }));
  const credentials = [
    ...credentialsIn([source]),
    ...credentialsIn(channels.inListOrder().map(({ url }) => url)),
  ];
  return withoutSecrets(logs.flat().join("\n"), credentials).split("\n").filter(Boolean);
}
