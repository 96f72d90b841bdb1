import { languageRank } from "./languages.ts";
import { isPlayable, type KnownService } from "./multiplex.ts";
import type { PidCensus } from "./pid_census.ts";
import { CONTENT_SERVICE_ID, type ElementaryStream, type ServiceSelection } from "./service.ts";
import type { DeclaredStream } from "./tables/pmt.ts";
import { DATA_WAIT_TICKS } from "./waits.ts";

export interface Tracks {
  video: ElementaryStream | null;
  audio: ElementaryStream | null;
}

/**
 * The first clear video, and the clear main audio in the best language, unless only another turns out to have
 * data. Audio description comes last in any language: it may hold nothing but the narrator.
 */
export function chooseTracks(
  service: KnownService,
  census: PidCensus,
  hints: ServiceSelection,
  waitedTicks: number,
): Tracks {
  const clear: DeclaredStream[] = service.streams.filter((stream) =>
    isPlayable(stream) && !census.isScrambled(stream.pid)
  );
  const videos: DeclaredStream[] = clear.filter(({ kind }) => kind === "video");
  const audios: DeclaredStream[] = clear.filter(({ kind }) => kind === "audio")
    .sort((a, b) =>
      Number(a.supplementary) - Number(b.supplementary) ||
      languageRank(a.language, hints.languages) - languageRank(b.language, hints.languages) ||
      // DTS may be known only from its first packet, and must not then displace a track that is playing.
      Number(a.codec === "dts") - Number(b.codec === "dts")
    );
  if (service.id === CONTENT_SERVICE_ID) return chooseWithoutTables(videos, audios, hints);
  const firstWithData = (streams: DeclaredStream[]): ElementaryStream | null =>
    streams.find(({ pid }) => waitedTicks < DATA_WAIT_TICKS || census.delivers(pid)) ?? streams[0] ?? null;
  return { video: firstWithData(videos), audio: firstWithData(audios) };
}

/** The streams may be those of several services. Broadcasters number a service's sound just above its video. */
function chooseWithoutTables(
  videos: readonly ElementaryStream[],
  audios: readonly ElementaryStream[],
  { videoPid, audioPid }: ServiceSelection,
): Tracks {
  const hinted: Tracks = {
    video: videos.find(({ pid }) => pid === videoPid) ?? null,
    audio: audios.find(({ pid }) => pid === audioPid) ?? null,
  };
  // A radio channel's hints must not get it another channel's pictures.
  const video: ElementaryStream | null = hinted.video ?? (hinted.audio === null ? videos[0] ?? null : null);
  const audio: ElementaryStream | null = hinted.audio ?? audios.find(({ pid }) => pid > (video?.pid ?? 0)) ??
    audios[0] ?? null;
  return { video, audio };
}
