// `yagi serve`: Core, the socket and HTTP. It imports nothing of the player.
import { releaseFreedMemory } from "../../../ffi/heap.ts";
import { StopSignal } from "../../base/stop_signal.ts";
import { say } from "../../base/terminal.ts";
import { EventBus } from "../../commands/event_bus.ts";
import { headlessCommands } from "../../commands/headless_commands.ts";
import { pairingCommands } from "../../commands/pairing_commands.ts";
import { CommandRegistry } from "../../commands/registry.ts";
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
  core.tuners.isHeadless = true;
  await core.start();
  const { guide } = core;
  const channels = (): ReturnType<Core["channels"]> => core.channels();

  const events = new EventBus(core);
  await using server = new ServerSwitch(
    configuration,
    core.settings,
    () => ({ core, registry, hasViewer: false, events }),
  );
  const registry: CommandRegistry = new CommandRegistry([
    ...headlessCommands(core, {
      events,
      quit: () => stop.stop(),
      doctor: async () =>
        (await import("../doctor/examine_running.ts")).examineRunning(core, { viewer: false }),
    }),
    ...pairingCommands(server),
  ], { hasViewer: false });
  await server.start();
  await using _socket = await serveControl(registry, configuration, { channels, guide });

  using _watchdog = feedWatchdog();
  notify("READY=1", `STATUS=Serving on ${server.state.url}`);
  await onReady(registry).catch(({ message }) => say(message));
  // Compiling leaves megabytes behind, most of all at a first start.
  releaseFreedMemory();
  await stop.stopped;
  notify("STOPPING=1");
}
