import type { Options } from "../cli/options.ts";
import { say } from "../cli/terminal.ts";

import { rememberChannel } from "../last_channel.ts";
import { resolveSource } from "../resolve_source.ts";
import { loadSettings } from "../settings/load_settings.ts";
import { watch, watchSettings } from "../watch.ts";

export async function playCommand(words: string[], options: Options): Promise<void> {
  const configuration = await loadSettings(options);
  const settings = watchSettings(options, configuration);
  const resolved = await resolveSource(words, configuration, options.service);
  let remembering: Promise<void> | undefined;
  await watch(resolved, settings, () => {
    if (!resolved.channel) return;
    // A read-only box still plays.
    remembering = rememberChannel(configuration.state_dir, resolved.channel)
      .catch((error: Error) => say(`${error.message} with --state-dir`));
  });
  await remembering;
}
