// Every setting. docs/settings.md describes them, and a test holds the two together.
import { CHARACTER_SETS } from "../../pipeline/transport/text.ts";
import { oneOf, table, type TableOf, text, wholeFrom } from "./fields.ts";
import { TUNER_FIELDS } from "./tuner_settings.ts";

export const SETTING_FIELDS = {
  source: text,
  channels: text,
  adapter: wholeFrom(0, 255),
  display: oneOf(["auto", "kms", "none"]),
  audio_device: text,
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
