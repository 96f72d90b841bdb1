import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { Button, IconButton } from "../../components/button.tsx";
import { ErrorNotice } from "../../components/form.tsx";
import { Icon } from "../../components/icon.tsx";
import { askToUnlock } from "../../components/pin_dialog.tsx";
import { CommandError } from "../../lib/client.ts";
import { formatDuration, formatNumber } from "../../lib/format.ts";
import { t } from "../../lib/i18n.ts";
import { type Playback, type PlayRequest, usePlayback } from "./use_playback.ts";

const REPORT_SECONDS = 15;
const SKIP_SECONDS = 10;
/** A start closer to the end may find no keyframe. */
const LAST_START_SECONDS = 3;
const CODEC_NAMES: Record<string, string | undefined> = {
  mpeg2video: "MPEG-2",
  mpeg4: "MPEG-4",
  h264: "H.264",
  aac_latm: "AAC",
  ac3: "Dolby Digital",
  eac3: "Dolby Digital Plus",
  opus: "Opus",
};

const nameOf = (codec: string): string => CODEC_NAMES[codec] ?? codec.toUpperCase();

function clockOf(seconds: number): string {
  const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  const padded = (value: number): string => formatNumber(value).padStart(2, formatNumber(0));
  return [
    ...hours ? [formatNumber(hours), padded(minutes)] : [formatNumber(minutes)],
    padded(Math.floor(seconds) % 60),
  ]
    .join(":");
}

function Locked({ error, retry }: { error: CommandError; retry(): void }): JSX.Element {
  const unlock = (): Promise<void> => askToUnlock().then((isUnlocked) => isUnlocked ? retry() : undefined);
  useEffect(() => void unlock(), [error]);
  return (
    <div class="stack">
      <ErrorNotice error={error} />
      <div class="cluster">
        <Button icon="lock" onClick={unlock}>{t("Enter the PIN")}</Button>
      </div>
    </div>
  );
}

function Problem(
  { playback: { end, choice, error }, retry }: { playback: Playback; retry(): void },
): JSX.Element {
  if (error instanceof CommandError && error.code === "locked") return <Locked error={error} retry={retry} />;
  if (end === "refused") {
    const codec = nameOf(choice!.refusedVideo ?? choice!.refusedAudio ?? "");
    return (
      <p class="notice warning" role="alert">{t("This browser cannot play {codec}. VLC can.", { codec })}</p>
    );
  }
  return (
    <div class="stack">
      {end === "failed" ? <ErrorNotice error={error} needsTuner /> : (
        <p class="notice warning" role="alert">
          {end === "undecodable"
            ? t("This browser could not decode the stream. VLC may do better.")
            : t("The stream has ended. A recording or the television may have needed the tuner.")}
        </p>
      )}
      <div class="cluster">
        <Button icon="refresh" onClick={retry}>{t("Try again")}</Button>
      </div>
    </div>
  );
}

function toggleFullscreen(
  frame: HTMLElement,
  video: HTMLVideoElement & { webkitEnterFullscreen?(): void },
): void {
  if (document.fullscreenElement) document.exitFullscreen();
  else if (document.fullscreenEnabled) frame.requestFullscreen();
  // An iPhone fills the screen only with a video.
  else video.webkitEnterFullscreen?.();
}

interface PlayerProps {
  url: string;
  title: string;
  /** The length of a recording, and null for a channel. */
  seconds: number | null;
  /** Called now and then while it plays, and at its end. */
  onPlayed?(positionSeconds: number): void;
}

export function Player(
  { url, title, seconds, onPlayed }: PlayerProps,
): JSX.Element {
  const frame = useRef<HTMLDivElement>(null);
  const video = useRef<HTMLVideoElement>(null);
  const [request, setRequest] = useState<PlayRequest | null>({
    url,
    startSeconds: seconds === null ? null : 0,
  });
  const startSeconds = request?.startSeconds ?? 0;
  const [playedSeconds, setPlayedSeconds] = useState(0);
  const [draggedSeconds, setDraggedSeconds] = useState<number>();
  const [state, setState] = useState<"waiting" | "playing" | "paused">("waiting");
  const [isMuted, setMuted] = useState(false);
  const positionSeconds = draggedSeconds ?? Math.min(startSeconds + playedSeconds, seconds ?? 0);

  const reportStep = Math.floor(playedSeconds / REPORT_SECONDS);
  useEffect(() => void (reportStep && onPlayed?.(startSeconds + playedSeconds)), [reportStep]);

  function startAt(wanted: number): void {
    const from = Math.max(0, Math.min(wanted, (seconds ?? 0) - LAST_START_SECONDS));
    setRequest({ url, startSeconds: seconds === null ? null : Math.floor(from) });
    setPlayedSeconds(0);
    setState("waiting");
  }
  const restart = useRef(() => {});
  restart.current = () => startAt(positionSeconds);
  const playback = usePlayback(video, request, () => restart.current());

  function seek(toSeconds: number): void {
    const { buffered } = video.current!, time = toSeconds - startSeconds;
    setDraggedSeconds(undefined);
    if (!buffered.length || time < buffered.start(0) || time >= buffered.end(buffered.length - 1)) {
      return startAt(toSeconds);
    }
    setPlayedSeconds(video.current!.currentTime = time);
  }
  function pause(): void {
    setState("paused");
    // A channel cannot wait, so it gives up its tuner.
    if (seconds === null) setRequest(null);
    else video.current!.pause();
  }
  function play(): void {
    if (!request || video.current!.ended) startAt(0);
    else video.current!.play().catch(() => {});
  }
  function autoplay(): void {
    // A browser allows sound only after a tap, so a page that was opened by its address waits for one.
    video.current!.play().catch(({ name }) => name === "NotAllowedError" && pause());
  }

  const { choice, end } = playback;
  const isPaused = state === "paused";
  return (
    <>
      {end && <Problem playback={playback} retry={restart.current} />}
      <div class={isPaused ? "player paused" : "player"} ref={frame} hidden={!!end}>
        <div class="player-picture">
          <video
            ref={video}
            aria-label={title}
            playsInline
            disableRemotePlayback
            muted={isMuted}
            onLoadedMetadata={autoplay}
            onPlaying={() => setState("playing")}
            onEnded={(event) => onPlayed?.(startSeconds + event.currentTarget.currentTime)}
            onWaiting={() => setState("waiting")}
            onPause={(event) => event.currentTarget.readyState && pause()}
            onTimeUpdate={(event) => setPlayedSeconds(event.currentTarget.currentTime)}
            onClick={isPaused ? play : pause}
          />
          <div class="player-overlay" role="status">
            {state === "waiting"
              ? seconds === null ? t("Tuning…") : t("Loading…")
              : isPaused
              ? <Icon name="play" />
              : choice && !choice.video && <Icon name="volume" />}
          </div>
        </div>
        <div class="player-controls">
          <IconButton
            icon={isPaused ? "play" : seconds === null ? "stop" : "pause"}
            label={isPaused ? t("Play") : seconds === null ? t("Stop") : t("Pause")}
            onClick={isPaused ? play : pause}
          />
          {seconds === null ? <span class="player-time">{t("Live")}</span> : (
            <>
              <input
                type="range"
                aria-label={t("Position")}
                aria-valuetext={formatDuration(positionSeconds * 1000)}
                max={Math.floor(seconds)}
                value={Math.floor(positionSeconds)}
                onInput={(event) => setDraggedSeconds(event.currentTarget.valueAsNumber)}
                onChange={(event) => seek(event.currentTarget.valueAsNumber)}
              />
              <IconButton
                icon="rewind"
                label={t("Back 10 seconds")}
                onClick={() => seek(positionSeconds - SKIP_SECONDS)}
              />
              <IconButton
                icon="forward"
                label={t("Forward 10 seconds")}
                onClick={() => seek(positionSeconds + SKIP_SECONDS)}
              />
              <span class="player-time numeric">{`${clockOf(positionSeconds)} / ${clockOf(seconds)}`}</span>
            </>
          )}
          <IconButton
            icon={isMuted ? "mute" : "volume"}
            label={isMuted ? t("Turn the sound on") : t("Mute")}
            onClick={() => setMuted(!isMuted)}
          />
          <IconButton
            icon="fullscreen"
            label={t("Full screen")}
            onClick={() => toggleFullscreen(frame.current!, video.current!)}
          />
        </div>
      </div>
      {!end && choice?.refusedAudio && (
        <p class="notice warning" role="alert">
          {t("There is no sound, because this browser cannot play {codec}. VLC can.", {
            codec: nameOf(choice.refusedAudio),
          })}
        </p>
      )}
    </>
  );
}
