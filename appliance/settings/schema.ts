// Every setting. A test checks that the manual describes each.
import * as v from "valibot";
import {
  type DisplayMode,
  DISPLAYS,
  FITS,
  HWDECS,
  MAX_AUDIO_DELAY_MS,
  PASSTHROUGH_CODECS,
} from "../../pipeline/types/player_options.ts";
import { MAX_IMAGE_SECONDS } from "../../pipeline/types/playlist_item.ts";
import { type Rotation, ROTATIONS } from "../../pipeline/base/rotation.ts";
import { CHARACTER_SETS } from "../../pipeline/transport/text.ts";
import { LISTEN_REMEDY, listenAddressIn, originIn, PUBLIC_URL_REMEDY } from "../base/listen_address.ts";
import { MODE_REMEDY, modeIn } from "../base/values.ts";
import { keyMap } from "./key_map.ts";
import { DISCOVERY_REMEDY, discoveryIn, NETWORK_ADDRESS_REMEDY, networkAddressIn } from "./network_tuners.ts";
import { MAX_ADAPTER, TUNER_FIELDS } from "./tuner_settings.ts";
import {
  flag,
  listOf,
  oneOf,
  parsed,
  type Schema,
  table,
  type TableOf,
  text,
  wholeFrom,
} from "./value_schemas.ts";

export const TEXT_SIZES = ["normal", "large", "larger"] as const;
export const SUBTITLE_SIZES = ["small", ...TEXT_SIZES] as const;
export const MAX_SCREEN_MARGIN_PERCENT = 10;

/** "auto" is the same as leaving the key out, which a choice on the screen cannot do. */
function orAuto<T>(schema: Schema<T>): Schema<T | undefined> {
  const automatic = v.pipe(v.unknown(), v.transform(() => undefined));
  return v.lazy((input) => input === "auto" ? automatic : schema);
}

const mode: Schema<DisplayMode> = parsed(text, modeIn, MODE_REMEDY);

const audioChannels: Schema<2 | 6> = v.picklist([2, 6], "write 2 for stereo, or 6 for 5.1");

const rotation: Schema<Rotation> = v.picklist(ROTATIONS, "write 0, 90, 180 or 270");

const language: Schema<string> = v.pipe(
  text,
  v.regex(/^[a-z]{2,3}$/i, 'write codes of two or three letters, as in ["de", "eng"]'),
  v.toLowerCase(),
);

export const SETTING_FIELDS = {
  source: text,
  image_seconds: wholeFrom(1, MAX_IMAGE_SECONDS),
  channels: text,
  playlists: listOf(text),
  playlist_refresh_minutes: wholeFrom(0, 100_000),
  picons: text,
  guides: listOf(text),
  guide_refresh_minutes: wholeFrom(0, 100_000),
  adapter: wholeFrom(0, MAX_ADAPTER),
  network_tuners: listOf(parsed(text, networkAddressIn, NETWORK_ADDRESS_REMEDY)),
  discovery: parsed(text, discoveryIn, DISCOVERY_REMEDY),
  display: oneOf(DISPLAYS),
  connector: text,
  mode: orAuto(mode),
  follow_frame_rate: flag,
  fit: oneOf(FITS),
  rotate: rotation,
  hwdec: oneOf(HWDECS),
  audio_device: orAuto(text),
  audio_channels: audioChannels,
  passthrough: listOf(oneOf(PASSTHROUGH_CODECS)),
  audio_delay_ms: wholeFrom(-MAX_AUDIO_DELAY_MS, MAX_AUDIO_DELAY_MS),
  language: v.pipe(text, v.regex(/^[a-z]{2,3}(-\w{2,8})*$/i, 'write a code, as in "de"')),
  text_size: oneOf(TEXT_SIZES),
  subtitle_size: oneOf(SUBTITLE_SIZES),
  screen_margin_percent: wholeFrom(0, MAX_SCREEN_MARGIN_PERCENT),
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
  server: flag,
  listen: parsed(text, listenAddressIn, LISTEN_REMEDY),
  public_url: parsed(text, originIn, PUBLIC_URL_REMEDY),
  timeshift_dir: text,
  timeshift_mib: wholeFrom(0, 1_000_000),
  character_set: oneOf(CHARACTER_SETS),
  ...TUNER_FIELDS,
};

export type Settings = TableOf<typeof SETTING_FIELDS>;

export const SETTINGS_SCHEMA: Schema<Settings> = table(SETTING_FIELDS);
