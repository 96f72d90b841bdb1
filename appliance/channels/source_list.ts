// Whether the SOURCE of a command line is a playlist of channels.
import { READ_LIST, type WithListReader } from "../../pipeline/types/list_answer.ts";
import type { UrlSource } from "../../pipeline/types/source.ts";
import { isHttpUrl } from "../base/files.ts";
import { decodeText } from "../base/text_file.ts";
import type { Configuration } from "../settings/load_settings.ts";

const HEAD_BYTES = 2 ** 16;

/** Empty for what is no regular file, as a pipe cannot be read twice. */
async function headOf(path: string): Promise<Uint8Array> {
  const head = new Uint8Array(HEAD_BYTES);
  try {
    if (!(await Deno.stat(path)).isFile) return new Uint8Array();
    using file = await Deno.open(path);
    return head.subarray(0, await file.read(head) ?? 0);
  } catch {
    return new Uint8Array();
  }
}

/** An M3U file that is neither HLS nor a list of media files; or a URL that has been such a list before. */
export async function isChannelList(
  word: string,
  { state_dir: stateFolder }: Configuration,
): Promise<boolean> {
  if (isHttpUrl(word)) {
    const { ListSource } = await import("./lists/list_source.ts");
    return new ListSource(word, { stateFolder, warn(): void {} }).hasCopy();
  }
  const head = await headOf(word);
  if (!/^\s*(#|[a-z]+:\/\/)/i.test(decodeText(head.subarray(0, 256)))) return false;
  const text = decodeText(head);
  if (/^#EXT-X-/m.test(text) || !/^\s*(#\s*EXTINF|[a-z]+:\/\/)/im.test(text)) return false;
  return !await (await import("./media_playlist.ts")).isMediaPlaylist(word);
}

/** If the URL's answer is a list, that becomes the line-up. A provider may take a minute to make it, or refuse a second. */
export function keepingItsList(source: UrlSource, configuration: Configuration): UrlSource & WithListReader {
  const { url } = source;
  return {
    ...source,
    async [READ_LIST](answer): Promise<void> {
      const { LineupService } = await import("./lists/lineup_service.ts");
      configuration.sourceList = url;
      await LineupService.of(configuration).load({ begun: { url, answer } });
    },
  };
}
