// Reads an M3U of local videos and images. Pure.
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { YagiError } from "../../pipeline/base/errors.ts";
import type { PlaylistItem } from "../../pipeline/types/playlist_item.ts";
import { decodeText } from "../base/text_file.ts";

export const MAX_MEDIA_M3U_BYTES = 4 * 2 ** 20;
export const MAX_MEDIA_M3U_ENTRIES = 20_000;

const NETWORK_ADDRESS = /^(?!file:)[a-z][\w+.-]+:\/\//i;

function linesOf(bytes: Uint8Array): string[] {
  return decodeText(bytes).split(/\r\n?|\n/).map((line) => line.trim());
}

function isEntry(line: string): boolean {
  return line !== "" && !line.startsWith("#");
}

/** Whether the start of an M3U is of local media, and neither HLS nor a channel list. An empty list may yet be filled. */
export function listsLocalMedia(head: Uint8Array): boolean {
  const lines = linesOf(head);
  return !lines.some((line) => line.startsWith("#EXT-X-")) &&
    !NETWORK_ADDRESS.test(lines.find(isEntry) ?? "");
}

function pathOf(entry: string, folder: string): string | null {
  if (NETWORK_ADDRESS.test(entry)) return null;
  if (!/^file:/i.test(entry)) {
    return resolve(folder, entry.includes("/") ? entry : entry.replaceAll("\\", "/"));
  }
  try {
    return fileURLToPath(entry);
  } catch {
    return null;
  }
}

/**
 * `path` is where the list itself is, which must be on this machine. `ignoredLines` name no local file.
 *
 * @throws {YagiError} "unsupported" past the limits.
 */
export function parseMediaM3u(
  bytes: Uint8Array,
  path: string,
): { items: PlaylistItem[]; ignoredLines: number[] } {
  const tooLong = (limit: string): YagiError =>
    new YagiError("unsupported", `${path} has more than ${limit}: split it, or name the files' folder`);
  if (bytes.length > MAX_MEDIA_M3U_BYTES) throw tooLong(`${MAX_MEDIA_M3U_BYTES / 2 ** 20} MiB`);
  const folder = resolve(path, "..");
  const items: PlaylistItem[] = [];
  const ignoredLines: number[] = [];
  let seconds = NaN;
  for (const [index, line] of linesOf(bytes).entries()) {
    if (/^#EXTINF:/i.test(line)) seconds = parseFloat(line.slice("#EXTINF:".length));
    if (!isEntry(line)) continue;
    if (items.length + ignoredLines.length === MAX_MEDIA_M3U_ENTRIES) {
      throw tooLong(`${MAX_MEDIA_M3U_ENTRIES} entries`);
    }
    const itemPath = pathOf(line, folder);
    if (itemPath === null) ignoredLines.push(index + 1);
    else items.push({ path: itemPath, ...seconds > 0 && { imageSeconds: seconds } });
    seconds = NaN;
  }
  return { items, ignoredLines };
}
