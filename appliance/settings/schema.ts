// Every setting. docs/settings.md describes them, and a test holds the two together.
import {
  type DisplayMode,
  DISPLAYS,
  FITS,
  HWDECS,
  MAX_AUDIO_DELAY_MS,
  PASSTHROUGH_CODECS,
} from "../../pipeline/types/player_options.ts";
import { CHARACTER_SETS } from "../../pipeline/transport/text.ts";
import { MODE_REMEDY, modeIn } from "../base/values.ts";
import { type Field, flag, listOf, oneOf, refuse, table, type TableOf, text, wholeFrom } from "./fields.ts";
import { keyMap } from "./key_map.ts";
import { TUNER_FIELDS } from "./tuner_settings.ts";

const mode: Field<DisplayMode> = (value, path) =>
  modeIn(text(value, path)) ?? refuse(value, path, MODE_REMEDY);

const audioChannels: Field<2 | 6> = (value, path) =>
  value === 2 || value === 6 ? value : refuse(value, path, "write 2 for stereo, or 6 for 5.1");

const language: Field<string> = (value, path) =>
  /^[a-z]{2,3}$/i.test(text(value, path))
    ? String(value).toLowerCase()
    : refuse(value, path, 'write codes of two or three letters, as in ["de", "eng"]');

export const SETTING_FIELDS = {
  source: text,
  channels: text,
  adapter: wholeFrom(0, 255),
  display: oneOf(DISPLAYS),
  connector: text,
  mode,
  follow_frame_rate: flag,
  fit: oneOf(FITS),
  hwdec: oneOf(HWDECS),
  audio_device: text,
  audio_channels: audioChannels,
  passthrough: listOf(oneOf(PASSTHROUGH_CODECS)),
  audio_delay_ms: wholeFrom(-MAX_AUDIO_DELAY_MS, MAX_AUDIO_DELAY_MS),
  languages: listOf(language),
  subtitles: oneOf(["off", "on", "hard-of-hearing"]),
  subtitle_languages: listOf(language),
  pretune: flag,
  guide_scan: flag,
  margin_before_minutes: wholeFrom(0, 120),
  margin_after_minutes: wholeFrom(0, 240),
  remote: flag,
  cec: flag,
  keys: keyMap,
  state_dir: text,
  recordings: text,
  control: text,
  timeshift_dir: text,
  timeshift_mib: wholeFrom(0, 1_000_000),
  character_set: oneOf(CHARACTER_SETS),
  ...TUNER_FIELDS,
};

export type Settings = TableOf<typeof SETTING_FIELDS>;

export const readSettings: (value: unknown) => Settings = (value) => table(SETTING_FIELDS)(value, []);
