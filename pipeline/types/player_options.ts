import type { Rotation } from "../base/rotation.ts";
import type { Fit } from "../base/geometry.ts";
import type { PlaybackState } from "../playback/state_machine.ts";
import type { YagiError } from "../base/errors.ts";
import type { PlaylistItem } from "./playlist_item.ts";
import type { SubtitleCue } from "./subtitle_cue.ts";
import type { Service, ServiceSelection } from "../transport/service.ts";

export { type Fit, FITS } from "../base/geometry.ts";

/** The values of the `display` option. */
export const DISPLAYS = ["auto", "kms", "window", "none"] as const;
/** The values of the `hwdec` option. */
export const HWDECS = ["auto", "off", "v4l2m2m", "v4l2request", "rkmpp", "vaapi"] as const;
/** The codecs that the `passthrough` option may list. */
export const PASSTHROUGH_CODECS = ["ac3", "eac3"] as const;
export const MAX_AUDIO_DELAY_MS = 500;

/** A way to decode in hardware. */
export type HardwareRoute = Exclude<typeof HWDECS[number], "auto" | "off">;

/** A display mode. What is left out is chosen as usual. */
export interface DisplayMode {
  /** In pixels. */
  width: number;
  /** In lines of the whole frame. */
  height: number;
  /** Whether the mode must be interlaced, or must not be. */
  interlaced?: boolean;
  /** The nearest rate is taken: 60 also matches 59.94. */
  refreshHz?: number;
}

/** What a player reports to `onEvent`. More types may be added. */
export type PlayerEvent =
  | { type: "state"; state: PlaybackState }
  | { type: "service"; service: Service; /** The sound track that is playing. */ audioPid: number | null }
  /** An item of `playAll` has reached the screen. */
  | { type: "item"; item: PlaylistItem }
  /** An item of `playAll` cannot be played. */
  | { type: "itemSkipped"; item: PlaylistItem; error: YagiError }
  | { type: "sections"; sections: { pid: number; bytes: Uint8Array }[] }
  /** The player's `subtitleTracks` or its `subtitleTrack` has changed. */
  | { type: "subtitleTracks" }
  /** It is due now, and differs from the one before. */
  | { type: "subtitle"; cue: SubtitleCue }
  /** Pressed in the window. `name` is a digit or a remote control's key, such as "ok". */
  | { type: "key"; name: string; isText?: boolean }
  /** Typed in the window; "\b" is Backspace. Any key that it stands for follows, with `isText`. */
  | { type: "text"; text: string }
  /** The routes that have hung and not worked since. A supervisor gives them to the next player. */
  | { type: "hungRoutes"; routes: HardwareRoute[] }
  | { type: "notice" | "warning"; message: string };

/** Where paused live television is kept. */
export interface TimeshiftOptions {
  /** Each timeshift makes a folder of its own in this one, and deletes it afterwards. */
  folder: string;
  /** The oldest part is deleted to stay within this. */
  sizeBytes: number;
}

/** Where a {@linkcode Player} sends its pictures and sound. */
export interface PlayerOptions {
  /**
   * "none" plays in real time to a simulated display. The default, "auto", is a window under X or Wayland and
   * otherwise KMS.
   */
  display?: typeof DISPLAYS[number];
  /** A KMS connector, such as "HDMI-A-1". By default the first that is connected, external ones before a built-in panel. */
  connector?: string;
  /** By default the display's own size, at a rate that suits the first picture. */
  mode?: DisplayMode;
  /** If the display lacks `mode`, another is chosen as usual. By default that is an error. */
  modeIsOptional?: boolean;
  /** Change the refresh rate whenever another suits the pictures better. A television goes dark for a moment. */
  followFrameRate?: boolean;
  /** What to do with a picture whose shape is not the screen's. The default is "letterbox". */
  fit?: Fit;
  /** Turns pictures, the overlay and screenshots clockwise, for a screen that is mounted on its side or upside down. */
  rotate?: Rotation;
  /** How pictures are decoded. The default is "auto". */
  hwdec?: typeof HWDECS[number];
  /** Routes that hung an earlier player. They are not used, even if `hwdec` names one. */
  hungRoutes?: readonly HardwareRoute[];
  /** An ALSA device, or "none" for a simulated one. By default the display's HDMI sound, or else ALSA's "default". */
  audioDevice?: string;
  /** @internal `audioDevice` is used only while `listSoundDevices` has it. */
  audioDeviceIsOptional?: boolean;
  /** 6 plays 5.1 as such, where the card can. The default is 2. */
  audioChannels?: 2 | 6;
  /** Codecs that go to the card undecoded, for an amplifier. */
  passthrough?: readonly typeof PASSTHROUGH_CODECS[number][];
  /** How much later the sound is played, or earlier if negative. */
  audioDelayMs?: number;
  /** Play on without a display or a sound card that cannot be had at the start, and take it when it can. */
  waitForOutputs?: boolean;
  /** Without it, live television goes on while it is paused, and is not seekable. */
  timeshift?: TimeshiftOptions;
  /** Called on the thread that opened the player. */
  onEvent?: (event: PlayerEvent) => void;
}

/** The options that {@linkcode Player.changeOutputs} replaces. */
export type OutputChanges = Pick<
  PlayerOptions,
  | "mode"
  | "modeIsOptional"
  | "followFrameRate"
  | "audioDevice"
  | "audioDeviceIsOptional"
  | "audioChannels"
  | "passthrough"
>;

/** Which subtitles to select automatically. The best track is selected even if it appears late. */
export interface SubtitlePreference {
  /** "hard-of-hearing" prefers tracks that also describe sounds. */
  wanted: "off" | "on" | "hard-of-hearing";
  /** Best first, as ISO 639 codes. By default those of the sound. */
  languages?: readonly string[];
}

/** What to play of a source. */
export interface PlayOptions extends ServiceSelection {
  /** Where to begin, in a file, a recording or HLS on demand. */
  startSeconds?: number;
  /** Off by default. */
  subtitles?: SubtitlePreference;
}
