// The menu, from which arrows and OK reach everything, and the small menus under it.
import { FITS } from "../../../../pipeline/types/player_options.ts";
import type { SubtitleTrack } from "../../../../pipeline/types/subtitle_cue.ts";
import type { ElementaryStream } from "../../../../pipeline/transport/service.ts";
import type { CommandCall, PageName } from "../../../commands/schemas.ts";
import { leaveFor, type OsdContext, type Page } from "../page.ts";
import { ListPage, type Row } from "./list_page.ts";

const DELAY_STEP_MS = 10;
const VOLUME_STEP = 5;
const CODEC_NAMES: Record<string, string> = {
  ac3: "Dolby Digital",
  eac3: "Dolby Digital Plus",
  aac_latm: "AAC",
};
const SUBTITLE_KINDS = { dvb: "DVB", teletext: "Teletext", cea608: "Captions", text: "Text" };

const capitalised = (text: string): string => text[0].toUpperCase() + text.slice(1);

function languageName(code: string | null): string | undefined {
  if (!code || !/^[a-z]{2,3}$/i.test(code) || code === "und") return undefined;
  return new Intl.DisplayNames("en", { type: "language" }).of(code);
}

function soundTracks({ television }: OsdContext): ElementaryStream[] {
  return television.service?.streams.filter(({ kind }) => kind === "audio") ?? [];
}

export function soundTrackName({ language, codec }: ElementaryStream): string {
  return [languageName(language), CODEC_NAMES[codec] ?? codec.toUpperCase()].filter(Boolean).join("  ·  ");
}

export function subtitlesName(track: SubtitleTrack | null): string {
  if (!track) return "Off";
  return `${languageName(track.language) ?? SUBTITLE_KINDS[track.kind]}${
    track.hardOfHearing ? ", for the hard of hearing" : ""
  }`;
}

export function soundPage(context: OsdContext): Page {
  return new ListPage(context, {
    title: "Sound",
    start: soundTracks(context).findIndex(({ pid }) => pid === context.television.audioPid),
    rows: () =>
      soundTracks(context).map((track, index) => ({
        label: soundTrackName(track),
        value: track.pid === context.television.audioPid ? "Playing" : undefined,
        choose: () => leaveFor(context, { name: "audio", args: { track: index + 1 } }),
      })),
    empty: "This programme has no sound.",
  });
}

export function subtitlesPage(context: OsdContext): Page {
  const { player } = context.television;
  return new ListPage(context, {
    title: "Subtitles",
    start: player.subtitleTracks.findIndex(({ id }) => id === player.subtitleTrack?.id) + 1,
    rows: () =>
      [null, ...player.subtitleTracks].map((track, index) => ({
        label: subtitlesName(track),
        value: track ? SUBTITLE_KINDS[track.kind] : undefined,
        choose: () => leaveFor(context, { name: "subtitles", args: { track: index || "off" } }),
      })),
  });
}

function marksPage(context: OsdContext): Page {
  const leaving = (label: string, call: CommandCall): Row => ({
    label,
    choose: () => leaveFor(context, call),
  });
  const rows = [
    leaving("Set or delete a mark here", { name: "mark", args: { action: "toggle" } }),
    leaving("Go to the next mark", { name: "mark", args: { action: "next" } }),
    leaving("Go to the mark before", { name: "mark", args: { action: "previous" } }),
    leaving("Keep what is between the marks", { name: "cut" }),
  ];
  return new ListPage(context, { title: "Marks", rows: () => rows });
}

export function settingsPage(context: OsdContext): Page {
  const { execute, television: { player } } = context;
  const rows = (): Row[] => [
    {
      label: "Picture shape",
      value: capitalised(player.fit),
      adjust: (step) =>
        execute({ name: "fit", args: { fit: FITS.at((FITS.indexOf(player.fit) + step) % FITS.length) } }),
    },
    {
      label: "Sound delay",
      value: `${player.audioDelayMs} ms`,
      adjust: (step) => execute({ name: "delay", args: { changeMs: Math.sign(step) * DELAY_STEP_MS } }),
    },
    { label: "Signal", choose: () => execute({ name: "show", args: { page: "signal" } }) },
    { label: "Add a source", choose: () => execute({ name: "show", args: { page: "sources" } }) },
    { label: "Find channels", choose: () => execute({ name: "show", args: { page: "setup" } }) },
    { label: "Phone and network", choose: () => execute({ name: "show", args: { page: "network" } }) },
  ];
  return new ListPage(context, { title: "Settings", rows });
}

export function menuPage(context: OsdContext): Page {
  const { execute, television, volumeState } = context;
  const { player } = television;
  const showing = (label: string, page: PageName, value?: string): Row => ({
    label,
    value,
    choose: () => execute({ name: "show", args: { page } }),
  });
  const leaving = (label: string, call: CommandCall): Row => ({
    label,
    choose: () => leaveFor(context, call),
  });
  const rows = (): Row[] => {
    const { progress } = player;
    const sound = soundTracks(context).find(({ pid }) => pid === television.audioPid);
    const pause = progress &&
      (progress.mode === "play" ? leaving("Pause", { name: "pause" }) : leaving("Play", { name: "play" }));
    const isLive = television.current?.source.kind !== "file";
    const pauseFirst = !isLive || progress?.mode !== "play";
    return [
      pauseFirst && pause,
      progress?.timeshifted && leaving("Back to live", { name: "live" }),
      television.recordingFolder !== null &&
      { label: "Marks", choose: () => context.open(marksPage(context)) },
      showing("Channels", "channels"),
      showing("Guide", "guide"),
      showing("Search", "search"),
      showing("Recordings", "recordings"),
      showing("Timers", "timers"),
      !pauseFirst && pause,
      progress && isLive &&
      leaving(context.isRecordingThis() ? "Stop recording" : "Record", { name: "record" }),
      {
        label: "Volume",
        value: volumeState.muted ? "Muted" : String(volumeState.volume),
        choose: () => execute({ name: "mute" }),
        adjust: (step: number) =>
          execute({ name: "volume", args: { change: Math.sign(step) * VOLUME_STEP } }),
      },
      showing("Sound", "audio", sound && soundTrackName(sound)),
      showing("Subtitles", "subtitles", subtitlesName(player.subtitleTrack)),
      showing("Settings", "settings"),
    ].filter((row) => typeof row === "object" && row !== null);
  };
  return new ListPage(context, { title: "Menu", rows });
}
