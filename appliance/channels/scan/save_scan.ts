import type { Channel } from "../channel.ts";
import { YagiError } from "../../../pipeline/base/errors.ts";
import { formatChannels, type ListFormat } from "../write_channels.ts";
import { checkWritable, isHttpUrl, reasonOf, replaceAtomically, writeOutput } from "../../base/files.ts";

export interface SavedScan {
  path: string;
  /** Where the list that was replaced is now. */
  backup?: string;
  losses: string[];
}

/** Fails now, and not after the scan, if the list cannot be written. Makes its folder. */
export async function prepareOutput(path: string): Promise<void> {
  if (isHttpUrl(path)) {
    throw new YagiError("unwritable", "The channel list is a URL, where no scan can be saved: name a file");
  }
  await Deno.mkdir(path.slice(0, path.lastIndexOf("/") + 1) || ".", { recursive: true }).catch(() => {});
  await checkWritable(path);
}

/**
 * A complete scan replaces the list at `path`, which is kept as `path`.old. One that is not complete goes to
 * `path`.partial if there is a list already.
 */
export async function saveScan(
  path: string,
  { channels, complete }: { channels: Channel[]; complete: boolean },
  format: ListFormat,
  { keepsOld = true } = {},
): Promise<SavedScan> {
  const formatted = formatChannels(channels, format);
  // A scan takes too long to be thrown away over the choice of a format.
  const { text, losses } = formatted.text ? formatted : {
    text: formatChannels(channels, "dvbv5").text,
    losses: [`${formatted.losses[0]}, which is all of them: the list is in dvbv5's format`],
  };
  const old = await Deno.stat(path).catch(() => null);
  if (old && !old.isFile) {
    await writeOutput(path, text);
    return { path, losses };
  }
  const target = old?.size && !complete ? `${path}.partial` : path;
  const isSame = old?.size === new TextEncoder().encode(text).length &&
    await Deno.readTextFile(path).catch(() => "") === text;
  const isReplacing = keepsOld && old?.size && complete && !isSame;
  const backup = isReplacing ? `${path}.old` : undefined;
  if (backup) await keepCopy(path, backup);
  await replaceAtomically(target, text);
  return { path: target, backup, losses };
}

async function keepCopy(path: string, backup: string): Promise<void> {
  try {
    await Deno.copyFile(path, backup);
  } catch (cause) {
    const message = `Cannot keep the old list as ${backup}: ${reasonOf(cause)}: choose another place with -o`;
    throw new YagiError("unwritable", message, { cause });
  }
}
