// The commands that read and change the settings of the screen.
import { SCREEN_KEYS } from "../settings/choices.ts";
import type { SettingsStore } from "../settings/settings_store.ts";
import { type Command, command } from "./registry.ts";
import { CommandError, type SettingsResult } from "./results.ts";

export function settingsCommands(store: SettingsStore): Command[] {
  const report = (keys: string[] = SCREEN_KEYS): SettingsResult => ({
    settings: SCREEN_KEYS.filter((key) => keys.includes(key)).map((key) => store.describe(key)),
    confirmWithinSeconds: store.trialSecondsLeft,
  });
  return [
    command("settings", "core", "list the settings of the screen, and where each comes from", () => report()),
    command(
      "set",
      "core",
      "change a setting, and save it; a mode must then be confirmed",
      async ({ values }) => {
        await store.set(values);
        return report(Object.keys(values));
      },
    ),
    command("confirm", "core", "keep the display mode that is being tried, or go back", async ({ keep }) => {
      if (await store.endTrial(keep ?? true)) return report(["mode"]);
      throw new CommandError("bad-argument", "No display mode is being tried: it may have gone back already");
    }),
  ];
}
