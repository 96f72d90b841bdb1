import type { Options } from "../cli/options.ts";
import { say } from "../cli/terminal.ts";
import { stateFolder } from "../folders.ts";
import { rememberChannel } from "../last_channel.ts";
import { resolveSource } from "../resolve_source.ts";
import { watch, watchSettings } from "../watch.ts";

export async function playCommand(words: string[], options: Options): Promise<void> {
  const settings = watchSettings(options);
  const resolved = await resolveSource(words, options);
  let remembering: Promise<void> | undefined;
  await watch(resolved, settings, () => {
    if (!resolved.channel) return;
    // A read-only box still plays.
    remembering = rememberChannel(options["state-dir"] ?? stateFolder(), resolved.channel)
      .catch((error: Error) => say(`${error.message} with --state-dir`));
  });
  await remembering;
}
