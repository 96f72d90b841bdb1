import { YagiError } from "../../../mod.ts";
import type { Options } from "../../base/options.ts";
import { say } from "../../base/terminal.ts";
import { UsageError } from "../../base/usage_error.ts";
import { demoMultiplex } from "../../app/demo/demo_multiplex.ts";
import { resolveSource } from "../../channels/resolve_source.ts";
import { loadSettings } from "../../settings/load_settings.ts";
import { watch, watchSettings } from "../../app/watch.ts";

const HEADLESS_SCREENSHOT = "yagi-demo.png";

export async function demoCommand(words: string[], options: Options): Promise<void> {
  if (words.length) throw new UsageError(`"demo" takes no source, so not "${words[0]}"`);
  const configuration = await loadSettings(options);
  const settings = watchSettings(options, configuration);
  const headless = {
    ...settings,
    outputs: { ...settings.outputs, display: "none", audioDevice: settings.outputs.audioDevice ?? "none" },
    screenshot: settings.screenshot ?? HEADLESS_SCREENSHOT,
  } as const;

  // Inside a compiled executable the multiplex is not a real file, so copy it to one.
  const path = await Deno.makeTempFile({ prefix: "yagi-demo-", suffix: ".m2t" });
  try {
    await Deno.writeFile(path, await demoMultiplex());
    const resolved = await resolveSource([path], configuration, options.service);
    if (settings.outputs.display === "none") return await watch(resolved, headless);
    try {
      await watch(resolved, settings);
    } catch (error) {
      const noScreen = error instanceof YagiError && ["no-device", "busy", "permission"].includes(error.code);
      if (!noScreen || settings.outputs.display !== "auto") throw error;
      say(`${error.message.split(": ")[0]}, so the demo plays to a simulated screen`);
      await watch(resolved, headless);
    }
  } finally {
    await Deno.remove(path);
  }
}
