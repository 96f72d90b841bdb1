import type { Options } from "../cli/options.ts";
import { UsageError } from "../cli/usage_error.ts";
import { supervisorPid } from "../kiosk/heartbeat.ts";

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
  if (supervisorPid() === null) await (await import("../kiosk/supervisor.ts")).supervise();
  else await (await import("../kiosk/kiosk.ts")).runKiosk(words[0], options);
}
