import type { RefObject } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { TrackChoice } from "./browser_remuxer.ts";
import type { Outcome } from "./play_stream.ts";
import { channelBytes, recordingBytes } from "./stream_bytes.ts";

/** A new object starts playback again. */
export interface PlayRequest {
  url: string;
  /** Null for a channel. */
  startSeconds: number | null;
}

export interface Playback {
  choice?: TrackChoice;
  /** Why nothing more is fetched. */
  end?: "refused" | "undecodable" | "channel-ended" | "failed";
  error?: unknown;
}

/** Plays while the component is mounted and `request` is not null. After that the connection is closed, and the tuner free. */
export function usePlayback(
  element: RefObject<HTMLVideoElement | null>,
  request: PlayRequest | null,
  restart: () => void,
): Playback {
  const [playback, setPlayback] = useState<Playback>({});
  const [failedCodecs] = useState<string[]>([]);
  useEffect(() => {
    if (!request) return;
    const { url, startSeconds } = request;
    const stopper = new AbortController(), { signal } = stopper;
    const video = element.current!;
    let choice: TrackChoice | undefined;
    const finish = (end: Playback["end"], error?: unknown): void => {
      if (signal.aborted) return;
      stopper.abort();
      setPlayback({ choice, end, error });
    };
    const onOutcome = (outcome: Outcome): void => {
      if (outcome === "read") return startSeconds === null ? finish("channel-ended") : undefined;
      // MediaSource answers for MP3, and only some browsers decode layer 2 with it.
      const suspect = outcome === "undecodable" && choice?.audio === "mp2";
      if (suspect) failedCodecs.push("mp2");
      else if (outcome !== "codecs-changed") return finish(outcome);
      stopper.abort();
      restart();
    };
    const onChoice = (chosen: TrackChoice): void => setPlayback({ choice: choice = chosen });
    setPlayback({});
    import("./play_stream.ts").then(({ playStream }) => {
      const chunks = startSeconds === null
        ? channelBytes(url, signal)
        : recordingBytes(url, startSeconds, signal);
      return playStream(
        video,
        chunks,
        { isLive: startSeconds === null, failedCodecs, signal, onChoice },
        onOutcome,
      );
    }).catch((error) => finish("failed", error));
    return () => stopper.abort();
  }, [request]);
  return playback;
}
