import { type ErrorCode, YagiError } from "../../pipeline/base/errors.ts";
import { FILE_HEAD_BYTES, type FileKind, fileKindOf } from "../../pipeline/transport/file_kind.ts";

const USES = {
  channels: { name: "a channel list", code: "bad-channel-list" },
  guide: { name: "a guide", code: "unreadable-source" },
  settings: { name: "a settings file", code: "bad-settings" },
} satisfies Record<string, { name: string; code: ErrorCode }>;

/** Null for a pipe, which cannot be read twice, and for what cannot be read at all. */
async function kindOfFile(path: string): Promise<FileKind | null> {
  try {
    if (!(await Deno.stat(path)).isFile) return null;
    using file = await Deno.open(path);
    const head = new Uint8Array(FILE_HEAD_BYTES);
    return fileKindOf(head.subarray(0, await file.read(head) ?? 0));
  } catch {
    return null;
  }
}

/** For a file that was refused: throws what it is instead, if that is known, and otherwise `error`. */
export async function throwAsMisplaced(
  error: unknown,
  path: string,
  use: keyof typeof USES,
): Promise<never> {
  const kind = await kindOfFile(path);
  if (!kind || kind.use === use) throw error;
  const { name, code } = USES[use];
  throw new YagiError(
    error instanceof YagiError ? error.code : code,
    `${path} is ${kind.name}, not ${name}: ${kind.remedy}`,
    { cause: error },
  );
}
