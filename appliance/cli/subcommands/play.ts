import type { Options } from "../../base/options.ts";
import { say } from "../../base/terminal.ts";
import { UsageError } from "../../base/usage_error.ts";
import { withRecentLog } from "../../base/recent_log.ts";
import { resolveSource } from "../../channels/resolve_source.ts";
import { loadSettings } from "../../settings/load_settings.ts";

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
  const { watch, watchSettings } = await import("../../app/watch.ts");
  const settings = watchSettings(options, configuration);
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
  await withRecentLog(configuration.state_dir, () => watch(what, settings));
}
