// One clip through one route. It may hang or crash, so it runs in a process of its own.
import { isPrime } from "../../../../ffi/ffmpeg/prime_frame.ts";
import type { Hardware } from "../../../../pipeline/decode/hardware.ts";
import type { HardwareRoute } from "../../../../pipeline/decode/hardware_routes.ts";
import type { StageReport } from "../../../../pipeline/threads/messages.ts";
import { type Clip, PICTURES_PER_SECOND } from "../clips/clips.ts";
import { ClipPlayer } from "./clip_player.ts";
import { DisplayCheck, type DisplayChoice } from "./display_check.ts";
import { PictureCheck, type PictureVerdict } from "./picture_check.ts";

export type Route = HardwareRoute | "software";

export interface Conditions {
  /** Play at the pace of television, and once only, so as to leave it the processor and the decoder. */
  isYagiRunning: boolean;
  /** The display to offer hardware frames to, or null to leave all alone. */
  display: DisplayChoice | null;
}

export interface Played extends PictureVerdict {
  outcome: "played";
  /** Whether the processor has to copy the pictures on their way to the plane. */
  copied: boolean;
  /** Whether the display takes the decoder's own frames. Null if there are none, or it was not asked. */
  displayAccepts: boolean | null;
  /** As a multiple of real time. Null if it was not measured. */
  speed: number | null;
}

export type TrialResult =
  & { messages: string[] }
  /** "declined" is a route that never took the clip, and "fell-back" one that took it and was given up. */
  & (Played | { outcome: "declined" | "fell-back" | "failed" | "hung" | "crashed" });

function sleepUntil(timeMs: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, Math.max(0, timeMs - performance.now()));
}

/** In a pass of its own, as decoders work on while a picture is being checked. */
function measureSpeed(player: ClipPlayer, onProgress: () => void): number {
  const startMs = performance.now();
  let count = 0;
  for (const _ of player.pictures()) if (++count % 10 === 0) onProgress();
  return Number((count / PICTURES_PER_SECOND / ((performance.now() - startMs) / 1000)).toPrecision(3));
}

export interface Trial {
  route: Route;
  clip: Clip;
  stream: Uint8Array;
  conditions: Conditions;
  onProgress(): void;
  hardware?: Hardware;
}

export function runTrial({ route, clip, stream, conditions, onProgress, hardware }: Trial): TrialResult {
  const [messages, routes]: string[][] = [[], []];
  const onReport = (report: StageReport): void => {
    if (report.type === "decoder") routes.push(report.route);
    else if ("message" in report) messages.push(report.message);
  };
  const leftRoute = (): boolean => routes.some((each) => each !== route);
  using player = new ClipPlayer(stream, route === "software" ? "off" : route, onReport, hardware);
  using check = new PictureCheck(clip);
  let [copied, count, startMs] = [false, 0, 0];
  const display = new DisplayCheck(
    conditions.display,
    player.shared.viewFor("display"),
    (line) => messages.push(line),
  );
  for (const picture of player.pictures()) {
    if (leftRoute()) break;
    if (count++ === 0) startMs = performance.now();
    display.offer(picture.frame);
    // By the last picture, the video stage has finished trying its fallbacks.
    copied = !isPrime(picture.frame);
    check.add(picture.frame, picture.timeUs);
    onProgress();
    if (conditions.isYagiRunning) sleepUntil(startMs + count * 1000 / PICTURES_PER_SECOND);
  }
  const speed = conditions.isYagiRunning || leftRoute() ? null : measureSpeed(player, onProgress);
  if (leftRoute()) return { outcome: routes[0] === route ? "fell-back" : "declined", messages };
  return { outcome: "played", ...check.verdict, copied, displayAccepts: display.accepts, speed, messages };
}
