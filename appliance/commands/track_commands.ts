// The commands for sound and subtitles.
import { YagiError } from "../../mod.ts";
import { languageRank } from "../../pipeline/transport/languages.ts";
import { badArgument, type CommandTable } from "./command_table.ts";
import type { Television } from "../viewer/television.ts";

export interface VolumeState {
  volume: number;
  muted: boolean;
}

/** By its number from 1, or its language; without `text`, the one after `current`, if there is one. */
function findTrack<Track extends { language: string | null }>(
  tracks: readonly Track[],
  text: string,
  current: number,
): Track | undefined {
  if (!text) return tracks[current + 1];
  const speaks = ({ language }: Track): boolean => languageRank(language, [text.toLowerCase()]) === 0;
  const track = tracks[Number(text) - 1] ?? tracks.find(speaks);
  if (track) return track;
  if (!tracks.length) throw new YagiError("failed", "This programme has no such tracks");
  throw badArgument(
    text,
    tracks.map(({ language }, index) => `${index + 1}${language ? ` or ${language}` : ""}`).join(", "),
  );
}

export function trackCommands(television: Television, volumeState: VolumeState): CommandTable {
  const { player } = television;
  const apply = (): object => {
    player.volume = volumeState.muted ? 0 : volumeState.volume;
    return volumeState;
  };
  return {
    volume: {
      argument: "[N|+N|-N]",
      help: "set or change the volume, from 0 to 100",
      run(text: string): object {
        if (!text) return volumeState;
        if (!/^[+-]?\d{1,3}$/.test(text)) throw badArgument(text, "a number from 0 to 100, or +5 or -5");
        volumeState.volume = Math.max(
          0,
          Math.min(100, Number(text) + (/^\d/.test(text) ? 0 : volumeState.volume)),
        );
        volumeState.muted = false;
        return apply();
      },
    },
    mute: {
      argument: "[on|off]",
      help: "silence the sound, or bring it back",
      run(text: string): object {
        if (!["", "on", "off"].includes(text)) throw badArgument(text, "on or off");
        volumeState.muted = text ? text === "on" : !volumeState.muted;
        return apply();
      },
    },
    audio: {
      argument: "[N|LANGUAGE]",
      help: "choose a sound track; by default the next",
      async run(text: string): Promise<object> {
        const tracks = television.service?.streams.filter(({ kind }) => kind === "audio") ?? [];
        const track = findTrack(tracks, text, tracks.findIndex(({ pid }) => pid === television.audioPid)) ??
          tracks[0];
        if (!track) throw new YagiError("failed", "There is no sound track");
        await player.chooseAudio(track.pid);
        return { audio: track };
      },
    },
    subtitles: {
      argument: "[N|LANGUAGE|off]",
      help: "choose subtitles; by default the next",
      async run(text: string): Promise<object> {
        const tracks = player.subtitleTracks;
        const current = tracks.findIndex(({ id }) => id === player.subtitleTrack?.id);
        const track = text === "off" ? undefined : findTrack(tracks, text, current);
        const wanted = !track ? "off" : track.hardOfHearing ? "hard-of-hearing" : "on";
        television.preferSubtitles({ wanted, ...track?.language && { languages: [track.language] } });
        await player.chooseSubtitles(track?.id ?? null);
        return { subtitles: track ?? null };
      },
    },
  };
}
