// `yagi serve`: Core, the socket and HTTP. It imports nothing of the player.
import { StopSignal } from "../../base/stop_signal.ts";
import { say } from "../../base/terminal.ts";
import { coreCommands } from "../../commands/core_commands.ts";
import { lineupCommands } from "../../commands/lineup_commands.ts";
import { pairingCommands } from "../../commands/pairing_commands.ts";
import { command, CommandRegistry } from "../../commands/registry.ts";
import { timerCommands } from "../../commands/timer_commands.ts";
import { Core } from "../../core/core.ts";
import type { Configuration } from "../../settings/load_settings.ts";
import { serveControl } from "../../ui/socket/serve.ts";
import { feedWatchdog, notify } from "../kiosk/service_manager.ts";
import { ServerSwitch } from "./server_switch.ts";

/** Runs until a signal or "quit", or for `seconds`. `onReady` may run commands. */
export async function serve(
  configuration: Configuration,
  seconds: number,
  onReady: (registry: CommandRegistry) => Promise<void>,
): Promise<void> {
  using stop = new StopSignal();
  stop.stopAfter(seconds);
  await using core = new Core(configuration, { unattended: true });
  await core.start();
  const { guide, timers } = core;
  const channels = (): ReturnType<Core["channels"]> => core.channels();

  await using server = new ServerSwitch(configuration, () => ({
    core,
    registry,
    hasViewer: false,
    events: { listen: (listener) => core.listen(({ type }) => listener({ type })) },
  }));
  const registry: CommandRegistry = new CommandRegistry([
    command("status", "core", "what is being recorded", () => ({
      state: "serving",
      viewer: false,
      channel: null,
      recordings: core.runningRecordings.map(({ path }) => path),
    })),
    command("quit", "core", "end Yagi", () => stop.stop()),
    ...timerCommands({ timers, guide, channels }),
    ...lineupCommands(core),
    ...coreCommands(core),
    ...pairingCommands(server),
  ], { hasViewer: false });
  await server.start();
  await using _socket = await serveControl(registry, configuration, { channels, guide });

  using _watchdog = feedWatchdog();
  notify("READY=1", `STATUS=Serving on ${server.state.url}`);
  await onReady(registry).catch(({ message }) => say(message));
  await stop.stopped;
  notify("STOPPING=1");
}
