// The commands for the library of recordings.
import { dirname, resolve } from "node:path";
import type { RecordingInfo } from "../../pipeline/storage/library.ts";
import { foldName } from "../../pipeline/transport/text.ts";
import type { Core } from "../core/core.ts";
import { recordingIdOf } from "../recordings/recording_id.ts";
import { countNew, groupBySeries, seriesKeyOf } from "../recordings/series_groups.ts";
import type { RecordingsResult, RecordingSummary } from "./api_types.ts";
import { type Command, command } from "./registry.ts";
import { CommandError } from "./results.ts";
import type { Arguments } from "./schemas.ts";

const PAGE_RECORDINGS = 200;

export interface RecordingHooks {
  /** A viewer that is playing this recording stops here. */
  beforeDelete?: (path: string) => Promise<unknown>;
}

/** Any other folder with numbered files may hold more than a recording. */
function isRecFolder({ path }: RecordingInfo): boolean {
  return path.endsWith(".rec");
}

function summaryOf(library: string, recording: RecordingInfo): RecordingSummary {
  const { path, title, shortText, description, channel, start, seconds, bytes } = recording;
  const { growing, edited, errors, resumeSeconds, watched, keep } = recording;
  return {
    id: recordingIdOf(library, path),
    ...recording.minimumAge && { minimumAge: recording.minimumAge },
    ...{ title, episode: shortText, description, channel, startMs: Date.parse(start), seconds, bytes },
    ...{ growing, edited, deletable: !growing && isRecFolder(recording), errors, resumeSeconds },
    ...{ watched, keep },
  };
}

/** The library is made by the first recording, so until then it is the nearest folder above that counts. */
async function spaceAt(path: string): Promise<RecordingsResult["space"]> {
  const { statfs } = await import("node:fs/promises");
  try {
    const { bavail, blocks, bsize } = await statfs(path);
    return { freeBytes: bavail * bsize, totalBytes: blocks * bsize };
  } catch (error) {
    return (error as { code?: string }).code === "ENOENT" && path !== "/" ? spaceAt(dirname(path)) : null;
  }
}

async function list(core: Core, args: Arguments<"recordings">): Promise<RecordingsResult> {
  const { offset = 0, limit = PAGE_RECORDINGS, text = "" } = args;
  const [library, wanted] = [resolve(core.configuration.recordings), foldName(text)];
  const all = args.id ? [await core.findRecording(args.id) ?? []].flat() : await core.listRecordings();
  const series = args.series === undefined ? null : seriesKeyOf(args.series);
  const found = all.reverse()
    .filter(({ title }) => series === null || seriesKeyOf(title) === series)
    .filter(({ title, shortText }) => !wanted || foldName(`${title} ${shortText ?? ""}`).includes(wanted));
  const rows = args.grouped ? groupBySeries(found) : found.map((each) => [each]);
  const recordings = rows.slice(offset, offset + limit).map((row) => ({
    ...summaryOf(library, row[0]),
    ...row.length > 1 && { group: { count: row.length, newCount: countNew(row) } },
  }));
  return { offset, total: rows.length, recordings, space: await spaceAt(library) };
}

/** @throws {CommandError} "unknown-recording". */
export async function recordingWithId(core: Core, id: string): Promise<RecordingInfo> {
  const recording = await core.findRecording(id);
  if (recording) return recording;
  throw new CommandError("unknown-recording", 'The library has no such recording: "recordings" lists them');
}

export function recordingCommands(core: Core, hooks: RecordingHooks): Command[] {
  const remove = async (recording: RecordingInfo | undefined, name: string): Promise<string> => {
    if (!recording || !isRecFolder(recording)) {
      throw new CommandError(
        "unknown-recording",
        `${name} is not a .rec folder in the library: "yagi recordings --json" gives their paths`,
      );
    }
    const { path, growing } = recording;
    if (growing) throw new CommandError("busy", `${path} is still being recorded: stop that first`);
    await hooks.beforeDelete?.(path);
    await core.deleteRecording(path);
    return path;
  };
  return [
    command("recordings", "core", "list the recordings, and the free space", (args) => list(core, args)),
    command("recording", "core", "stop, mark or delete a recording", async ({ action, id }) => {
      const recording = await recordingWithId(core, id);
      if (action === "delete") await remove(recording, recording.title);
      else if (action !== "stop") await core.markRecording(recording.path, action);
      else if (recording.growing && !await core.stopRecording(recording.path)) {
        throw new CommandError("busy", `Another program is recording "${recording.title}": stop it there`);
      }
      return { id };
    }),
    command(
      "played",
      "core",
      "note how far another device has played a recording",
      async ({ id, seconds }) => {
        const recording = await recordingWithId(core, id);
        const { savePosition } = await import("../../pipeline/storage/library.ts");
        core.noteStreamed(recording.path);
        if (seconds > recording.resumeSeconds) {
          await savePosition(
            recording.path,
            Math.min(seconds, recording.seconds),
          );
        }
        return {};
      },
    ),
    command("delete", "core", "delete a recording for good", async ({ path: wanted }) => {
      const recording = (await core.listRecordings()).find(({ path }) => resolve(path) === resolve(wanted));
      return { deleted: await remove(recording, wanted) };
    }),
  ];
}
