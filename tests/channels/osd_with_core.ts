// A real Core, player and on-screen display at 1080p, with keys and no programme.
import { coreCommands } from "../../appliance/commands/core_commands.ts";
import { KeyPad } from "../../appliance/commands/keys.ts";
import { lineupCommands } from "../../appliance/commands/lineup_commands.ts";
import { command, CommandRegistry } from "../../appliance/commands/registry.ts";
import { Core } from "../../appliance/core/core.ts";
import { Osd } from "../../appliance/ui/osd/osd.ts";
import { keyContext, osdCommands } from "../../appliance/ui/osd/osd_commands.ts";
import { Television } from "../../appliance/viewer/television.ts";
import { mustRun } from "../support/programs.ts";

/** A picture from one of ffmpeg's sources. */
export async function makeImage(path, source, ...options) {
  await mustRun("ffmpeg", [
    "-v",
    "error",
    "-y",
    "-f",
    "lavfi",
    "-i",
    source,
    "-frames:v",
    "1",
    ...options,
    path,
  ]);
  return Deno.readFileSync(path);
}

/** `watched` collects the channels that the keys ask for. */
export async function startOsdWithCore(configuration, { hasScreen = false } = {}) {
  await using owned = new AsyncDisposableStack();
  const core = owned.use(new Core(configuration, { log() {} }));
  await core.start();
  const television = owned.use(new Television(core, { display: "none", audio: "none" }, { onEvent() {} }));
  const watched = [];
  const parts = {
    television,
    guide: core.guide,
    timers: core.timers,
    volumeState: {},
    isRecordingThis: () => false,
  };
  const osd = owned.use(
    new Osd({ ...parts, run: (call, options) => registry.run(call, options) }, hasScreen),
  );
  const registry = new CommandRegistry([
    ...osdCommands(osd, television),
    ...lineupCommands(core),
    ...coreCommands(core),
    command("channel", "viewer", "", ({ channel }) => void watched.push(channel)),
  ], { onDone: (name) => osd.onCommand(name) });
  const keyPad = owned.use(new KeyPad((call) => osd.execute(call), keyContext(osd, television, true)));
  return Object.assign(owned.move(), {
    ...{ core, television, osd, watched },
    run: (name, args) => registry.runJson(name, args),
    async press(keys) {
      for (const key of keys.split(" ")) await keyPad.press(key);
    },
  });
}
