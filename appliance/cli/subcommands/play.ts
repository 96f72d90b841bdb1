import { defaultTuners as tuners } from "../../../pipeline/source/default_tuners.ts";
import type { Source } from "../../../pipeline/types/source.ts";
import { isHttpUrl } from "../../base/files.ts";
import { parseSeconds } from "../../base/values.ts";
import type { Options } from "../../base/options.ts";
import { say } from "../../base/terminal.ts";
import { UsageError } from "../../base/usage_error.ts";
import { withRecentLog } from "../../base/recent_log.ts";
import { resolveSource } from "../../channels/resolve_source.ts";
import { loadSettings, soundLanguagesOf } from "../../settings/load_settings.ts";

/** Turns of the event loop in which the connection is begun. */
const FIRST_REQUEST_MS = 2;

/** A server's round trips then pass while the player and the screen load. */
async function connectEarly(
  source: Source | undefined,
  languages?: string[],
): Promise<AsyncDisposable | null> {
  if (source?.kind !== "url" || !isHttpUrl(source.url)) return null;
  // Loaded now, or else the player's modules would come first.
  await Promise.all([
    import("../../../pipeline/source/network/subscribe_url.ts"),
    import("../../../pipeline/source/network/http_streams.ts"),
  ]);
  const early = tuners.openEarly(source, { languages });
  await new Promise((resolve) => setTimeout(resolve, FIRST_REQUEST_MS));
  return early;
}

export async function playCommand(words: string[], options: Options): Promise<void> {
  if (options.kiosk) return (await import("./kiosk.ts")).kioskCommand(words, options);
  const configuration = await loadSettings(options);
  // Recording loads none of the player.
  if (options.record !== undefined) {
    const { recordWithControls } = await import("../record_with_controls.ts");
    return recordWithControls(
      await resolveSource(words, configuration, options.service),
      options,
      configuration,
    );
  }
  if (options.multiplex || options.title !== undefined) {
    throw new UsageError("--multiplex and --title go with --record");
  }
  // A mistake in it is reported before any server is asked.
  if (options.duration !== undefined) parseSeconds(options.duration);
  const isFirstStart = !words.length &&
    await (await import("../../app/first_start.ts")).canAskOnScreen(configuration);
  const isList = words.length === 1 &&
    await (await import("../../channels/source_list.ts")).isChannelList(words[0], configuration);
  if (isList) configuration.sourceList = words[0];
  const what = isFirstStart ? null : await resolveSource(isList ? [] : words, configuration, options.service);
  if (what?.source.kind === "url" && !what.channel) {
    what.source = (await import("../../channels/source_list.ts")).keepingItsList(what.source, configuration);
  }
  if (what?.source.kind === "file") {
    const { playlistAt } = await import("../../channels/media_playlist.ts");
    const once = { loops: false, imageSeconds: configuration.image_seconds, warn: say };
    what.playlist = await playlistAt(what.source.path, once) ?? undefined;
  }
  await using _early = await connectEarly(what?.source, soundLanguagesOf(configuration));
  const { watch, watchSettings } = await import("../../app/watch.ts");
  const settings = { ...watchSettings(options, configuration), tuners };
  await withRecentLog(configuration.state_dir, () => watch(what, settings));
}
