// Television plays without any of these folders, so nothing here is a fault.
import { statfs } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { checkReadWrite } from "../../../ffi/access.ts";
import { SystemError } from "../../../ffi/errors.ts";
import { examine, type Finding } from "./finding.ts";
import type { Setup } from "./setup.ts";

const MIB = 2 ** 20;
/** About an hour of HD. */
const LEAST_RECORDING_BYTES = 4096 * MIB;

function sizeText(bytes: number): string {
  return bytes < 1024 * MIB ? `${Math.floor(bytes / MIB)} MiB` : `${(bytes / 1024 / MIB).toFixed(1)} GiB`;
}

/** Folders are made when they are first needed, so what counts is the nearest that is there. */
async function nearestExisting(path: string): Promise<[string, Deno.FileInfo]> {
  const info = await Deno.stat(path).catch(() => null);
  return info ? [path, info] : nearestExisting(dirname(path));
}

async function examineFolder(
  path: string,
  key: string,
  wantedBytes: number,
): Promise<Omit<Finding, "subject">> {
  const [existing, { isDirectory }] = await nearestExisting(resolve(path));
  const elsewhere = `set ${key} to another folder`;
  const unwritable = { status: "warning", kind: { code: "unwritable", path } } as const;
  if (!isDirectory) return { ...unwritable, summary: `${existing} is not a folder`, remedy: elsewhere };
  try {
    checkReadWrite(existing);
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
    return {
      ...unwritable,
      summary: error.message,
      remedy: `let this user write there, or ${elsewhere}`,
    };
  }
  const { bavail, bsize } = await statfs(existing);
  const freeBytes = bavail * bsize;
  const kind = { code: "space", path, freeBytes, wantedBytes } as const;
  const found = { summary: `${sizeText(freeBytes)} free for ${path}`, facts: { path, freeBytes }, kind };
  if (freeBytes >= wantedBytes) return { status: "ok", ...found };
  return { status: "warning", ...found, remedy: `make room for ${sizeText(wantedBytes)}, or ${elsewhere}` };
}

export async function* checkStorage({ configuration }: Setup): AsyncIterable<Finding> {
  const wantedBytes = {
    state_dir: MIB,
    recordings: LEAST_RECORDING_BYTES,
    timeshift_dir: configuration.timeshift_mib * MIB,
  };
  for (const key of Object.keys(wantedBytes) as (keyof typeof wantedBytes)[]) {
    if (!wantedBytes[key]) continue;
    yield examine(key, "warning", () => examineFolder(configuration[key], key, wantedBytes[key]));
  }
}
