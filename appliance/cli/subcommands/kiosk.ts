import type { Options } from "../../base/options.ts";
import { UsageError } from "../../base/usage_error.ts";
import { passOnConsole } from "../../app/console/own_console.ts";
import { stateFolder } from "../../base/folders.ts";
import { supervisorPid } from "../../app/kiosk/heartbeat.ts";
import { withRecentLog } from "../../base/recent_log.ts";
import { loadSettings } from "../../settings/load_settings.ts";

/** The same command line runs twice: as the supervisor, and as the player that it starts. */
export async function kioskCommand(words: string[], options: Options): Promise<void> {
  if (options.record !== undefined || options.multiplex || options.title !== undefined) {
    throw new UsageError('--kiosk does not go with --record: use "yagi ctl record" on the running kiosk');
  }
  if (words.length > 1 || words[0] === "-") {
    throw new UsageError(
      "The kiosk takes one channel, file, folder or URL: put a name with spaces in quotes",
    );
  }
  if (supervisorPid() !== null) return (await import("../../app/kiosk/kiosk.ts")).runKiosk(words[0], options);
  using _console = passOnConsole();
  // The supervisor logs the player's output. It must start even with bad settings, so it does not await them.
  const stateDir = loadSettings(options).then(
    ({ state_dir }) => state_dir,
    () => options["state-dir"] ?? stateFolder(),
  );
  await withRecentLog(stateDir, (await import("../../app/kiosk/supervisor.ts")).supervise);
}
