// The menu, from which arrows and OK reach everything, and the small menus under it.
import type { SubtitleTrack } from "../../../../pipeline/types/subtitle_cue.ts";
import type { ElementaryStream } from "../../../../pipeline/transport/service.ts";
import type { CommandCall, PageName } from "../../../commands/schemas.ts";
import { languageName } from "../../../i18n/formats.ts";
import { joined, t, tc, type Text } from "../../../i18n/text.ts";
import { sleepText } from "../limit_texts.ts";
import { leaveFor, type OsdContext, type Page } from "../page.ts";
import { ListPage, type Row } from "./list_page.ts";

const VOLUME_STEP = 5;
const CODEC_NAMES: Record<string, string> = {
  ac3: "Dolby Digital",
  eac3: "Dolby Digital Plus",
  aac_latm: "AAC",
};
const SUBTITLE_KINDS = {
  dvb: "DVB",
  teletext: t("Teletext"),
  cea608: tc("kind of subtitles", "Captions"),
  text: tc("kind of subtitles", "Text"),
};

function trackLanguage(code: string | null): Text | undefined {
  if (!code || !/^[a-z]{2,3}$/i.test(code) || code === "und") return undefined;
  return languageName(code);
}

function soundTracks({ television }: OsdContext): ElementaryStream[] {
  return television.service?.streams.filter(({ kind }) => kind === "audio") ?? [];
}

function soundTrackName({ language, codec }: ElementaryStream): Text {
  return joined([trackLanguage(language), CODEC_NAMES[codec] ?? codec.toUpperCase()]);
}

function subtitlesName(track: SubtitleTrack | null): Text {
  if (!track) return t("Off");
  const language = trackLanguage(track.language) ?? SUBTITLE_KINDS[track.kind];
  return track.hardOfHearing ? t("{language}, for the hard of hearing", { language }) : language;
}

export function soundPage(context: OsdContext): Page {
  return new ListPage(context, {
    title: t("Sound"),
    start: soundTracks(context).findIndex(({ pid }) => pid === context.television.audioPid),
    rows: () =>
      soundTracks(context).map((track, index) => ({
        label: soundTrackName(track),
        value: track.pid === context.television.audioPid
          ? tc("the chosen sound track", "Playing")
          : undefined,
        choose: () => leaveFor(context, { name: "audio", args: { track: index + 1 } }),
      })),
    empty: t("This programme has no sound."),
  });
}

export function subtitlesPage(context: OsdContext): Page {
  const { player } = context.television;
  return new ListPage(context, {
    title: t("Subtitles"),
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
  const leaving = (label: Text, call: CommandCall): Row => ({
    label,
    choose: () => leaveFor(context, call),
  });
  const rows = [
    leaving(t("Set or delete a mark here"), { name: "mark", args: { action: "toggle" } }),
    leaving(t("Go to the next mark"), { name: "mark", args: { action: "next" } }),
    leaving(t("Go to the mark before"), { name: "mark", args: { action: "previous" } }),
    leaving(t("Keep what is between the marks"), { name: "cut" }),
  ];
  return new ListPage(context, { title: t("Marks"), rows: () => rows });
}

export function menuPage(context: OsdContext): Page {
  const { execute, television, volumeState } = context;
  const { player } = television;
  const showing = (label: Text, page: PageName, value?: Text): Row => ({
    label,
    value,
    choose: () => execute({ name: "show", args: { page } }),
  });
  const leaving = (label: Text, call: CommandCall): Row => ({
    label,
    choose: () => leaveFor(context, call),
  });
  const rows = (): Row[] => {
    const { progress } = player;
    const sound = soundTracks(context).find(({ pid }) => pid === television.audioPid);
    const pause = progress &&
      (progress.mode === "play"
        ? leaving(t("Pause"), { name: "pause" })
        : leaving(t("Play"), { name: "play" }));
    const isLive = television.current?.source.kind !== "file";
    const pauseFirst = !isLive || progress?.mode !== "play";
    return [
      pauseFirst && pause,
      progress?.timeshifted && leaving(t("Back to live"), { name: "live" }),
      television.recordingFolder !== null &&
      { label: t("Marks"), choose: () => context.open(marksPage(context)) },
      showing(t("Channels"), "channels"),
      showing(t("Guide"), "guide"),
      showing(t("Search"), "search"),
      showing(t("Recordings"), "recordings"),
      showing(t("Timers"), "timers"),
      !pauseFirst && pause,
      progress && isLive &&
      leaving(context.isRecordingThis() ? t("Stop recording") : t("Record"), { name: "record" }),
      {
        label: t("Volume"),
        value: volumeState.muted ? t("Muted") : String(volumeState.volume),
        choose: () => execute({ name: "mute" }),
        adjust: (step: number) =>
          execute({ name: "volume", args: { change: Math.sign(step) * VOLUME_STEP } }),
      },
      showing(t("Sound"), "audio", sound && soundTrackName(sound)),
      showing(t("Subtitles"), "subtitles", subtitlesName(player.subtitleTrack)),
      {
        label: t("Sleep timer"),
        value: sleepText(television.sleepTimer.status, context.times.nowMs),
        choose: () => execute({ name: "sleep", args: { choice: "next" } }),
        adjust: (step: number) =>
          execute({ name: "sleep", args: { choice: step > 0 ? "next" : "previous" } }),
      },
      television.service?.streams.some(({ kind }) => kind === "teletext") &&
      showing(t("Teletext"), "teletext"),
      showing(t("Settings"), "settings"),
    ].filter((row) => typeof row === "object" && row !== null);
  };
  return new ListPage(context, { title: t("Menu"), rows });
}
