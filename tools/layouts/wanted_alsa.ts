import type { WantedLibrary } from "./wanted.ts";

export const WANTED_ALSA: WantedLibrary = {
  name: "asound",
  headers: ["alsa/asoundlib.h"],
  major: "2",
  constants: `SND_PCM_STREAM_PLAYBACK SND_PCM_NONBLOCK SND_PCM_ACCESS_RW_INTERLEAVED SND_PCM_FORMAT_S16_LE
      SND_PCM_FORMAT_S32_LE`,
};
