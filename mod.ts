/**
 * Yagi as a library: look into a transport stream, and play it on a KMS display and an ALSA sound card.
 *
 * @example Play the first service of a file without a screen, and keep its last picture
 * ```ts
 * import { Player, probe } from "@yagi/yagi";
 *
 * const [stream, screenshot] = Deno.args;
 * const { services } = await probe(stream);
 *
 * await using player = new Player({ display: "none", audioDevice: "none" });
 * await player.play(stream, { service: services[0].id });
 *
 * const png = await player.screenshot();
 * if (png) await Deno.writeFile(screenshot, png);
 * console.log(`${services[0].name}: ${player.stats.video.decoded} frames`);
 * ```
 *
 * @module
 */
import type { DisplayMode, SubtitlePreference } from "./pipeline/types/player_options.ts";

export { type ErrorCode, YagiError } from "./pipeline/base/errors.ts";
export { FITS, type Rectangle, type Size } from "./pipeline/base/geometry.ts";
export { type Rotation, ROTATIONS } from "./pipeline/base/rotation.ts";
export type { OverlayPainter, PlayerOverlay } from "./pipeline/player/overlay.ts";
export { type PlaybackState, STATES } from "./pipeline/playback/state_machine.ts";
export { Player, type Progress } from "./pipeline/player/player.ts";
export type {
  DisplayMode,
  Fit,
  HardwareRoute,
  OutputChanges,
  PlayerEvent,
  PlayerOptions,
  PlayOptions,
  SubtitlePreference,
  TimeshiftOptions,
} from "./pipeline/types/player_options.ts";
export { DISPLAYS, HWDECS, PASSTHROUGH_CODECS } from "./pipeline/types/player_options.ts";
export type { PlaylistItem } from "./pipeline/types/playlist_item.ts";
export { probe, type ProbeOptions, type ProbeResult } from "./pipeline/player/probe.ts";
export type { ExpectedIds, Source, TunerSource, UrlSource } from "./pipeline/types/source.ts";
export {
  CODE_RATES,
  DELIVERY_SYSTEMS,
  type DeliverySystem,
  type IsdbLayer,
  MODULATIONS,
  type Tuning,
  TUNING_CHOICES,
  type TuningChoices,
} from "./pipeline/types/tuning.ts";
export {
  type Dish,
  LEGACY_SWITCHES,
  type NetworkTunerAddress,
  type Oscillators,
  type Rotor,
  type TunerSetup,
  type Unicable,
} from "./pipeline/types/tuner_setup.ts";
export { CHARACTER_SETS, type CharacterSet } from "./pipeline/transport/text.ts";
export type { PlaybackStats } from "./pipeline/player/stats.ts";
export type {
  Argb,
  SubtitleBitmap,
  SubtitleCue,
  SubtitleTrack,
  TextSpan,
} from "./pipeline/types/subtitle_cue.ts";
export type { ElementaryStream, Service } from "./pipeline/transport/service.ts";
export type { ServiceSelection } from "./pipeline/transport/service_demuxer.ts";
export type { TransportCounts } from "./pipeline/transport/transport_counts.ts";

/** @deprecated Use {@linkcode DisplayMode}. */
export type ModeWish = DisplayMode;
/** @deprecated Use {@linkcode SubtitlePreference}. */
export type SubtitleWish = SubtitlePreference;
