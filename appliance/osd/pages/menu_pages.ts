// The menu, from which arrows and OK reach everything, and the small menus under it.
import { FITS } from "../../../pipeline/player_options.ts";
import type { SubtitleTrack } from "../../../pipeline/subtitle_cue.ts";
import type { ElementaryStream } from "../../../pipeline/transport/service.ts";
import { type Household, leaveFor, type Page } from "../page.ts";
import { ListPage, type Row } from "./list_page.ts";

const CODEC_NAMES: Record<string, string> = {
  ac3: "Dolby Digital",
  eac3: "Dolby Digital Plus",
  aac_latm: "AAC",
};
const SUBTITLE_KINDS = { dvb: "DVB", teletext: "Teletext", cea608: "Captions" };

const capitalised = (text: string): string => text[0].toUpperCase() + text.slice(1);

function languageName(code: string | null): string | undefined {
  if (!code || !/^[a-z]{2,3}$/i.test(code) || code === "und") return undefined;
  return new Intl.DisplayNames("en", { type: "language" }).of(code);
}

function soundTracks({ television }: Household): ElementaryStream[] {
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

export function soundPage(household: Household): Page {
  return new ListPage(household, {
    title: "Sound",
    start: soundTracks(household).findIndex(({ pid }) => pid === household.television.audioPid),
    rows: () =>
      soundTracks(household).map((track, index) => ({
        label: soundTrackName(track),
        value: track.pid === household.television.audioPid ? "Playing" : undefined,
        choose: () => leaveFor(household, `audio ${index + 1}`),
      })),
    empty: "This programme has no sound.",
  });
}

export function subtitlesPage(household: Household): Page {
  const { player } = household.television;
  return new ListPage(household, {
    title: "Subtitles",
    start: player.subtitleTracks.findIndex(({ id }) => id === player.subtitleTrack?.id) + 1,
    rows: () =>
      [null, ...player.subtitleTracks].map((track, index) => ({
        label: subtitlesName(track),
        value: track ? SUBTITLE_KINDS[track.kind] : undefined,
        choose: () => leaveFor(household, `subtitles ${index || "off"}`),
      })),
  });
}

function marksPage(household: Household): Page {
  const leaving = (label: string, line: string): Row => ({ label, choose: () => leaveFor(household, line) });
  const rows = [
    leaving("Set or delete a mark here", "mark"),
    leaving("Go to the next mark", "mark next"),
    leaving("Go to the mark before", "mark previous"),
    leaving("Keep what is between the marks", "cut"),
  ];
  return new ListPage(household, { title: "Marks", rows: () => rows });
}

export function settingsPage(household: Household): Page {
  const { execute, television: { player } } = household;
  const rows = (): Row[] => [
    {
      label: "Picture shape",
      value: capitalised(player.fit),
      adjust: (step) => execute(`fit ${FITS.at((FITS.indexOf(player.fit) + step) % FITS.length)}`),
    },
    {
      label: "Sound delay",
      value: `${player.audioDelayMs} ms`,
      adjust: (step) => execute(`delay ${step > 0 ? "+" : "-"}`),
    },
    { label: "Signal", choose: () => execute("show signal") },
    { label: "Find channels", choose: () => execute("show setup") },
  ];
  return new ListPage(household, { title: "Settings", rows });
}

export function menuPage(household: Household): Page {
  const { execute, television, loudness } = household;
  const { player } = television;
  const showing = (label: string, name: string, value?: string): Row => ({
    label,
    value,
    choose: () => execute(`show ${name}`),
  });
  const leaving = (label: string, line: string): Row => ({ label, choose: () => leaveFor(household, line) });
  const rows = (): Row[] => {
    const { progress } = player;
    const sound = soundTracks(household).find(({ pid }) => pid === television.audioPid);
    const pause = progress &&
      (progress.mode === "play" ? leaving("Pause", "pause") : leaving("Play", "play"));
    const isLive = television.current?.source.kind !== "file";
    const pauseFirst = !isLive || progress?.mode !== "play";
    return [
      pauseFirst && pause,
      progress?.timeshifted && leaving("Back to live", "live"),
      television.recordingFolder !== null &&
      { label: "Marks", choose: () => household.open(marksPage(household)) },
      showing("Channels", "channels"),
      showing("Guide", "guide"),
      showing("Search", "search"),
      showing("Recordings", "recordings"),
      showing("Timers", "timers"),
      !pauseFirst && pause,
      progress && isLive && leaving(household.isRecordingThis() ? "Stop recording" : "Record", "record"),
      {
        label: "Volume",
        value: loudness.muted ? "Muted" : String(loudness.volume),
        choose: () => execute("mute"),
        adjust: (step: number) => execute(`volume ${step > 0 ? "+" : "-"}5`),
      },
      showing("Sound", "audio", sound && soundTrackName(sound)),
      showing("Subtitles", "subtitles", subtitlesName(player.subtitleTrack)),
      showing("Settings", "settings"),
    ].filter((row) => typeof row === "object" && row !== null);
  };
  return new ListPage(household, { title: "Menu", rows });
}
