// The commands for tuners, the channel list, the guide and the library of recordings. They need no viewer.
import type { Core } from "../core/core.ts";
import { channelCommands } from "./channel_commands.ts";
import { guideCommands } from "./guide_commands.ts";
import { parentalCommands } from "./parental_commands.ts";
import { recordingCommands, type RecordingHooks } from "./recording_commands.ts";
import { type Command, command } from "./registry.ts";
import { settingsCommands } from "./settings_commands.ts";
import { setupCommands, type SetupHooks } from "./setup_commands.ts";
import { sourceCommands } from "./source_commands.ts";

export type CoreHooks = SetupHooks & RecordingHooks;

export function coreCommands(core: Core, hooks: CoreHooks = {}): Command[] {
  return [
    ...sourceCommands(core),
    command("release", "core", "leave idle tuners to other programs for a while", async () => ({
      tuners: await core.tuners.yieldIdleTuners(),
    })),
    ...settingsCommands(core.settings),
    ...setupCommands(core, hooks),
    ...channelCommands(core),
    ...guideCommands(core),
    ...parentalCommands(core),
    ...recordingCommands(core, hooks),
  ];
}
