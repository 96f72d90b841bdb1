import { serve } from "../../app/serve/serve.ts";
import type { Options } from "../../base/options.ts";
import { withRecentLog } from "../../base/recent_log.ts";
import { say, writeError } from "../../base/terminal.ts";
import { UsageError } from "../../base/usage_error.ts";
import { parseSeconds } from "../../base/values.ts";
import type { CommandRegistry } from "../../commands/registry.ts";
import { loadSettings } from "../../settings/load_settings.ts";

async function sayHowToPair(registry: CommandRegistry): Promise<void> {
  // Anything but a terminal may be a log. `say` would copy the code into Yagi's own.
  if (Deno.stderr.isTerminal()) {
    const { web } = await registry.run({ name: "invite" });
    writeError(`${(await import("../qr_text.ts")).qrText(web)}Scan this with a phone, or open ${web}\n`);
  }
  say('"yagi pair" gives a QR code for a phone, and URLs for players');
}

export async function serveCommand(words: string[], options: Options): Promise<void> {
  if (words.length) throw new UsageError('"serve" takes no source: it offers every channel');
  const seconds = options.duration === undefined ? Infinity : parseSeconds(options.duration);
  const configuration = await loadSettings(options);
  await withRecentLog(configuration.state_dir, () => serve(configuration, seconds, sayHowToPair));
}
