// The commands and events of a Yagi with no viewer, in this process, on sample state.
import { examineRunning } from "../../appliance/app/doctor/examine_running.ts";
import { EventBus } from "../../appliance/commands/event_bus.ts";
import { headlessCommands } from "../../appliance/commands/headless_commands.ts";
import { CommandRegistry } from "../../appliance/commands/registry.ts";
import { Core } from "../../appliance/core/core.ts";
import { loadSettings } from "../../appliance/settings/load_settings.ts";
import { fillSampleState } from "../support/sample_state.ts";
import { scratchFolder } from "../support/programs.ts";
import { eventually } from "../support/running.ts";

export async function startHeadless(
  contents = {},
  { settings = 'channels = "state/household.m3u"', prepare, ...hooks } = {},
) {
  await using owned = new AsyncDisposableStack();
  const { path } = owned.use(scratchFolder());
  await fillSampleState(`${path}/state`, contents);
  prepare?.(`${path}/state`);
  Deno.writeTextFileSync(
    `${path}/yagi.toml`,
    `state_dir = "state"\nrecordings = "state/recordings"\n${settings}\n`,
  );
  const core = owned.use(new Core(await loadSettings({ config: `${path}/yagi.toml` }), { log() {} }));
  await core.start();
  const bus = new EventBus(core);
  const doctor = () => examineRunning(core, { viewer: false });
  const registry = new CommandRegistry(headlessCommands(core, { events: bus, doctor, quit() {}, ...hooks }));
  const events = [];
  owned.use(bus.listen((event) => events.push(event)));
  return Object.assign(owned.move(), {
    ...{ path, core, registry, events },
    run: (name, args, options) => registry.runJson(name, args, options),
    async announced(type, action) {
      const from = events.length;
      const result = await action();
      await eventually(() => events.slice(from).some((event) => event.type === type));
      return result;
    },
  });
}
