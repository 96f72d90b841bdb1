// Whether the parental PIN keeps a source off the television.
import { dirname } from "node:path";
import type { Progress } from "../../pipeline/player/player.ts";
import { readInfo, type RecordingInfo } from "../../pipeline/storage/vdr_info.ts";
import type { ResolvedSource } from "../channels/resolve_source.ts";
import type { Lock, ParentalControl } from "../core/parental/parental_control.ts";

const infos = new WeakMap<ResolvedSource, RecordingInfo | null>();

/** Of a recording's folder, or of one of the files in it. */
function infoAt(path: string): RecordingInfo | null {
  try {
    const realPath = Deno.realPathSync(path);
    if (Deno.statSync(realPath).isDirectory) return readInfo(realPath);
    return dirname(realPath).endsWith(".rec") ? readInfo(dirname(realPath)) : null;
  } catch {
    return null;
  }
}

/** `playing` is what the player has found out, once it has the source. */
export function sourceLockOf(
  parental: ParentalControl,
  what: ResolvedSource,
  playing?: { serviceName?: string | null; progress: Progress | null },
): Lock | null {
  if (!parental.restrictionsFor("television")) return null;
  const { source, channel } = what;
  if (source.kind === "file") {
    if (!infos.has(what)) infos.set(what, infoAt(source.path));
    const info = infos.get(what);
    return parental.lockOf("television", { name: info?.channelName }, info?.minimumAge);
  }
  if (!channel) {
    const url = source.kind === "url" ? source.url : undefined;
    return parental.lockOf("television", { url, name: playing?.serviceName ?? undefined });
  }
  // One key reaches any part of the timeshift, so all of it counts.
  const range = playing?.progress?.timeshifted ? playing.progress.range : null;
  return parental.liveLockOf("television", channel, range ? range.endSeconds - range.startSeconds : 0);
}
