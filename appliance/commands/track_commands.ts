// The commands for sound and subtitles.
import { isPlayable } from "../../pipeline/transport/coded_frame.ts";
import { languageRank } from "../../pipeline/transport/languages.ts";
import { type Command, command } from "./registry.ts";
import { badArgument, CommandError } from "./results.ts";
import type { Television } from "../viewer/television.ts";

export interface VolumeState {
  volume: number;
  muted: boolean;
}

/** By its number from 1, or its language; without `wanted`, the one after `current`, if there is one. */
function findTrack<Track extends { language: string | null }>(
  tracks: readonly Track[],
  wanted: number | string | undefined,
  current: number,
): Track | undefined {
  if (wanted === undefined) return tracks[current + 1];
  const text = String(wanted);
  const speaks = ({ language }: Track): boolean => languageRank(language, [text.toLowerCase()]) === 0;
  const track = tracks[Number(text) - 1] ?? tracks.find(speaks);
  if (track) return track;
  if (!tracks.length) throw new CommandError("no-track", "This programme has no such tracks");
  throw badArgument(
    text,
    tracks.map(({ language }, index) => `${index + 1}${language ? ` or ${language}` : ""}`).join(", "),
  );
}

export function trackCommands(television: Television, volumeState: VolumeState): Command[] {
  const { player } = television;
  const apply = (): VolumeState => {
    player.volume = volumeState.muted ? 0 : volumeState.volume;
    return volumeState;
  };
  return [
    command("volume", "viewer", "set or change the volume, from 0 to 100", (args) => {
      const volume = "change" in args ? volumeState.volume + args.change : args.volume;
      if (volume === undefined) return volumeState;
      volumeState.volume = Math.max(0, Math.min(100, volume));
      volumeState.muted = false;
      return apply();
    }),
    command("mute", "viewer", "silence the sound, or bring it back", ({ muted }) => {
      volumeState.muted = muted ?? !volumeState.muted;
      return apply();
    }),
    command("audio", "viewer", "choose a sound track; by default the next", async (args) => {
      const all = television.service?.streams.filter(({ kind }) => kind === "audio") ?? [];
      // A file may have any codec that FFmpeg knows.
      const canPlay = (track: { codec: string }): boolean =>
        television.service?.container ? track.codec !== "unknown" : isPlayable(track);
      const tracks = args.track === undefined && all.some(canPlay) ? all.filter(canPlay) : all;
      const current = tracks.findIndex(({ pid }) => pid === television.audioPid);
      const track = findTrack(tracks, args.track, current) ?? tracks[0];
      if (!track) throw new CommandError("no-track", "There is no sound track");
      if (!canPlay(track)) throw new CommandError("no-track", `Yagi cannot play ${track.codec}`);
      await player.chooseAudio(track.pid);
      return { audio: track };
    }),
    command("subtitles", "viewer", "choose subtitles; by default the next", async (args) => {
      const tracks = player.subtitleTracks;
      const current = tracks.findIndex(({ id }) => id === player.subtitleTrack?.id);
      const track = args.track === "off" ? undefined : findTrack(tracks, args.track, current);
      const wanted = !track ? "off" : track.hardOfHearing ? "hard-of-hearing" : "on";
      television.preferSubtitles({ wanted, ...track?.language && { languages: [track.language] } });
      await player.chooseSubtitles(track?.id ?? null);
      return { subtitles: track ?? null };
    }),
  ];
}
