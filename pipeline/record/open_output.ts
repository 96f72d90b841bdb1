import { claimRecordingFolder, safeName } from "../storage/folder_name.ts";
import { FolderOutput } from "../storage/folder_output.ts";
import type { RecordTarget } from "./messages.ts";
import { type Output, syncFolder, type WriteMode } from "../storage/output.ts";
import { StreamOutput } from "./stream_output.ts";
import type { RecordingInfo } from "../storage/vdr_info.ts";

/** For messages. */
export function targetName(target: RecordTarget): string {
  if (target.kind === "stdout") return "standard output";
  return target.kind === "stream" ? target.path : target.folder;
}

export async function openOutput(
  target: RecordTarget,
  info: RecordingInfo,
  mode: WriteMode,
): Promise<Output> {
  switch (target.kind) {
    case "stdout":
      return StreamOutput.standardOutput();
    case "stream":
      return StreamOutput.open(target.path, mode);
    case "ring": {
      const { TimeshiftPruner } = await import("../storage/timeshift_pruner.ts");
      const ring = await TimeshiftPruner.open(target.folder, target.sizeBytes);
      return FolderOutput.open(target.folder, info, { mode, ring, segmentBytes: ring.segmentBytes });
    }
    case "library": {
      const titleFolder = `${target.folder.replace(/\/+$/, "")}/${safeName(info.title ?? "")}`;
      const path = await claimRecordingFolder(titleFolder, new Date(), target.channel?.number ?? 0);
      if (mode === "durable") {
        await syncFolder(titleFolder);
        await syncFolder(target.folder);
      }
      return FolderOutput.open(path, info, { mode, segmentBytes: target.segmentBytes });
    }
  }
}
