// The small .pls or .m3u file that a radio station offers for download.
import { mirrorsIn } from "../../pipeline/source/network/radio_format.ts";
import { readTextFile } from "../base/text_file.ts";

const MAX_BYTES = 64 * 1024;

/** The stream that the file points at. Null if it is any other kind of list, or cannot be read. */
export async function stationUrlIn(path: string): Promise<string | null> {
  const text = await readTextFile(path, MAX_BYTES).catch(() => "");
  const entries = /^#EXT-X-/m.test(text) ? [] : text.match(/^[ \t]*[^#\s].*/gm) ?? [];
  const only = entries.length === 1 ? /^\s*(https?:\/\/[^\s|]+)\s*$/i.exec(entries[0])?.[1] : undefined;
  return mirrorsIn(text)[0] ?? only ?? null;
}
