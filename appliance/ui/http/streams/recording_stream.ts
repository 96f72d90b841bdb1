import {
  RecordingReader,
  type RecordingSpan,
  spanOf,
} from "../../../../pipeline/storage/recording_reader.ts";
import type { RecordingInfo } from "../../../../pipeline/storage/library.ts";
import { oneLine } from "../../../channels/values.ts";
import type { Lock } from "../../../core/parental/parental_control.ts";
import { failure } from "../errors.ts";
import type { RouteContext } from "../route.ts";
import { bodyOf, TRANSPORT_STREAM } from "./bodies.ts";
import { lockedResponse } from "./parental.ts";

/** With the date and the extension, within the 255 bytes of a file name. */
const MAX_TITLE_CHARACTERS = 55;

/** RFC 9110, 14.1.2. Null for no range, several or a malformed one, for all of which the whole is sent. */
function parseRange(header: string | undefined, size: number): RecordingSpan | "unsatisfiable" | null {
  const [, first, last] = /^bytes=\s*(\d*)-(\d*)$/i.exec(header ?? "") ?? [];
  if ((!first && !last) || (first && last && Number(last) < Number(first))) return null;
  const start = first ? Number(first) : Math.max(0, size - Number(last));
  const end = first && last ? Math.min(size, Number(last) + 1) : size;
  return start < end ? { start, end } : "unsatisfiable";
}

/** RFC 6266. */
function dispositionOf({ title, start }: RecordingInfo): string {
  const safe = oneLine(title).replace(/[\\/:*?"<>|%;]/g, "_").replace(/^[.\s-]+/, "");
  const name = `${[...safe].slice(0, MAX_TITLE_CHARACTERS).join("") || "Recording"} ${start.slice(0, 10)}.ts`;
  const encoded = encodeURIComponent(name).replace(/['()]/g, (each) => `%${each.charCodeAt(0).toString(16)}`);
  return `attachment; filename="${name.replace(/[^ -~]/gu, "_")}"; filename*=UTF-8''${encoded}`;
}

/** With `?start=SECONDS`, the stream is the part from that keyframe on, and ranges count within it. */
export async function streamRecording(c: RouteContext): Promise<Response> {
  const { core, signal, hangUp, tokenId } = c.var;
  const id = /^(\w+)\.ts$/.exec(c.req.param("file") ?? "")?.[1];
  const recording = id && await core.findRecording(id);
  if (!recording) {
    return failure(404, "unknown-recording", "There is no such recording: it may have been deleted");
  }
  const lockNow = (): Lock | null =>
    core.parental.lockOf(tokenId, { name: recording.channel ?? undefined }, recording.minimumAge);
  const lock = lockNow();
  if (lock) return lockedResponse(lock);
  const startSeconds = Number(c.req.query("start") ?? 0);
  if (!(startSeconds >= 0 && startSeconds < Infinity)) {
    return failure(400, "bad-argument", "The start is not a number of seconds: write it as in ?start=90");
  }
  core.noteStreamed(recording.path);
  const whole = spanOf(recording.path, startSeconds);
  const size = whole.end - whole.start;
  const headers = new Headers({ "Content-Type": TRANSPORT_STREAM, "Accept-Ranges": "bytes" });
  const isDownload = c.req.query("download") !== undefined;
  if (isDownload) headers.set("Content-Disposition", dispositionOf(recording));
  // A browser resumes a download only if it has one. Bytes are only ever added.
  const tag = `"${id}-${whole.start}-${whole.end}"`;
  if (!whole.isGrowing) headers.set("ETag", tag);

  const range = (c.req.header("If-Range") ?? tag) === tag ? parseRange(c.req.header("Range"), size) : null;
  if (range === "unsatisfiable") {
    return new Response(null, { status: 416, headers: { "Content-Range": `bytes */${size}` } });
  }
  const follows = whole.isGrowing && !range && !isDownload;
  const { start, end } = range ?? { start: 0, end: follows ? Infinity : size };
  if (range) headers.set("Content-Range", `bytes ${start}-${end - 1}/${size}`);
  if (!follows) headers.set("Content-Length", String(end - start));
  const span = { start: whole.start + start, end: whole.start + end };
  const init = { status: range ? 206 : 200, headers };
  if (c.req.method === "HEAD") return new Response(null, init);
  const owned = new DisposableStack();
  const reader = owned.use(new RecordingReader(recording.path, span));
  owned.use(core.parental.watch(() => lockNow() && hangUp()));
  return new Response(
    bodyOf({ read: () => reader.read(), [Symbol.dispose]: () => owned.dispose() }, signal),
    init,
  );
}
