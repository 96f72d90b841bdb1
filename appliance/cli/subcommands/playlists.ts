import { resolve } from "node:path";
import { YagiError } from "../../../pipeline/base/errors.ts";
import type { Options } from "../../base/options.ts";
import { printJson, printLines, say } from "../../base/terminal.ts";
import { UsageError } from "../../base/usage_error.ts";
import type { ListReport } from "../../channels/lists/lineup_service.ts";
import type { PlaylistReply } from "../../commands/results.ts";
import { type Configuration, loadSettings } from "../../settings/load_settings.ts";
import { askOwner } from "../ask_owner.ts";

/** Does what a running Yagi would, and waits for the guides, which that imports in the background. */
async function runHere(line: string, configuration: Configuration): Promise<PlaylistReply> {
  const { LineupService } = await import("../../channels/lists/lineup_service.ts");
  const { Refresher } = await import("../../core/refresher.ts");
  const { Guide } = await import("../../guide/guide.ts");
  const { CommandRegistry } = await import("../../commands/registry.ts");
  const { lineupCommands } = await import("../../commands/lineup_commands.ts");
  const { parseLine } = await import("../../ui/socket/line_protocol.ts");
  const lists = LineupService.of(configuration);
  using guide = Guide.open(configuration);
  await using refresher = new Refresher(configuration, lists, say);
  refresher.importInto(guide);
  const registry = new CommandRegistry(
    lineupCommands({ configuration, lists, refresher, channels: () => lists.load() }),
  );
  const reply = await registry.run(await parseLine(registry, line)) as PlaylistReply;
  await refresher.idle();
  return { ...reply, guides: refresher.guides };
}

function listLine({ id, name, origin, channels, refreshedAt, error }: ListReport): string {
  const notes = [
    `${channels} channels`,
    origin,
    refreshedAt && `refreshed ${refreshedAt.slice(0, 16)}Z`,
    error,
  ];
  return `${id.padEnd(10)}  ${name}  ${notes.filter(Boolean).join(", ")}`;
}

export async function playlistsCommand(words: string[], options: Options): Promise<void> {
  const [action, typed] = words;
  const isKnown = action === "refresh" || (typed && (action === "add" || action === "remove"));
  if (words.length > 2 || (action && !isKnown) || typed?.includes("\n")) {
    throw new UsageError(
      "Write yagi playlists add or remove with one URL or path, or yagi playlists refresh",
    );
  }
  // A running Yagi has another working folder.
  const location = typed && await Deno.stat(typed).then(() => resolve(typed), () => typed);
  const line = action ? `playlist ${action} ${location ?? ""}` : "playlists";
  const configuration = await loadSettings(options);
  const reply = await askOwner<PlaylistReply>("playlists", line, options, configuration) ??
    await runHere(line, configuration);
  if (options.json) printJson(reply);
  else printLines(reply.lists.map(listLine));
  if (!reply.lists.length) say('There are no lists: add one with "yagi playlists add URL"');
  if (reply.list) say(`Added ${reply.list.channels} channels, from number ${reply.firstChannel}`);
  if (action === "refresh" && !typed && reply.lists.some(({ error }) => error)) {
    throw new YagiError("failed", "Not every list could be refreshed: their last good copies stay in use");
  }
}
